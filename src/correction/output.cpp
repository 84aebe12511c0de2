#include "correction/output.hpp"

#include "support/error.hpp"

namespace rfrk::detail {
namespace {

enum Work { kGradient, kTrial, kGradients };

}  // namespace

/// The directions with their Gram matrix, the state last.
Search::Directions OutputMover::measure(const Step& step, N_Vector y, const Course& course) {
  const int n = course.ends ? 2 : course.directions.count;
  Alarms alarms;
  if (course.ends) {
    space_.prepare_ends(y);
    space_.output_gram(*course.ends, gram_.data(), alarms);
    if (alarms.has(Alarm::reshaped)) {
      fail(ARK_ILL_INPUT, "the output has another length or type than the state");
    }
  } else {
    std::array<N_Vector, kMaxGramSize> vectors{};
    std::copy_n(course.directions.vectors, n, vectors.begin());
    vectors[n] = y;
    const bool needs_scratch = space_.has_scales() && !space_.tuned();
    space_.prepare(y, needs_scratch ? 1 : 0, n + 1, packed_size(n + 1));
    N_Vector scratch = needs_scratch ? space_.work(kGradient) : nullptr;
    if (settings_.functionals.empty()) {
      space_.energy_gram(vectors.data(), n + 1, scratch, gram_.data(), alarms);
    } else {
      space_.scaled_gram(vectors.data(), n + 1, scratch, gram_.data());
      space_.reduce(y, gram_.data(), packed_size(n + 1), alarms);
    }
  }
  raise_alarms(alarms, step);
  if (!all_finite(gram_.data(), packed_size(n + 1))) fail_not_finite(step);

  const real blur = kEps * length_of(gram_[packed(n, n)]) / std::abs(course.unit);
  real longest = 0;
  for (int q = 0; q < n; ++q) {
    const real length = length_of(gram_[packed(q, q)]);
    const real* given = course.directions.noise;
    noise_[q] = blur * (given != nullptr ? given[q] : 2) + kEps * length;
    longest = std::max(longest, length);
  }
  return {course.directions.vectors,       n,          gram_.data(), noise_.data(),
          std::abs(course.unit) * longest, course.unit};
}

bool OutputMover::move_off_chord(const Step& step, N_Vector y, N_Vector bend, real back,
                                 const Ledger& ledger) {
  Course course;
  course.directions = {&bend, 1};
  measure(step, y, course);
  const real energy = gram_[packed(1, 1)];
  const real excess = ledger.excess(0, energy, 0);
  if (std::abs(excess) <= 4 * round_off_of(energy)) return true;
  const std::optional<real> x = small_root(gram_[0], 2 * gram_[packed(1, 0)], excess);
  const real expected = back * (back - 1) / 2;
  if (!x || !(*x < expected / 8 && *x > 8 * expected)) return false;
  space_.combine(y, y, Terms(1, &*x, &bend, 1));
  return true;
}

OutputMover::Result OutputMover::move_energy(const Step& step, N_Vector y, const Course& course,
                                             const Ledger& ledger) {
  const Search::Directions directions = measure(step, y, course);
  const int n = directions.count;
  const real* overlaps = &gram_[packed(n, 0)];
  const real energy = overlaps[n];
  const real excess = ledger.excess(0, energy, 0);
  real size = std::abs(energy);
  for (int q = 0; q < n; ++q) size = std::max(size, size_along(overlaps[q], gram_[packed(q, q)]));
  const real noise = round_off_of(size);
  if (std::abs(excess) <= 4 * noise) return Result::moved;

  if (!(2 * std::abs(excess) < std::max(size, std::abs(ledger[0].held))))
    return Result::unreachable;

  if (n > 0 && !settings_.along_gradients) {
    const Line line = projection_.aim(gram_.data(), noise_.data(), overlaps, n, excess);
    const std::optional<real> root = line.root(0);
    const real length = line.distance(root.value_or(0));
    if (std::abs(excess) <= 256 * noise && !(root && is_gentle(length, excess, size))) {
      return Result::moved;
    }
    // A linear interpolant has no bend, and a move along the chord would lead to one of its ends.
    const real reach = course.ends ? 2 * length_of(gram_[packed(1, 1)]) : directions.step / 2;
    if (root && length <= reach) {
      const real* x = projection_.coefficients(*root);
      if (course.ends) {
        space_.ends_move(*course.ends, x[0], x[1]);
      } else {
        space_.combine(y, y, Terms(1, x, directions.vectors, n));
      }
      return Result::moved;
    }
  }
  const std::optional<real> x = radial_line(energy, excess).root(0);
  if (!x || !(std::abs(*x) < real(0.5))) return Result::unreachable;
  N_VScale(1 + *x, y, y);
  return n > 0 && !settings_.along_gradients ? Result::moved_off_course : Result::moved;
}

OutputMover::Result OutputMover::move_functionals(const Step& step, N_Vector y,
                                                  const Course& course, const Ledger& ledger) {
  const int m = settings_.quantities();
  if (!search_) search_ = std::make_unique<Search>(space_, functionals_, std::max(m, kMaxGramSize));
  space_.prepare(y, kGradients, std::min(std::max(m, course.directions.count), kMaxStages) + 2,
                 search_->batch());
  const Search::Directions directions = measure(step, y, course);
  search_->begin({y, space_.work(kTrial), space_.work(kGradient), &ledger});

  const bool has_course = directions.count > 0 && !settings_.along_gradients;
  const bool on_course = has_course && search_->aim(directions) && search_->solve();
  if (!on_course) {
    space_.prepare(y, kGradients + m);
    gradients_.resize(m);
    for (int i = 0; i < m; ++i) gradients_[i] = space_.work(kGradients + i);
    const real state = length_of(gram_[packed(directions.count, directions.count)]);
    const real reach = std::max(directions.step, state / 16);
    if (!search_->aim_along_gradients(gradients_.data(), reach) || !search_->solve()) {
      return Result::unreachable;
    }
  }
  N_Vector state = search_->state();
  if (state != y) space_.combine(y, state);
  return has_course && !on_course ? Result::moved_off_course : Result::moved;
}

OutputMover::Result OutputMover::move(const Step& step, N_Vector y, const Course& course,
                                      const Ledger& ledger, void* user_data) {
  functionals_.enter(step.t, user_data);
  return settings_.functionals.empty() ? move_energy(step, y, course, ledger)
                                       : move_functionals(step, y, course, ledger);
}

}  // namespace rfrk::detail
