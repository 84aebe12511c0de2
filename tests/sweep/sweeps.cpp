#include "sweep/sweeps.hpp"

#include <algorithm>
#include <ostream>

#include "sweep/models.hpp"
#include "sweep/plans.hpp"
#include "sweep/unstable.hpp"

namespace sweep {
namespace {

Comparison conservative_run(Random& random, Gradients gradients) {
  const Model model = random_conservative_model(random);
  const Front front = random.chance(0.15) ? Front::implicit : explicit_front(random);
  const Hold hold = random.pick({Hold::measured, Hold::pinned, Hold::invariants});
  // Two invariants need more slopes than the tables of low order have.
  const bool holds_two = hold == Hold::invariants && model.quantities.size() > 1;
  Plan plan = random_plan(random, model, front, holds_two && front >= Front::stage_hook ? 4 : 2);
  plan.hold = hold;
  plan.outputs = random.pick({0, 7, 23});
  plan.names_linear = random.chance(0.5) && !model.linear.empty();
  plan.gives_gradients = gradients == Gradients::given;
  return compare_resolved(model, plan);
}

Comparison open_run(Random& random, Gradients gradients) {
  const Model model = random_open_model(random);
  const bool is_stiff = static_cast<bool>(model.stiff);
  const Front front =
      is_stiff ? random.pick({Front::imex, Front::imex, Front::imex, Front::implicit,
                              Front::implicit, Front::step_hook, Front::loop, Front::stage_hook})
               : random.pick({Front::step_hook, Front::step_hook, Front::step_hook, Front::implicit,
                              Front::loop, Front::stage_hook, Front::stepper});
  // Explicit steps find a stiff problem's stability limit only if they are adaptive.
  const bool must_adapt = is_stiff && front != Front::imex && front != Front::implicit;
  // Not every version of ARKODE has an IMEX pair of order 2.
  Plan plan = random_plan(random, model, front, front == Front::imex ? 3 : 2, must_adapt ? 1 : 0.4);
  plan.outputs = random.pick({0, 7});
  plan.gives_gradients = gradients == Gradients::given;
  return compare_resolved(model, plan);
}

bool hides_nothing(std::uint64_t first_seed, int count, std::ostream& out) {
  int failed = 0;
  int hidden = 0;
  int damped = 0;
  for (std::uint64_t seed = first_seed; seed < first_seed + count; ++seed) {
    const Comparison c = member(Kind::unstable, seed);
    failed += c.corrected.flag < 0 ? 1 : 0;
    damped += damps_growth(c) ? 1 : 0;
    if (!hides_growth(c)) continue;
    ++hidden;
    out << "seed " << seed << ": " << describe(c) << '\n';
  }
  out << count << " runs, " << failed << " fail, " << count - failed - hidden - damped
      << " are the plain run, " << damped << " stay accurate, " << hidden << " hide the growth\n";
  return hidden == 0;
}

}  // namespace

Comparison member(Kind kind, std::uint64_t seed, Gradients gradients) {
  Random random(3 * seed + static_cast<int>(kind));
  if (kind == Kind::unstable) return unstable_run(random);
  return kind == Kind::open ? open_run(random, gradients) : conservative_run(random, gradients);
}

bool keeps_bounds(Kind kind, std::uint64_t first_seed, int count, std::ostream& out,
                  Gradients gradients) {
  if (kind == Kind::unstable) return hides_nothing(first_seed, count, out);
  int failed = 0;
  int far = 0;
  int drifting = 0;
  double worst_drift = 0;
  double held_shares = 0;
  State ratios;
  for (std::uint64_t seed = first_seed; seed < first_seed + count; ++seed) {
    const Comparison c = member(kind, seed, gradients);
    const double drift = kind == Kind::open ? 0 : c.drift;
    const bool is_near = c.ratio <= kNearPlain;
    const bool is_held =
        drift < kHeld || (gradients == Gradients::withheld && drift <= 2 * c.plain_drift);
    if (c.corrected.flag < 0 || !is_near || !is_held) {
      out << "seed " << seed << ": " << describe(c) << '\n';
    }
    if (c.corrected.flag < 0) {
      ++failed;
      continue;
    }
    far += is_near ? 0 : 1;
    drifting += is_held ? 0 : 1;
    held_shares += c.held_share;
    worst_drift = worse(worst_drift, drift);
    ratios.push_back(std::isnan(c.ratio) ? HUGE_VAL : c.ratio);
  }
  out << count << " runs, " << failed << " fail";
  if (!ratios.empty()) {
    std::sort(ratios.begin(), ratios.end());
    out << ", " << far << " (" << 100.0 * far / count << "%) over " << kNearPlain
        << " times plain, worst " << ratios.back() << ", median " << ratios[ratios.size() / 2];
  }
  if (kind == Kind::conservative) {
    out << ", " << drifting << " drift, worst " << worst_drift << ", held in "
        << 100 * held_shares / count << "% of the steps";
  }
  out << '\n';
  return failed == 0 && drifting == 0 && far <= (count + 199) / 200 && ratios.back() <= kWorstRatio;
}

}  // namespace sweep
