#include "problems/wave.hpp"

#include <algorithm>

namespace problems {
namespace {

/// A heavy lens in the middle, in which sound is half as fast.
real density(real x, real y) {
  return 1 + 3 * std::pow(std::sin(kPi * x) * std::sin(kPi * y), real(8));
}

struct Row {
  const real* u;
  const real* vy_below;
  const real* p_above;
  const real* inverse_weights;
};

PROBLEMS_VECTORISED void row_slope(const Row& row, real* __restrict f, Index n, real per_dx,
                                   real per_dy) {
  const real* p = row.u;
  const real* vx = p + n;
  const real* vy = vx + n;
  const real* light_x = row.inverse_weights + n;
  const real* light_y = light_x + n;
  f[0] = (vx[n - 1] - vx[0]) * per_dx + (row.vy_below[0] - vy[0]) * per_dy;
  for (Index i = 1; i < n; ++i) {
    f[i] = (vx[i - 1] - vx[i]) * per_dx + (row.vy_below[i] - vy[i]) * per_dy;
  }
  for (Index i = 0; i < n - 1; ++i) f[n + i] = (p[i] - p[i + 1]) * per_dx * light_x[i];
  f[2 * n - 1] = (p[n - 1] - p[0]) * per_dx * light_x[n - 1];
  for (Index i = 0; i < n; ++i) f[2 * n + i] = (p[i] - row.p_above[i]) * per_dy * light_y[i];
}

}  // namespace

Wave::Wave(Index columns, Partition rows)
    : Problem(rows, 3 * columns),
      columns_(columns),
      weights_(size(), 1),
      below_(columns),
      above_(columns) {
  const real dx = 1 / static_cast<real>(columns);
  const real dy = 1 / static_cast<real>(rows.cells());
  for (Index j = 0; j < rows.count(); ++j) {
    const real y = static_cast<real>(rows.first() + j) * dy;
    for (Index i = 0; i < columns; ++i) {
      const real x = static_cast<real>(i) * dx;
      weights_[(3 * j + 1) * columns + i] = density(x + dx / 2, y);
      weights_[(3 * j + 2) * columns + i] = density(x, y + dy / 2);
    }
  }
  for (const real w : weights_) inverse_weights_.push_back(1 / w);
}

real Wave::step() const {
  return real(0.7) / static_cast<real>(std::max(columns_, partition().cells()));
}

/// A pulse a few cells wide, on a faint swell that keeps denormals out of the far field.
void Wave::initial(real* u) const {
  const auto rows = static_cast<real>(partition().cells());
  const auto columns = static_cast<real>(columns_);
  std::fill_n(u, size(), real(0));
  for (Index j = 0; j < partition().count(); ++j) {
    for (Index i = 0; i < columns_; ++i) {
      const real x = static_cast<real>(i) - columns / 4;
      const real y = static_cast<real>(partition().first() + j) - rows / 2;
      const real swell = std::sin(2 * kPi * (x / columns + y / rows) + 1) / 1000;
      u[3 * j * columns_ + i] = std::exp(-std::min((x * x + y * y) / 16, real(60))) + swell;
    }
  }
}

void Wave::slope(real /*t*/, const real* u, real* f) {
  const Index rows = partition().count();
  const Index n = columns_;
  if (rows == 0) return;
  partition().exchange(u, u + size() - n, below_.data(), above_.data(), static_cast<int>(n));
  for (Index j = 0; j < rows; ++j) {
    const real* row = u + 3 * n * j;
    row_slope({row, j > 0 ? row - n : below_.data(), j + 1 < rows ? row + 3 * n : above_.data(),
               &inverse_weights_[3 * n * j]},
              f + 3 * n * j, n, static_cast<real>(n), static_cast<real>(partition().cells()));
  }
}

}  // namespace problems
