#include "vector/layout.hpp"

#include <algorithm>
#include <array>

#include "support/error.hpp"
#include "vector/owned_vector.hpp"

namespace rfrk::detail {
namespace {

real local_dot_by_multi(N_Vector x, N_Vector y) {
  real result = 0;
  return N_VDotProdMultiLocal(1, x, &y, &result) == 0 ? result : kNan;
}

bool agree(real x, real y, real size) { return std::abs(x - y) <= far_beyond_round_off() * size; }

/// v's N_VDotProdMulti, if the application has enabled it and it is worth calling.
MultiDotOp multi_of(N_Vector v) {
  return gains_from_fusion(id_of(v)) ? v->ops->nvdotprodmulti : nullptr;
}

/// Its local form. Some types have that on by default, so it takes the other to show the wish.
MultiDotOp local_multi_of(N_Vector v) {
  if (multi_of(v) == nullptr || is_undistributed(id_of(v))) return multi_of(v);
  return v->ops->nvdotprodmultilocal;
}

bool has_multi(const Part& part) { return part.multi != nullptr; }

/// Follows SUNDIALS's definitions. A ManyVector adds its parts' N_VDotProd. An MPIManyVector adds
/// their N_VDotProdLocal, or else N_VDotProd on each part's root, and then sums over its ranks.
class Walk {
 public:
  Walk(N_Vector top, Layout::Overrides overrides, std::vector<Part>& parts)
      : lead_(lead_of(top)), ignoring_(overrides == Layout::Overrides::ignored), parts_(parts) {}

  /// The parts of N_VDotProd(v).
  void whole(N_Vector v) {
    const Stock stock = stock_of(v);
    const auto& ops = *v->ops;
    if (stock.dot == nullptr) {
      Part& part = add(ops.nvdotprod, false, !is_undistributed(id_of(v)));
      if (ops.nvdotprodmultilocal != nullptr) part.offered = local_dot_by_multi;
      if (ops.nvdotprodlocal != nullptr) part.offered = ops.nvdotprodlocal;
      if (!part.collective) part.offered = nullptr;
      part.multi = multi_of(v);
      part.offered_multi = local_multi_of(v);
    } else if (ops.nvdotprod != stock.dot && !ignoring_) {
      add(ops.nvdotprod, false, true);
    } else if (id_of(v) == SUNDIALS_NVEC_MANYVECTOR) {
      descend(v, [&](N_Vector part) { whole(part); });
    } else if (!has_communicator(v) || on_same_ranks(v, lead_)) {
      stock_share(v, has_communicator(v));
    } else {
      add(stock.dot, false, true);
    }
  }

 private:
  /// The parts of what v adds to an MPIManyVector's local product.
  void share(N_Vector v, bool spread) {
    const Stock stock = stock_of(v);
    const DotOp local =
        ignoring_ && stock.dot != nullptr ? stock.local_dot : v->ops->nvdotprodlocal;
    if (local == nullptr) {
      Part& part = add(v->ops->nvdotprod, spread, !is_undistributed(id_of(v)));
      part.factor = is_root(v) ? 1 : 0;
      part.multi = multi_of(v);
    } else if (local != stock.local_dot) {
      add(local, spread, false).multi = local_multi_of(v);
    } else if (id_of(v) != SUNDIALS_NVEC_MANYVECTOR) {
      stock_share(v, spread);
    } else if (lead_of(v) != nullptr) {
      add(local, spread, true);
    } else {
      const std::size_t first = parts_.size();
      descend(v, [&](N_Vector part) { whole(part); });
      for (std::size_t i = first; i < parts_.size(); ++i) {
        parts_[i].spread = spread;
        parts_[i].offered = nullptr;
      }
    }
  }

  /// The parts of SUNDIALS's own N_VDotProdLocal(v).
  void stock_share(N_Vector v, bool spread) {
    const Stock stock = stock_of(v);
    if (stock.data == 0) return descend(v, [&](N_Vector part) { share(part, spread); });
    Part& part = add(stock.local_dot, spread, false);
    if (v->ops->nvgetarraypointer != nullptr && v->ops->nvprod != nullptr) part.data = stock.data;
    part.length = content_at<sunindextype>(v, 0);
    if (stock.threads == 0) return;
    part.team = {std::max(1, content_at<int>(v, stock.threads)),
                 id_of(v) == SUNDIALS_NVEC_PTHREADS};
  }

  template <class Visit>
  void descend(N_Vector v, Visit visit) {
    path_.push_back({stock_of(v).subvectors, 0});
    for (N_Vector part : Subvectors(v)) {
      visit(part);
      ++path_.back().index;
    }
    path_.pop_back();
  }

  Part& add(DotOp dot, bool spread, bool collective) {
    Part& part = parts_.emplace_back();
    part.path = path_;
    part.dot = dot;
    part.spread = spread;
    part.collective = collective;
    return part;
  }

  N_Vector lead_;
  bool ignoring_;
  std::vector<Part>& parts_;
  std::vector<Part::Link> path_;
};

/// A foreign type's overrides cannot be seen, so its local product is tried on its part of v and
/// on ones.
bool keeps_its_offer(const Part& part, N_Vector v, const Reduction& reduction) {
  const OwnedVector ones = OwnedVector::filled(part.of(v), 1);
  bool same = true;
  for (N_Vector x : {part.of(v), ones.get()}) {
    real batched = part.offered(x, x);
    const bool reduced = reduction.attempt(v, &batched, 1) == 0;
    const real direct = part.dot != nullptr ? part.dot(x, x) : batched;
    same = same && reduced && agree(batched, direct, direct);
  }
  return same;
}

/// Sets `rough` to entries in [-1, 1] that are unrelated wherever those of v differ. A mass matrix
/// whose rows sum to 1 would pass for the identity on a smooth vector.
void scramble(N_Vector v, N_Vector ones, N_Vector rough) {
  const real largest = N_VMaxNorm(v);
  N_VScale(largest >= kTiny ? 1 / largest : 0, v, rough);
  for (int fold = 0; fold < 24; ++fold) {
    N_VLinearSum(real(-1.9), rough, real(0.1), ones, rough);
    N_VAbs(rough, rough);
    N_VLinearSum(1, rough, -1, ones, rough);
  }
}

bool can_scramble(N_Vector v) {
  const Subvectors parts(v);
  return v->ops->nvmaxnorm != nullptr && v->ops->nvabs != nullptr &&
         std::all_of(parts.begin(), parts.end(), can_scramble);
}

/// From the products <1, 1>, <1, x> and <x, x>. An empty x is uniform too.
bool is_uniform(const std::array<real, 3>& dots) {
  return !(dots[2] - dots[1] / dots[0] * dots[1] > half_precision() * dots[0]);
}

enum class Verdict { same, different, unknown };

/// An application may have overridden the single product of a foreign type, and not the fused one.
Verdict try_multi(const Part& part, N_Vector ones, N_Vector rough) {
  std::array<N_Vector, 2> x = {part.of(ones), part.of(rough)};
  const std::array<real, 3> dots = {part.dot(x[0], x[0]), part.dot(x[1], x[0]),
                                    part.dot(x[1], x[1])};
  std::array<real, 3> fused{};
  const int first = part.multi(1, x[0], x.data(), fused.data());
  const int second = part.multi(2, x[1], x.data(), &fused[1]);
  const bool same = first == 0 && second == 0 &&
                    std::equal(fused.begin(), fused.end(), dots.begin(),
                               [&](real a, real b) { return agree(a, b, dots[0]); });
  if (!same) return Verdict::different;
  return is_uniform(dots) ? Verdict::unknown : Verdict::same;
}

/// The verdict on this rank's fused products. Parts with the same two functions vouch for each
/// other, since a part such as a velocity often starts as zero.
Verdict try_multis(const std::vector<Part>& parts, N_Vector v) {
  const OwnedVector ones = OwnedVector::filled(v, 1);
  const OwnedVector rough = OwnedVector::clone(v);
  scramble(v, ones.get(), rough.get());
  std::vector<const Part*> proven;
  bool differs = false;
  for (const Part& part : parts) {
    if (!has_multi(part)) continue;
    const Verdict verdict = try_multi(part, ones.get(), rough.get());
    differs = differs || verdict == Verdict::different;
    if (verdict == Verdict::same) proven.push_back(&part);
  }
  if (differs) return Verdict::different;
  const auto is_open = [&](const Part& part) {
    return has_multi(part) && std::none_of(proven.begin(), proven.end(), [&](const Part* other) {
             return other->dot == part.dot && other->multi == part.multi;
           });
  };
  const bool sure = !proven.empty() && std::none_of(parts.begin(), parts.end(), is_open);
  return sure ? Verdict::same : Verdict::unknown;
}

}  // namespace

Layout::Layout(N_Vector v, Overrides overrides) : shape_(shape_of(v)) {
  Walk(v, overrides, parts_).whole(v);
  may_fuse_ = std::any_of(parts_.begin(), parts_.end(), has_multi);
  summarise();
}

void Layout::batch(N_Vector v, const Reduction& reduction) {
  for (Part& part : parts_) {
    if (part.offered == nullptr || !keeps_its_offer(part, v, reduction)) continue;
    part.dot = part.offered;
    part.multi = part.offered_multi;
    part.offered = nullptr;
    part.spread = true;
    part.collective = false;
    part.factor = 1;
  }
  summarise();
  const auto is_whole = [](const Part& part) { return !part.spread; };
  if (!batched_ || std::none_of(parts_.begin(), parts_.end(), is_whole)) return;
  // Every rank has the whole product of the other parts, and the reduction must count it once.
  real ranks = 1;
  reduction(v, &ranks, 1);
  for (Part& part : parts_) part.factor = is_whole(part) ? 1 / ranks : part.factor;
}

void Layout::agree(N_Vector v, const Reduction& reduction) {
  agree_on_fusion(v, reduction);
  if (shape_.structure == 0) return;
  std::array<real, 2> ranks = {real(plain_ ? 0 : 1), static_cast<real>(collectives_)};
  reduction(v, ranks.data(), ranks.size());
  plain_on_all_ranks_ = ranks[0] == 0;
  collective_on_some_rank_ = ranks[1] > 0;
  summarise();
}

/// A product that communicates must be fused on all ranks or on none.
void Layout::agree_on_fusion(N_Vector v, const Reduction& reduction) {
  if (shape_.structure == 0 && !gains_from_fusion(id_of(v))) return;
  std::array<real, 3> counts{};
  auto& [local, global, global_single] = counts;
  for (const Part& part : parts_) {
    if (has_multi(part)) {
      ++(part.collective ? global : local);
    } else if (part.collective) {
      ++global_single;
    }
  }
  reduction(v, counts.data(), counts.size());
  may_fuse_ = local > 0 || (global > 0 && global_single == 0);
  for (Part& part : parts_) {
    if (part.collective && global_single > 0) part.multi = nullptr;
  }
}

void Layout::fuse(N_Vector v, const Reduction* reduction) {
  if (!may_fuse_) return;
  const auto on_any_rank = [&](bool here) {
    real count = here ? 1 : 0;
    if (reduction != nullptr) (*reduction)(v, &count, 1);
    return count > 0;
  };
  if (on_any_rank(!has_dot_ || !has_structure(v, shape_) || !can_scramble(v))) return;
  const Verdict verdict = try_multis(parts_, v);
  // A rank whose share is uniform, as far from a pulse, goes by the others.
  fused_ = !on_any_rank(verdict == Verdict::different) && on_any_rank(verdict == Verdict::same);
}

void Layout::spread() {
  for (Part& part : parts_) part.spread = true;
  summarise();
}

void Layout::summarise() {
  plain_ = plain_on_all_ranks_;
  has_dot_ = true;
  batched_ = false;
  collectives_ = 0;
  for (const Part& part : parts_) {
    plain_ = plain_ && part.data != 0;
    has_dot_ = has_dot_ && part.dot != nullptr;
    batched_ = batched_ || part.spread;
    collectives_ += part.collective ? 1 : 0;
  }
  if (collective_on_some_rank_) collectives_ = std::max(collectives_, 1);
  if (has_dot_) return;
  // Norms of the whole vector stand in for the product, and they are global.
  collectives_ = std::max(collectives_, batched_ ? 1 : 0);
  batched_ = false;
}

real Layout::dot(N_Vector x, N_Vector y) const {
  real sum = 0;
  for (const Part& part : parts_) sum += part.factor * part.dot(part.of(x), part.of(y));
  return sum;
}

int Layout::collectives(int count) const {
  int calls = 0;
  for (const Part& part : parts_) {
    if (part.collective) calls += has_multi(part) ? 1 : count;
  }
  return std::max(calls, collectives_);
}

void Layout::dots(N_Vector x, const N_Vector* vectors, int count, real* result) const {
  std::array<N_Vector, kMostAtOnce> rights{};
  std::array<real, kMostAtOnce> products{};
  std::fill_n(result, count, real(0));
  for (const Part& part : parts_) {
    N_Vector left = part.of(x);
    for (int j = 0; j < count; ++j) rights[j] = part.of(vectors[j]);
    if (!has_multi(part)) {
      for (int j = 0; j < count; ++j) products[j] = part.dot(left, rights[j]);
    } else if (const int code = part.multi(count, left, rights.data(), products.data())) {
      fail(ARK_VECTOROP_ERR, "N_VDotProdMulti or its local form failed, returning %d", code);
    }
    for (int j = 0; j < count; ++j) result[j] += part.factor * products[j];
  }
}

bool adds_up_to_dot(RFRKDotProdFn local, const Reduction& reduction, const Layout& own,
                    N_Vector v) {
  if (!own.has_dot() || v->ops->nvmaxnorm == nullptr || v->ops->nvabs == nullptr) return false;
  const OwnedVector ones = OwnedVector::filled(v, 1);
  const OwnedVector rough = OwnedVector::clone(v);
  scramble(v, ones.get(), rough.get());

  const std::array<N_Vector, 3> left = {ones.get(), rough.get(), rough.get()};
  const std::array<N_Vector, 3> right = {ones.get(), ones.get(), rough.get()};
  std::array<real, 3> given{};
  std::array<real, 3> dots{};
  for (std::size_t i = 0; i < given.size(); ++i) {
    if (local(left[i], right[i], &given[i], reduction.data) != 0) given[i] = kNan;
    dots[i] = own.dot(left[i], right[i]);
  }
  reduction(v, given.data(), given.size());
  if (own.batched()) reduction(v, dots.data(), dots.size());

  return !is_uniform(dots) && std::equal(given.begin(), given.end(), dots.begin(),
                                         [&](real x, real y) { return agree(x, y, dots[0]); });
}

}  // namespace rfrk::detail
