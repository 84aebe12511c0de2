// The library against values computed independently with 40 digits.
#include <fstream>
#include <map>
#include <nlohmann/json.hpp>
#include <sstream>

#include "support/checks.hpp"

namespace problems {
namespace {

nlohmann::json reference() {
  std::ifstream file(RFRK_TEST_DATA "/reference-values.json");
  return nlohmann::json::parse(file);
}

std::vector<real> fractions(const std::string& text) {
  std::istringstream words(text);
  std::vector<real> values;
  for (std::string word; words >> word;) {
    const auto slash = word.find('/');
    values.push_back(std::stod(word) /
                     (slash == std::string::npos ? 1 : std::stod(word.substr(slash + 1))));
  }
  return values;
}

void check_run(const nlohmann::json& expected, FrontEnd front_end, RFRKMethod method,
               RFRKVectorPath path) {
  Burgers burgers;
  LinearDecay decay;
  Oscillator oscillator;
  const std::map<std::string, Problem*> all = {
      {"burgers", &burgers}, {"linear_decay", &decay}, {"oscillator", &oscillator}};
  Problem& problem = *all.at(expected["problem"]);
  Integrator run(problem, {front_end, expected["table"], expected["h"], method});
  ASSERT_EQ(RFRKSetVectorPath(run.rf(), path), 0);
  ASSERT_EQ(run.step(expected["steps"]), 0);

  EXPECT_NEAR(run.t(), expected["t"], 1e-12);
  if (expected.contains("u")) {
    EXPECT_LE(distance(state_of(run, problem), expected["u"]), 1e-12);
  } else {
    EXPECT_LE(distance({run.u()[20], run.u()[25], run.u()[30]}, expected["u_at_20_25_30"]), 1e-12);
  }
  const double epsilon = expected.value("last_epsilon", expected.value("last_gamma", 1.0) - 1);
  EXPECT_NEAR(run.epsilon(), epsilon, 1e-12);
}

class Reference : public EachFrontEnd {};
FOR_FRONT_ENDS(Reference);

TEST_P(Reference, EveryRunAgreesOnBothPaths) {
  const std::map<std::string, RFRKMethod> methods = {{"RFRK_RELAXATION_FREE", RFRK_RELAXATION_FREE},
                                                     {"RFRK_RELAXATION", RFRK_RELAXATION},
                                                     {"RFRK_IDT", RFRK_IDT},
                                                     {"RFRK_NONE", RFRK_NONE}};
  const nlohmann::json runs = reference()["runs"];
  ASSERT_EQ(runs.size(), 40U);
  for (const auto& expected : runs) {
    SCOPED_TRACE(expected.dump());
    const RFRKMethod method = methods.at(expected["method"]);
    if (method == RFRK_RELAXATION && is_hook()) continue;
    check_run(expected, GetParam(), method, RFRK_PATH_TUNED);
    check_run(expected, GetParam(), method, RFRK_PATH_PORTABLE);
  }
}

TEST(Tables, HaveThePapersCoefficientsAndAreRecognisedByThem) {
  const nlohmann::json tables = reference()["tables"];
  ASSERT_EQ(tables.size(), 4U);
  for (const auto& [name, expected] : tables.items()) {
    const Table table(RFRKLoadTable(name.c_str()));
    const int s = table->stages;
    EXPECT_LE(distance({table->b, table->b + s}, fractions(expected["b"])), 2e-16) << name;
    for (int i = 1; i < s; ++i) {
      const std::vector<real> row = fractions(expected["A_below_diagonal"][i - 1]);
      EXPECT_LE(distance({table->A[i], table->A[i] + i}, row), 3e-16) << name;
    }

    Oscillator problem;
    Integrator run(problem, {});
    ASSERT_EQ(run.set_table(table), 0);
    std::vector<real> k(RFRK_MAX_STAGES);
    int stages = 0;
    ASSERT_EQ(RFRKGetMultipliers(run.rf(), &stages, k.data()), 0);
    k.resize(stages);
    EXPECT_EQ(k, fractions(expected["k"])) << name;
  }
}

TEST(Tables, MeetTheOrderConditionsOfTheirStatedOrder) {
  for (const NamedTable& named : kNamedTables) {
    int order = 0;
    int embedded = 0;
    ARKodeButcherTable_CheckOrder(Table(RFRKLoadTable(named.name)), &order, &embedded, nullptr);
    EXPECT_EQ(order, named.order) << named.name;
  }
}

}  // namespace
}  // namespace problems
