#include "vector/backend.hpp"

namespace rfrk::detail {

void Backend::ends_shift(const Ends& ends, N_Vector base, real x1, real x2, N_Vector out) {
  // The sum is formed in the same way for every x, and at the size of an increment.
  if (x2 == 0 || ends.before == nullptr) {
    N_VLinearSum(1, ends.y, -1, ends.last, out);
    return N_VLinearSum(x1, out, 1, base, out);
  }
  N_VLinearSum(1, ends.last, -1, ends.before, out);
  N_VLinearSum(-ends.ratio, out, 1, ends.y, out);
  N_VLinearSum(1, out, -1, ends.last, out);
  N_VLinearSum(x2, out, x1, ends.y, out);
  N_VLinearSum(-x1, ends.last, 1, out, out);
  N_VLinearSum(1, out, 1, base, out);
}

void Backend::ends_and_gradient(const Ends& ends, N_Vector gradient, real* result) {
  ends_gram(ends, Metric(), nullptr, result);
  real* row = result + packed_size(3);
  row[1] = 0;
  if (ends.before != nullptr) {
    N_VLinearSum(1, ends.last, -1, ends.before, ends.spare);
    N_VLinearSum(-ends.ratio, ends.spare, 1, ends.y, ends.spare);
    N_VLinearSum(1, ends.spare, -1, ends.last, ends.spare);
    dots(gradient, &ends.spare, 1, &row[1]);
  }
  N_VLinearSum(1, ends.y, -1, ends.last, ends.spare);
  std::array<real, 2> products{};
  dots(gradient, std::array{ends.spare, gradient}.data(), 2, products.data());
  row[0] = products[0];
  row[2] = products[1];
  row[3] = sensitivity(gradient, ends.y);
}

void Backend::tent(const Tent& tent, N_Vector z) {
  for (int n = 0; n < tent.times; ++n) {
    if (tent.scale != 1) N_VScale(tent.scale, z, z);
    if (tent.shift != 0) N_VAddConst(z, tent.shift, z);
    N_VAbs(z, z);
    N_VScale(-tent.height, z, z);
    N_VAddConst(z, 1, z);
  }
}

}  // namespace rfrk::detail
