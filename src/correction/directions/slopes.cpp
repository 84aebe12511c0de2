#include "correction/directions/slopes.hpp"

namespace rfrk::detail {

Slopes::Slopes(const Scheme& scheme, bool differences, int earlier)
    : scheme_(scheme),
      differences_(differences),
      gram_(packed_size(scheme.size() + earlier + 1)),
      noise_(scheme.size() + earlier),
      increment_(noise_.size()),
      earlier_(noise_.size()),
      k_(scheme.k(), scheme.k() + scheme.size()) {
  if (differences) k_[0] = 0;
}

const Directions& Slopes::describe(const Step& step, const N_Vector* vectors, bool pending,
                                   int earlier) {
  const int s = scheme_.size();
  const real h = step.h;
  real longest = 0;
  for (int j = 0; j < s; ++j) {
    increment_[j] = differences_ && j == 0 ? h : h * scheme_.b()[j];
    const real with_first = differences_ && j > 0 ? 2 * gram_[packed(j, 0)] + gram_[0] : 0;
    longest = std::max(longest, length_of(gram_[packed(j, j)] + with_first));
  }
  earlier_[0] = h;
  const int n = s + earlier;
  real* overlaps = &gram_[packed(n, 0)];
  for (int j = 0; j < s && pending; ++j) {
    const real gained = gram_product(gram_.data(), j, increment_.data(), s);
    overlaps[n] += increment_[j] * (2 * overlaps[j] + gained);
    overlaps[j] += gained;
  }
  // h times a slope is known no better than the state is.
  std::fill(noise_.begin(), noise_.end(), kEps * (length_of(overlaps[n]) / std::abs(h) + longest));

  directions_ = {vectors, n, gram_.data(), noise_.data(), nullptr, increment_.data()};
  directions_.earlier = earlier_.data();
  directions_.pending = pending;
  directions_.complete = n == static_cast<int>(noise_.size());
  directions_.step = std::abs(h) * longest;
  directions_.bend =
      std::abs(h / scheme_.k_moment()) * length_of(gram_square(gram_.data(), k_.data(), s));
  directions_.unit = h;
  return directions_;
}

real Slopes::weight_change(const real* x) const {
  real first = x[0];
  real largest = 0;
  for (int q = 1; q < directions_.count; ++q) {
    if (differences_) first -= x[q];
    largest = std::max(largest, std::abs(x[q]));
  }
  return std::max(largest, std::abs(first)) / std::abs(directions_.unit);
}

}  // namespace rfrk::detail
