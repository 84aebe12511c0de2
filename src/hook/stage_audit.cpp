#include "hook/stage_audit.hpp"

namespace rfrk::detail {
namespace {

using Vectors = std::array<N_Vector, kMaxStages + 1>;
using Numbers = std::array<real, kMaxStages + 1>;

Vectors slopes_and_result(const LoggedStep& step) {
  Vectors vectors{};
  for (int j = 0; j < step.stages.count; ++j) vectors[j] = step.log.stage(step.stages, j).slope;
  vectors[step.stages.count] = step.result;
  return vectors;
}

/// Whether a difference of sums over y's entries, of this size, is beyond `level` and round-off.
bool is_real(real difference, real size, real level, N_Vector y) {
  const auto entries = static_cast<real>(shape_of(y).global);
  return std::abs(difference) > std::max(level, 4 * entries * kEps) * size + kTiny / kEps;
}

}  // namespace

bool stage_was_changed(Space& space, const LoggedStep& step, int i) {
  const StageLog::Call& call = step.log.stage(step.stages, i);
  if (!call.rate) return false;

  const int s = step.stages.count;
  const Vectors vectors = slopes_and_result(step);
  Numbers products{};
  space.backend().dots(call.slope, vectors.data(), s + 1, products.data());
  real square = 0;
  space.backend().dots(step.result, &step.result, 1, &square);

  real rate = products[s];
  real size = std::sqrt(square) * std::sqrt(products[i]) + std::abs(*call.rate);
  for (int j = 0; j < s; ++j) {
    const real term = step.h * (step.table.a(i, j) - step.table.b(j)) * products[j];
    rate += term;
    size += std::abs(term);
  }
  return is_real(rate - *call.rate, size, half_precision(), step.result);
}

bool result_was_forced(Space& space, const LoggedStep& step, real start_square) {
  const int s = step.stages.count;
  const Vectors vectors = slopes_and_result(step);
  Numbers weights{};
  for (int j = 0; j < s; ++j) weights[j] = -step.h * step.table.b(j);
  weights[s] = 1;

  bool forced = false;
  real square = 0;
  real size = start_square;
  for (int i = 0; i <= s; ++i) {
    Numbers products{};
    space.backend().dots(vectors[i], vectors.data(), i + 1, products.data());
    const StageLog::Call* call = i < s ? &step.log.stage(step.stages, i) : nullptr;
    if (call != nullptr && call->fresh && call->slope_square) {
      const real was = *call->slope_square;
      forced |= is_real(products[i] - was, was, far_beyond_round_off(), step.result);
    }
    for (int j = 0; j <= i; ++j) {
      const real term = (j < i ? 2 : 1) * weights[i] * weights[j] * products[j];
      square += term;
      size += std::abs(term);
    }
  }
  // Far from t = 0, a step to a stop time is known only to the round-off of t.
  const real doubt = 1024 * kEps * std::abs(step.stages.start / step.h);
  return forced ||
         is_real(square - start_square, size, far_beyond_round_off() + doubt, step.result);
}

}  // namespace rfrk::detail
