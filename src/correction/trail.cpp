#include "correction/trail.hpp"

#include <utility>

#include "support/error.hpp"

namespace rfrk::detail {
namespace {

Terms times(real factor, N_Vector vector) { return {1, &factor, &vector, 1}; }

}  // namespace

void Trail::allocate(N_Vector like) {
  ends_ = 0;
  space_.prepare_ends(like);
  for (OwnedVector* vector : {&spare_, &last_, &before_}) *vector = OwnedVector();
  for (OwnedVector* vector : {&last_, &before_, &spare_}) *vector = space_.backend().create(like);
}

bool Trail::advance(real h) {
  // A sliver of a step, as before a stop time, is a poor increment.
  const bool sliver = has_before() && h / span_ > 0 && h / span_ < real(1) / 64;
  if (!sliver) std::swap(before_, last_);
  std::swap(last_, spare_);
  span_ = sliver ? span_ + h : h;
  ends_ = 2;
  return sliver;
}

void Trail::restart() {
  std::swap(last_, spare_);
  ends_ = 1;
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
  const real jump = std::abs(gram[packed(0, 0)]);
  if (!(jump <= std::abs(gram[packed(1, 1)]))) return Jump::far;
  if (had_before) {
    space_.combine(before(), before(), times(1, last()));
    ends_ = 2;
  }
  return jump == 0 ? Jump::none : had_before ? Jump::near : Jump::far;
}

}  // namespace rfrk::detail
