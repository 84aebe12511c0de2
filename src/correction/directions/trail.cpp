#include "correction/directions/trail.hpp"

#include <utility>

#include "correction/thresholds.hpp"
#include "support/error.hpp"

namespace rfrk::detail {
namespace {

Terms times(real factor, N_Vector vector) { return {1, &factor, &vector, 1}; }

}  // namespace

void Trail::allocate(N_Vector like) {
  clear();
  space_.prepare_ends(like);
  for (OwnedVector* vector : {&spare_, &last_, &before_}) *vector = OwnedVector();
  for (OwnedVector* vector : {&last_, &before_, &spare_}) *vector = space_.backend().create(like);
}

bool Trail::advance(real h) {
  // A sliver of a step, as before a stop time, is a poor increment.
  const bool sliver = has_before() && h / span_ > 0 && h / span_ < kSliver;
  if (!sliver) std::swap(before_, last_);
  std::swap(last_, spare_);
  older_span_ = span_;
  span_ = sliver ? span_ + h : h;
  spare_has_ = has_before() && !sliver ? Content::older_end : Content::nothing;
  ends_ = 2;
  return sliver;
}

N_Vector Trail::older_increment() {
  if (spare_has_ == Content::nothing || spare_has_ == Content::bend) return nullptr;
  if (spare_has_ == Content::older_end) N_VLinearSum(1, before(), -1, spare(), spare());
  spare_has_ = Content::older_increment;
  return spare();
}

N_Vector Trail::bend() {
  if (older_increment() != nullptr) {
    const real scale = 2 * span_ / (span_ + older_span_);
    N_VLinearSum(-span_ / older_span_, spare(), 1, last(), spare());
    N_VLinearSum(1, spare(), -1, before(), spare());
    N_VScale(scale, spare(), spare());
    spare_has_ = Content::bend;
  }
  return spare_has_ == Content::bend ? spare() : nullptr;
}

/// The increment between the two ends must be free of the scaling. It is best free of the move
/// too, since that of two steps at once can cancel the bend. So this solves the move for d1.
void Trail::unscale(real scaling, const real* x, real ratio, bool joined) {
  if (joined) return N_VScale(1 + scaling, before(), before());
  const real share = 1 / (1 + x[0] + x[1]);
  N_Vector older = older_increment();
  N_VLinearSum(share, before(), 1 - share / (1 + scaling), last(), before());
  if (older != nullptr) N_VLinearSum(-share * x[1] * ratio, older, 1, before(), before());
}

void Trail::leave_out(N_Vector move) {
  space_.combine(before(), before(), times(1, move));
  if (spare_has_ == Content::older_end) space_.combine(spare(), spare(), times(1, move));
}

void Trail::restart() {
  std::swap(last_, spare_);
  ends_ = 1;
  release_spare();
}

Trail::Jump Trail::rebase() {
  if (!has_last()) {
    restart();
    return Jump::far;
  }
  // In place, for want of a fourth vector: minus the increment, and minus the jump.
  const std::array<N_Vector, 2> differences = {last(), has_before() ? before() : last()};
  if (has_before()) space_.combine(before(), before(), times(-1, last()));
  space_.combine(last(), last(), times(-1, spare()));
  const bool had_before = has_before();
  restart();

  std::array<real, packed_size(2)> gram{};
  Alarms alarms;
  space_.energy_gram(differences.data(), 2, nullptr, gram.data(), alarms);
  if (alarms.any()) fail(RFRK_CALLBACK_FAIL, "the inner product callback failed at a new start");
  if (std::isnan(gram[0])) {
    fail(ARK_RHSFUNC_FAIL, "the state or its inner product is not finite at a new start");
  }
  const real jump = std::abs(gram[packed(0, 0)]);
  if (!(jump <= std::abs(gram[packed(1, 1)]))) return Jump::far;
  if (had_before) {
    space_.combine(before(), before(), times(1, last()));
    ends_ = 2;
  }
  return jump == 0 ? Jump::none : had_before ? Jump::near : Jump::far;
}

}  // namespace rfrk::detail
