// The line of CSV that each step writes.
#include <sstream>

#include "support/families.hpp"

namespace sweep {
namespace {

using Words = std::vector<std::string>;

constexpr const char* kHeader = "t,h,action,value,physics,defect,removed";

Words split(const std::string& text, char separator) {
  Words words;
  std::istringstream stream(text);
  for (std::string word; std::getline(stream, word, separator);) words.push_back(word);
  return words;
}

Plan tracing(Plan plan, FILE* file) {
  plan.before = [file](RFRK rf) { problems::check(RFRKSetTraceFile(rf, file)); };
  return plan;
}

TEST(Trace, HasALineForEachStepWithTheBudgetSoFar) {
  for_seeds(20, [](Random& random) {
    Model model = until(4, duffing(1, random.pick({0.0, 0.02})));
    model.pace = 2;
    const problems::Capture file;
    Plan plan = tracing(random_plan(random, model, any_front(random), 3), file);
    plan.outputs = 3;
    State budget(3);
    plan.after = [&](RFRK rf) { RFRKGetBudget(rf, 0, budget.data(), &budget[1], &budget[2]); };
    SCOPED_TRACE(model.name + ", " + describe(plan));
    const Outcome outcome = run(model, plan);
    const Words lines = split(file.text(), '\n');
    ASSERT_EQ(lines.size(), outcome.steps.size() + 1);
    EXPECT_EQ(lines[0], kHeader);
    for (std::size_t n = 0; n < outcome.steps.size() && !HasFailure(); ++n) {
      const Words row = split(lines[n + 1], ',');
      ASSERT_EQ(row.size(), 7U) << lines[n + 1];
      const auto column = [&](int i) { return std::stod(row[i]); };
      const Point& end = outcome.steps[n];
      EXPECT_NEAR(column(0), end.t, 1e-12);
      EXPECT_NEAR(column(1), end.t - (n == 0 ? 0 : outcome.steps[n - 1].t), 1e-12);
      EXPECT_FALSE(row[2].empty());
      EXPECT_NEAR(column(3), model.value(end.u), 1e-12);
      EXPECT_NEAR(column(4) + column(5) - column(6), column(3) - model.value(model.start), 1e-12);
      if (n + 1 < outcome.steps.size()) continue;
      EXPECT_LE(distance({column(4), column(5), column(6)}, budget), 1e-14);
    }
  });
}

TEST(Trace, HasMoreColumnsForASecondInvariant) {
  const Model model = until(1, kepler(0.3));
  const problems::Capture file;
  EXPECT_EQ(run(model, tracing(fixed_plan(Front::stepper, 4, 0.1, Hold::invariants), file)).flag,
            0);
  const Words lines = split(file.text(), '\n');
  ASSERT_EQ(lines.size(), 11U);
  ASSERT_THAT(lines[0], testing::StartsWith(std::string(kHeader) + ",value_1,"));
  const Words last = split(lines.back(), ',');
  ASSERT_EQ(last.size(), split(lines[0], ',').size());
  EXPECT_NEAR(std::stod(last[7]), model.value(model.start, 1), 1e-12);
}

TEST(Trace, EndsWithANullFile) {
  const problems::Capture file;
  problems::AdHoc problem = problems::rotation();
  problems::Integrator stepper(problem, {problems::FrontEnd::stepper, problems::kRk4, 0.1});
  for (FILE* const target : {static_cast<FILE*>(file), static_cast<FILE*>(nullptr)}) {
    EXPECT_EQ(RFRKSetTraceFile(stepper.rf(), target), 0);
    EXPECT_EQ(stepper.step(3), 0);
  }
  EXPECT_EQ(file.count("\n"), 4);
}

}  // namespace
}  // namespace sweep
