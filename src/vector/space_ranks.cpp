// What the ranks of a Space tell each other: products and alarms.
#include <algorithm>
#include <utility>

#include "support/error.hpp"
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

/// Each half of a value's digits sums without rounding, so the mean of equal copies is that value.
real* pack(const Copies& copies, real* message) {
  constexpr int kHalf = std::numeric_limits<real>::digits / 2;
  for (int i = 0; i < copies.count; ++i) {
    int exponent = 0;
    const real fraction = std::frexp(copies.values[i], &exponent);
    const real high = std::ldexp(std::trunc(std::ldexp(fraction, kHalf)), exponent - kHalf);
    *message++ = high;
    *message++ = copies.values[i] - high;
  }
  return message;
}

const real* take_means(const real* message, real ranks, const Copies& copies) {
  for (int i = 0; i < copies.count; ++i, message += 2) {
    copies.values[i] = message[0] / ranks + message[1] / ranks;
  }
  return message;
}

real size_of(const Copies& copies) {
  real size = 0;
  for (int i = 0; i < copies.count; ++i) size += std::abs(copies.values[i]);
  return size;
}

}  // namespace

long Space::reductions() const {
  return reductions_ + (backend_ && has_peers() ? backend_->collectives() : 0);
}

void Space::reserve_message(int batch) {
  batch_size_ = std::max(batch, batch_size_);
  // Each of the batch may be a copy, and so may one number more.
  message_.resize(kMessageExtras + 2 * (static_cast<std::size_t>(batch_size_) + 1));
}

/// For set-up, so it does not count among the steps' reductions.
bool Space::misfits_anywhere(N_Vector like, bool here) {
  const long in_steps = reductions_;
  Alarms alarms;
  alarms.set(Alarm::reshaped, here);
  // A callback, which might carry the alarm, would not survive a vector that does not fit.
  if (traits_.distributed || layout().collectives() > 0) reduce(like, nullptr, 0, alarms);
  reductions_ = in_steps;
  return alarms.has(Alarm::reshaped);
}

bool Space::fits_everywhere(N_Vector v, N_Vector like) { return !misfits_anywhere(like, !fits(v)); }

bool Space::may_be_resized(N_Vector v) {
  return misfits_anywhere(v, !fits(v) || (traits_.hides_size() && v != model_));
}

bool Space::on_any_rank(N_Vector like, bool here) {
  Alarms alarms;
  alarms.set(Alarm::misfit, here);
  reduce(like, nullptr, 0, alarms);
  if (alarms.has(Alarm::callback_failed)) {
    fail(RFRK_CALLBACK_FAIL, "the inner product callback failed");
  }
  return alarms.has(Alarm::misfit);
}

/// Where only the application's sum joins the ranks, each one's vector takes itself for the whole.
void Space::count_entries(N_Vector like) {
  entries_ = traits_.shape.global;
  if (reduction_.sum == nullptr || traits_.reduces || traits_.own.collectives() > 0) return;
  auto count = static_cast<real>(entries_);
  reduction_(like, &count, 1);
  const auto most = static_cast<real>(std::numeric_limits<sunindextype>::max()) / 2;
  entries_ = count >= 0 ? static_cast<sunindextype>(std::min(count, most)) : -1;
}

/// `global` are products that need no sum, but may differ as the alarms' copies may.
void Space::share(N_Vector like, real* products, int count, Alarms& alarms, Copies global) {
  const Copies riders = std::exchange(alarms.copies, Copies());
  if (backend_ && backend_->take_callback_failure() != 0) alarms.set(Alarm::callback_failed);
  if (rides_) return vote(like, alarms);
  if (!traits_.distributed) return;
  const int copies = riders.count + global.count;
  if (count + copies > batch_size_ + 1) reserve_message(count + copies);

  real* const message = message_.data();
  for (int i = 0; i < Alarms::kCount; ++i) message[i] = alarms.has(static_cast<Alarm>(i)) ? 1 : 0;
  real* const moments = std::copy_n(products, count, message + Alarms::kCount);
  real* end = moments;
  if (copies > 0) {
    const Moments own = moments_of(size_of(riders) + size_of(global));
    end = pack(global, pack(riders, std::copy(own.begin(), own.end(), moments)));
  }
  ++reductions_;
  reduction_(like, message, static_cast<int>(end - message));

  for (int i = 0; i < Alarms::kCount; ++i) alarms.set(static_cast<Alarm>(i), message[i] != 0);
  std::copy_n(message + Alarms::kCount, count, products);
  if (copies == 0) return;
  if (!alarms.any()) alarms.set(Alarm::ranks_differ, ranks_differ(moments));
  const real ranks = moments[0];
  take_means(take_means(moments + std::tuple_size_v<Moments>, ranks, riders), ranks, global);
}

void Space::finish_energy(N_Vector like, real* products, int count, Alarms& alarms) {
  if (metric().callback == nullptr || callback_is_local_)
    return reduce(like, products, count, alarms);
  alarms.set(Alarm::not_finite, !all_finite(products, count));
  share(like, nullptr, 0, alarms, {products, count});
  if (alarms.has(Alarm::not_finite)) std::fill_n(products, count, kNan);
  alarms.set(Alarm::not_finite, false);
}

// ---- Without a reduction, a rank speaks by putting NaN into a global product. One that has no
// entries cannot, and since the others will go on, its alarms are dropped. ----

/// Shares the alarms after global products into which each rank that had one has put NaN.
void Space::finish_ride(N_Vector like, real* products, int count, Alarms& alarms) {
  // A callback's failure comes too late for its own product, but the vector's can still carry it.
  if (metric().callback != nullptr && layout().collectives() > 0) {
    return finish_energy(like, products, count, alarms);
  }
  if (backend_->take_callback_failure() != 0) return alarms.set(Alarm::callback_failed);
  if (all_finite(products, count)) return alarms.clear();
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
  const OwnedVector ballot = OwnedVector::filled(like, 0);
  // A product that makes NaN of zeros would raise every alarm. Its NaN is news enough.
  if (std::isnan(global_square(ballot.get()).value_or(0))) return alarms.clear();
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
