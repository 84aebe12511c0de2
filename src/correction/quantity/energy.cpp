#include "correction/quantity/energy.hpp"

#include "support/error.hpp"

namespace rfrk::detail {
namespace {

/// The work vectors. The first is the space's own scratch.
enum Work { kReduced = 1, kEnd, kWorkCount };

/// What scaling the state by 1 + x really does: the factor is rounded.
real rounded(real x) { return (1 + x) - 1; }

}  // namespace

void Energy::evaluate(N_Vector y, real* values) {
  space_.prepare_ends(y);
  Alarms alarms;
  space_.energy_gram(&y, 1, nullptr, values, alarms);
  if (alarms.any()) fail(RFRK_CALLBACK_FAIL, "the inner product callback failed");
  if (std::isnan(*values)) fail(ARK_RHSFUNC_FAIL, "the state or its inner product is not finite");
}

bool Energy::rates(N_Vector y, N_Vector slope, Alarms alarms, real* rates) {
  const std::array<N_Vector, 2> vectors = {y, slope};
  std::array<real, packed_size(2)> gram{};
  space_.energy_gram(vectors.data(), 2, nullptr, gram.data(), alarms);
  raise_alarms(alarms, *step_);
  *rates = 2 * gram[packed(1, 0)];
  return !alarms.any() && std::isfinite(*rates);
}

void Energy::measure(const Directions& directions, N_Vector y, StepReport& report) {
  directions_ = &directions;
  y_ = y;
  const int n = directions.count;
  const real* overlaps = directions.overlaps();
  line_ = n == 2 ? plane_.aim(directions.gram, directions.noise, overlaps, 0)
                 : projection_.aim(directions.gram, directions.noise, overlaps, n, 0);
  real size = std::abs(overlaps[n]);
  for (int q = 0; q < n; ++q) {
    size = std::max(size, size_along(overlaps[q], directions.gram[packed(q, q)]));
  }
  Balance& balance = report.balances[0];
  balance.value = overlaps[n];
  balance.noise = round_off_of(size);
  balance.gradient = 2 * length_of(size);
  report.sight = report.visibility = length_of(2 * line_.b) / (balance.gradient + kTiny);
}

void Energy::evaluate_start(N_Vector /*start*/, real* values) {
  const Directions& d = *directions_;
  *values = d.state_square() - (2 * dot(d.increment, d.overlaps(), d.count) -
                                gram_square(d.gram, d.increment, d.count));
}

Chord Energy::chord(int /*i*/, const Balance& /*balance*/) const {
  const Directions& d = *directions_;
  Chord chord;
  for (int q = 0; q < d.count; ++q) {
    const real with_step = 2 * gram_product(d.gram, q, d.increment, d.count);
    chord.square += d.increment[q] * with_step;
    chord.cross += d.earlier[q] * with_step;
  }
  return chord;
}

void Energy::stand_still() {
  std::fill(x_.begin(), x_.end(), real(0));
  scaling_ = reduced_ = 0;
}

Maybe<Candidate> Energy::propose(Way way, const Loan& loan, StepReport& report) {
  stand_still();
  const real excess = report.balances[0].excess;
  if (way == Way::gradients) {
    return linear_.empty() ? along_gradient(excess) : along_reduced_gradient(excess);
  }
  return along_span(excess, way == Way::repaying ? rounded(-loan.scaling / (1 + loan.scaling)) : 0);
}

/// Moves the state, which is then scaled by 1 + scaling.
Maybe<Candidate> Energy::along_span(real excess, real scaling) {
  const int n = directions_->count;
  const real repaid = scaling * (2 + scaling) * directions_->state_square();
  const Maybe<real> root = line_.root((excess + repaid) / ((1 + scaling) * (1 + scaling)));
  if (!root) return std::nullopt;
  const real* along = n == 2 ? plane_.along() : projection_.along();
  for (int q = 0; q < n; ++q) x_[q] = *root * along[q];
  scaling_ = scaling;
  return Candidate{line_.distance(*root), x_.data()};
}

Maybe<Candidate> Energy::along_gradient(real excess) {
  const real energy = directions_->state_square();
  const Line line{energy, 2 * energy, excess};
  const Maybe<real> root = line.root();
  if (!root) return std::nullopt;
  scaling_ = rounded(*root);
  return Candidate{line.distance(*root)};
}

Maybe<Candidate> Energy::along_reduced_gradient(real excess) {
  const Directions& d = *directions_;
  space_.prepare(y_, d.pending ? kWorkCount : kEnd, 2, packed_size(2));
  const std::array<N_Vector, 2> vectors = {space_.work(kReduced),
                                           d.pending ? space_.work(kEnd) : y_};
  if (d.pending) space_.combine(vectors[1], y_, Terms(1, d.increment, d.vectors, d.count));
  space_.combine(vectors[0], vectors[1]);
  linear_.keep_along(vectors[0]);
  std::array<real, packed_size(2)> gram{};
  Alarms alarms;
  space_.energy_gram(vectors.data(), 2, nullptr, gram.data(), alarms);
  raise_alarms(alarms, *step_);
  const Line line{gram[0], 2 * gram[packed(1, 0)], excess};
  const Maybe<real> root = line.root();
  if (!root) return std::nullopt;
  reduced_ = *root;
  return Candidate{line.distance(*root)};
}

void Energy::write(Way way, N_Vector out) {
  if (way == Way::none) stand_still();
  const Directions& d = *directions_;
  const bool along_gradient = scaling_ != 0 || reduced_ != 0;
  if (d.vectors != nullptr) {
    Terms terms;
    terms.assign(d.vectors, d.count,
                 [&](int q) { return x_[q] + (d.pending ? d.increment[q] : 0); });
    if (terms.size() > 0 || out != y_) space_.combine(out, y_, terms);
  } else if (d.ends != nullptr && (way != Way::gradients || !along_gradient)) {
    space_.ends_move(*d.ends, x_[0], x_[1]);
  }
  if (scaling_ != 0) N_VScale(1 + scaling_, out, out);
  if (reduced_ != 0) N_VLinearSum(reduced_, space_.work(kReduced), 1, out, out);
  if (along_gradient && d.ends != nullptr) space_.combine(d.ends->spare, out);
}

void Energy::take(StepReport& report, Loan& loan) {
  Balance& balance = report.balances[0];
  balance.result = balance.value - balance.excess;
  balance.left = 0;
  loan.scaling += scaling_ + loan.scaling * scaling_;
}

}  // namespace rfrk::detail
