#include "correction/directions/increments.hpp"

#include <utility>

#include "correction/thresholds.hpp"

namespace rfrk::detail {

Increments::Increments(Space& space, N_Vector like, int depth) : space_(space), depth_(depth) {
  for (Row* row : {&kept_, &pending_}) {
    row->noise.resize(depth);
    row->ages.resize(depth);
    for (int k = 0; k < depth; ++k) {
      storage_.push_back(space.backend().create(like));
      row->vectors.push_back(storage_.back().get());
    }
  }
}

const Increments::Row& Increments::extend(N_Vector y, N_Vector last, real h) {
  Row& row = pending_;
  const int known = kept_.count > 0 && h / kept_.h > 0 ? kept_.count : 0;
  row.count = std::min(known + 1, depth_);
  row.h = h;
  Terms increment;
  increment.add(-1, last);
  space_.combine(row.vectors[0], y, increment);
  row.noise[0] = 1;
  row.ages[0] = h / 2;

  real rescaling = 1;
  for (int k = 1; k < row.count; ++k) {
    rescaling *= h / kept_.h;
    row.ages[k] = kept_.ages[k - 1] + h;
    const real factor = h / (row.ages[k] - row.ages[0]);
    Terms difference;
    difference.add(factor, row.vectors[k - 1]);
    difference.add(-factor * rescaling, kept_.vectors[k - 1]);
    space_.combine(row.vectors[k], nullptr, difference);
    if (k == 1) row.second = factor;
    row.noise[k] = factor * (row.noise[k - 1] + rescaling * kept_.noise[k - 1]);
  }
  return row;
}

void Increments::commit() {
  // A single sliver of a step, as before a stop time, would only bring noise.
  passed_over_ = !passed_over_ && pending_.count > 1 && pending_.h / kept_.h < kSliver;
  if (!passed_over_) std::swap(kept_, pending_);
}

}  // namespace rfrk::detail
