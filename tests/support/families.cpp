#include "support/families.hpp"

#include "sweep/reference.hpp"

namespace sweep {
namespace {

testing::AssertionResult verdict(bool passes, const Comparison& c) {
  return testing::AssertionResult(passes)
         << describe(c) << "\nthe plain run's flag is " << c.plain.flag << "; all messages:\n"
         << c.corrected.messages;
}

template <class Truth>
double largest_gap(const Model& model, int which, const std::vector<Point>& points,
                   std::size_t skipped, Truth truth) {
  double gap = points.size() > skipped ? 0 : NAN;
  for (std::size_t n = skipped; n < points.size(); ++n) {
    gap = worse(gap,
                std::abs(model.value(points[n].u, which) - model.value(truth(points[n].t), which)));
  }
  return gap / std::abs(model.value(model.start, which));
}

}  // namespace

void for_seeds(int count, const std::function<void(Random&)>& member) {
  const testing::TestResult& result =
      *testing::UnitTest::GetInstance()->current_test_info()->result();
  for (int seed = 0; seed < count && result.total_part_count() < 5; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Random random(seed);
    member(random);
  }
}

testing::AssertionResult finishes(const Comparison& c) {
  return verdict(c.plain.flag == 0 && c.corrected.flag == 0, c);
}

testing::AssertionResult near_plain(const Comparison& c, double ratio) {
  return verdict(finishes(c) && c.ratio <= ratio, c);
}

testing::AssertionResult held_near_plain(const Comparison& c, double ratio) {
  return verdict(near_plain(c, ratio) && c.drift < kHeld, c);
}

Comparison both_runs(const Model& model, const Plan& plan) {
  return {model, plan, run_plain(model, plan), run(model, plan)};
}

testing::AssertionResult says_once(const Comparison& c, const std::string& words) {
  const std::string& text = c.corrected.messages;
  return verdict(finishes(c) && occurrences(text, "[rfrk ") == 1 && occurrences(text, words) > 0,
                 c);
}

testing::AssertionResult blames_nothing(const Comparison& c) {
  int found = 0;
  for (const char* words : {"does not match", "has cancelled", "is not conserved"}) {
    found += occurrences(c.corrected.messages, words);
  }
  return verdict(finishes(c) && found == 0, c);
}

double quantity_error(const Model& model, int which, const std::vector<Point>& points,
                      std::size_t skipped) {
  Reference reference(model);
  return largest_gap(model, which, points, skipped, [&](double t) { return reference.at(t); });
}

double change(const Model& model, int which, const std::vector<Point>& points,
              std::size_t skipped) {
  return largest_gap(model, which, points, skipped, [&](double) { return model.start; });
}

int occurrences(const std::string& text, const std::string& words) {
  int found = 0;
  for (std::size_t from = 0; (from = text.find(words, from)) != std::string::npos; ++from) ++found;
  return found;
}

Plan with_rate(Plan plan, const Model& model) {
  plan.rate = [&model](double t, const State& u) { return model.rate(t, u); };
  return plan;
}

Model until(double end, Model model) {
  model.end = end;
  return model;
}

}  // namespace sweep
