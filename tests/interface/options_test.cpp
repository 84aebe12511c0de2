// RFRKSetOptions.
#include <sstream>

#include "support/checks.hpp"

namespace problems {
namespace {

int set(RFRK rf, const std::string& line, const char* id = nullptr) {
  std::istringstream in("program " + line);
  std::vector<std::string> words;
  for (std::string word; in >> word;) words.push_back(word);
  std::vector<char*> argv(words.size());
  std::transform(words.begin(), words.end(), argv.begin(), [](auto& word) { return word.data(); });
  return RFRKSetOptions(rf, id, nullptr, static_cast<int>(argv.size()), argv.data());
}

using Preparation = std::function<int(Integrator&)>;

std::string outcome_on(Problem&& problem, const Preparation& set_up) {
  Integrator run(problem, {FrontEnd::stepper, kRk4, 0.25});
  RFRKSetErrFile(run.rf(), nullptr);
  EXPECT_EQ(set_up(run), 0) << RFRKGetLastMessage();
  const int flag = run.evolve(10);
  const Capture text;
  std::fprintf(text, "%d %a %a\n", flag, run.u()[0], run.u()[1]);
  RFRKStepPrintAllStats(run.memory(), text, SUN_OUTPUTFORMAT_CSV);
  return text.text();
}

/// Each setting leaves its mark on the state or the statistics of one of these problems.
std::string outcome(const Preparation& set_up) {
  const auto driven = [](real t, const real* u, real* f) {
    f[0] = std::sin(t) - u[0];
    f[1] = -u[1];
  };
  return outcome_on(Oscillator(), set_up) + outcome_on(AdHoc({1, 0}, driven), set_up);
}

TEST(Options, EachKeyDoesWhatItsSetterDoes) {
  using Run = Integrator&;
  const std::array<real, 4> k = {1, 0, 0, -1};
  const real target = 1.0001;
  const std::vector<std::pair<std::string, Preparation>> cases = {
      {"method relaxation", [](Run r) { return RFRKSetMethod(r.rf(), RFRK_RELAXATION); }},
      {"method idt", [](Run r) { return RFRKSetMethod(r.rf(), RFRK_IDT); }},
      {"method none", [](Run r) { return RFRKSetMethod(r.rf(), RFRK_NONE); }},
      {"method observe", [](Run r) { return RFRKSetMethod(r.rf(), RFRK_OBSERVE); }},
      {"safeguard 0", [](Run r) { return RFRKSetSafeguard(r.rf(), 0); }},
      {"directions gradients",
       [](Run r) { return RFRKSetDirections(r.rf(), RFRK_ALONG_GRADIENTS); }},
      {"conservative 1", [](Run r) { return RFRKSetConservative(r.rf(), 1); }},
      {"targets 1.0001", [&](Run r) { return RFRKSetTargets(r.rf(), 1, &target); }},
      {"multipliers 1,0,0,-1", [&](Run r) { return RFRKSetMultipliers(r.rf(), 4, k.data()); }},
      {"vector_path portable", [](Run r) { return RFRKSetVectorPath(r.rf(), RFRK_PATH_PORTABLE); }},
      {"fixed_step 1e-1", [](Run r) { return RFRKStepSetFixedStep(r.memory(), 0.1); }},
      {"stop_time 3.1", [](Run r) { return RFRKStepSetStopTime(r.memory(), 3.1); }},
      {"max_num_steps 5", [](Run r) { return RFRKStepSetMaxNumSteps(r.memory(), 5); }},
      {"order 3", [](Run r) { return RFRKStepSetOrder(r.memory(), 3); }},
      {"table_name RFRK_BS_8_5", [](Run r) { return RFRKStepSetOrder(r.memory(), 5); }},
      {"table_num " + std::to_string(ARKODE_CASH_KARP_6_4_5),
       [](Run r) { return RFRKStepSetTableNum(r.memory(), ARKODE_CASH_KARP_6_4_5); }}};
  const std::string untouched = outcome([](Run) { return 0; });
  for (const auto& [pair, setter] : cases) {
    const std::string option = "rfrk." + pair;
    const std::string by_option = outcome([&](Run r) { return set(r.rf(), option); });
    EXPECT_EQ(by_option, outcome(setter)) << option;
    EXPECT_NE(by_option, untouched) << option;
  }
}

TEST(Options, ALaterPairUndoesAnEarlierOne) {
  const std::string restored = outcome([](Integrator& run) {
    return set(run.rf(),
               "rfrk.method none rfrk.multipliers 1,0,0,-1 rfrk.directions gradients "
               "rfrk.vector_path portable rfrk.method relaxation_free rfrk.multipliers default "
               "rfrk.directions slopes rfrk.vector_path tuned");
  });
  EXPECT_EQ(restored, outcome([](Integrator&) { return 0; }));
}

class OptionsOnAHook : public testing::Test {
 protected:
  void SetUp() override { RFRKSetErrFile(run.rf(), messages); }
  [[nodiscard]] RFRKVectorPath path() const {
    RFRKVectorPath path{};
    check(RFRKGetVectorPath(run.rf(), &path));
    return path;
  }

  Capture messages;
  Oscillator problem;
  Integrator run{problem, {FrontEnd::erk_hook, kRk4, 0.25}};
};

TEST_F(OptionsOnAHook, OnlyKeysWithThePrefixCount) {
  EXPECT_EQ(set(run.rf(), "-v arkode.order 3 rfrk.vector_path portable fastest.x 1", "fast"), 0);
  EXPECT_EQ(path(), RFRK_PATH_TUNED);
  EXPECT_EQ(set(run.rf(), "mesh.txt fast.vector_path portable", "fast"), 0);
  EXPECT_EQ(path(), RFRK_PATH_PORTABLE);
  EXPECT_EQ(RFRKSetOptions(run.rf(), "", "", 0, nullptr), 0);
  EXPECT_EQ(messages.text(), "");
}

TEST(Options, ConstrainedReachesItsSetter) {
  Oscillator problem;
  const Integrator hook(problem, {FrontEnd::erk_hook, kRk4, 0.25});
  const Integrator stepper(problem, {FrontEnd::stepper, kRk4, 0.25});
  RFRKSetErrFile(stepper.rf(), nullptr);
  EXPECT_EQ(set(hook.rf(), "rfrk.constrained 1"), 0);
  EXPECT_TRUE(
      refused(set(stepper.rf(), "rfrk.constrained 1"), ARK_ILL_INPUT, "RFRKSetConstrained"));
}

TEST_F(OptionsOnAHook, AnUnknownKeyGetsAWarningWithTheKnownOnes) {
  EXPECT_EQ(set(run.rf(), "rfrk.metod none rfrk.vector_path portable"), 0);
  EXPECT_EQ(path(), RFRK_PATH_PORTABLE);
  EXPECT_EQ(messages.count("rfrk.metod is ignored; the known keys are method, safeguard"), 1);
  EXPECT_EQ(messages.count("fixed_step"), 0);
}

TEST_F(OptionsOnAHook, ABadValueGetsAFlagAndTheChoices) {
  for (const auto& [line, words] : std::vector<std::pair<std::string, std::string>>{
           {"rfrk.method fast",
            "rfrk.method is \"fast\", but takes one of relaxation_free, relaxation, idt, none, "
            "observe"},
           {"rfrk.directions", "rfrk.directions has no value; it takes one of slopes, gradients"},
           {"rfrk.safeguard off", "0 for off or 1 for on"},
           {"rfrk.max_skipped_steps 2.5", "a whole number"},
           {"rfrk.max_skipped_steps 99999999999", "a whole number"},
           {"rfrk.max_skipped_steps -1", "RFRKSetMaxSkippedSteps: the limit"},
           {"rfrk.targets 1,", "numbers with commas between them"},
           {"rfrk.targets 1e999", "numbers with commas between them"},
           {"rfrk.fixed_step 0.1", "a setting of RFRKStep alone"}}) {
    EXPECT_TRUE(refused(set(run.rf(), line), ARK_ILL_INPUT, words)) << line;
  }
  EXPECT_TRUE(refused(RFRKSetOptions(run.rf(), nullptr, "options.txt", 0, nullptr), ARK_ILL_INPUT,
                      "cannot be read from a file"));
  EXPECT_TRUE(refused(set(nullptr, "rfrk.method none"), ARK_MEM_NULL, "the handle is NULL"));
}

}  // namespace
}  // namespace problems
