// What the ranks of a Space tell each other: products and alarms.
#include <algorithm>
#include <numeric>

#include "vector/space.hpp"

namespace rfrk::detail {
namespace {

/// With sums alone, ranks tell whether they hold the same value by the variance of a bounded
/// function of it. All get the same sums, and so come to the same verdict.
using Moments = std::array<real, 3>;
constexpr int kMessageExtras = Alarms::kCount + std::tuple_size_v<Moments>;

Moments moments_of(real value) {
  const real key = value != 0 && std::isfinite(value) ? std::cos(std::log(std::abs(value))) : 2;
  return {1, key, key * key};
}

bool ranks_differ(const real* moments) {
  const real ranks = moments[0];
  const real mean = moments[1] / ranks;
  return moments[2] / ranks - mean * mean > half_precision() + 16 * ranks * kEps;
}

}  // namespace

long Space::reductions() const {
  return reductions_ + (backend_ && has_peers() ? backend_->collectives() : 0);
}

void Space::reserve_message(int batch) {
  message_.resize(kMessageExtras + std::max(batch, batch_size_));
  batch_size_ = std::max(batch, batch_size_);
}

bool Space::fits_everywhere(N_Vector v, N_Vector like) {
  const long in_steps = reductions_;
  Alarms alarms;
  alarms.set(Alarm::reshaped, !fits(v));
  // A callback, which might carry the alarm, would not survive a vector that does not fit.
  if (traits_.distributed || layout().collectives() > 0) reduce(like, nullptr, 0, alarms);
  reductions_ = in_steps;
  return !alarms.has(Alarm::reshaped);
}

void Space::share(N_Vector like, real* products, int count, Alarms& alarms,
                  std::optional<real> common) {
  if (backend_ && backend_->take_callback_failure() != 0) alarms.set(Alarm::callback_failed);
  if (rides_) return vote(like, alarms);
  if (!traits_.distributed) return;
  real* message = message_.data();
  for (int i = 0; i < Alarms::kCount; ++i) message[i] = alarms.has(static_cast<Alarm>(i)) ? 1 : 0;
  std::copy_n(products, count, message + Alarms::kCount);
  real* moments = message + Alarms::kCount + count;
  if (common) std::copy_n(moments_of(*common).data(), std::tuple_size_v<Moments>, moments);
  ++reductions_;
  reduction_(like, message, (common ? kMessageExtras : Alarms::kCount) + count);
  for (int i = 0; i < Alarms::kCount; ++i) alarms.set(static_cast<Alarm>(i), message[i] != 0);
  if (common && !alarms.any()) alarms.set(Alarm::ranks_differ, ranks_differ(moments));
  std::copy_n(message + Alarms::kCount, count, products);
}

void Space::finish_energy(N_Vector like, real* products, int count, Alarms& alarms) {
  if (metric().callback == nullptr || callback_is_local_)
    return reduce(like, products, count, alarms);
  const auto add_size = [](real sum, real x) { return sum + std::abs(x); };
  reduce(like, nullptr, 0, alarms, std::accumulate(products, products + count, real(0), add_size));
}

// ---- Without a reduction, a rank speaks by putting NaN into a global product. One that has no
// entries cannot, and since the others will go on, its alarms are dropped. ----

/// Shares the alarms after global products into which each rank that had one has put NaN.
void Space::finish_ride(N_Vector like, real* products, int count, Alarms& alarms) {
  // A callback's failure comes too late for its own product, but the vector's can still carry it.
  if (metric().callback != nullptr && layout().collectives() > 0) {
    return reduce(like, nullptr, 0, alarms);
  }
  if (backend_->take_callback_failure() != 0) return alarms.set(Alarm::callback_failed);
  const auto is_finite = [](real x) { return std::isfinite(x); };
  if (std::all_of(products, products + count, is_finite)) return alarms.clear();
  poll(like, alarms);
}

/// Shares the alarms with one product, unless a rank has one.
void Space::vote(N_Vector like, Alarms& alarms) {
  const OwnedVector objection = alarms.any() ? OwnedVector::filled(like, kNan) : OwnedVector();
  const std::optional<real> square = global_square(alarms.any() ? objection.get() : like);
  if (!square) return alarms.set(Alarm::callback_failed);
  if (std::isnan(*square)) return poll(like, alarms);
  alarms.clear();
}

/// Shares the alarms with one product for each.
void Space::poll(N_Vector like, Alarms& alarms) {
  const OwnedVector ballot = OwnedVector::clone(like);
  for (int i = 0; i < Alarms::kCount; ++i) {
    const auto alarm = static_cast<Alarm>(i);
    N_VConst(alarms.has(alarm) ? kNan : 0, ballot.get());
    if (const auto square = global_square(ballot.get())) alarms.set(alarm, std::isnan(*square));
  }
}

/// Nothing if it takes the callback, and that fails.
std::optional<real> Space::global_square(N_Vector v) {
  const Layout& own = layout();
  reductions_ += std::max(1, own.collectives());
  if (own.collectives() > 0) {
    if (own.has_dot() && id_of(v) == traits_.id && has_structure(v, traits_.shape))
      return own.dot(v, v);
    return v->ops->nvwrmsnorm != nullptr ? N_VWrmsNorm(v, v) : N_VDotProd(v, v);
  }
  real square = 0;
  return callback_(v, v, &square, reduction_.data) == 0 ? std::optional(square) : std::nullopt;
}

}  // namespace rfrk::detail
