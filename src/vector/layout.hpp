// A vector as the list of parts whose products add up to its N_VDotProd.
#pragma once

#include <vector>

#include "vector/ranks.hpp"
#include "vector/stock.hpp"
#include "vector/threads.hpp"

namespace rfrk::detail {

struct Part {
  /// A step from a many-vector to one of its parts.
  struct Link {
    std::size_t subvectors;  ///< as in Stock
    sunindextype index;
  };

  std::vector<Link> path;
  DotOp dot = nullptr;
  DotOp offered = nullptr;  ///< a foreign type's local product, until a trial shows it to be right
  bool spread = false;      ///< `dot` gives this rank's share, and not the part's whole product
  bool collective = false;  ///< `dot` may communicate
  real factor = 1;          ///< with which `dot` enters the vector's product

  MultiDotOp multi = nullptr;          ///< claims to be `dot`, with several vectors at once
  MultiDotOp offered_multi = nullptr;  ///< the same for `offered`

  std::size_t data = 0;    ///< as in Stock, if `dot` is the plain sum over that array
  std::size_t length = 0;  ///< of that array, when the layout was taken
  Team team;

  /// This part of v.
  [[nodiscard]] N_Vector of(N_Vector v) const {
    for (const Link& link : path) v = content_at<N_Vector*>(v, link.subvectors)[link.index];
    return v;
  }
};

class Layout {
 public:
  enum class Overrides { kept, ignored };

  static constexpr int kMostAtOnce = kMaxStages + 2;

  Layout() = default;

  /// The products are taken from `v` and kept, since older clones lack an override.
  Layout(N_Vector v, Overrides overrides);

  /// Takes up each local product on offer that `reduction` completes to N_VDotProd. Collective.
  void batch(N_Vector v, const Reduction& reduction);

  /// The ranks' parts may be of different types. This has all take the path that serves any of
  /// them, since each path has its own clones and reductions. Collective.
  void agree(N_Vector v, const Reduction& reduction);

  /// Takes up the parts' fused products if, on `v`, they prove to be the parts' single ones. That
  /// takes a `v` that is not uniform. `reduction` is null if there is no sum over ranks.
  /// Collective.
  void fuse(N_Vector v, const Reduction* reduction);

  /// Makes this rank's whole vector its share of a larger one.
  void spread();

  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }

  /// Whether all parts are host arrays that the kernels may work on.
  [[nodiscard]] bool plain() const { return plain_; }

  /// Whether dot() gives this rank's share, and not the global product.
  [[nodiscard]] bool batched() const { return batched_; }

  /// How many reductions may hide in a call of dot().
  [[nodiscard]] int collectives() const { return collectives_; }

  /// The same for a call of dots().
  [[nodiscard]] int collectives(int count) const;

  /// Whether dots() may be called. That is the same on all ranks.
  [[nodiscard]] bool fused() const { return fused_; }

  [[nodiscard]] bool has_dot() const { return has_dot_; }
  [[nodiscard]] real dot(N_Vector x, N_Vector y) const;

  /// dot() of x with each of up to kMostAtOnce vectors, in one call for each part that has one.
  void dots(N_Vector x, const N_Vector* vectors, int count, real* result) const;

 private:
  void agree_on_fusion(N_Vector v, const Reduction& reduction);
  void summarise();

  Shape shape_;
  std::vector<Part> parts_;
  bool plain_ = false;
  bool batched_ = false;
  bool has_dot_ = false;
  int collectives_ = 0;
  bool plain_on_all_ranks_ = true;
  bool collective_on_some_rank_ = false;
  bool may_fuse_ = false;  ///< some part has a fused product, on some rank
  bool fused_ = false;
};

/// Whether the application's local product, completed by `reduction`, is the N_VDotProd of `own`.
/// The verdict is false where `v` is too uniform to tell. Collective.
bool adds_up_to_dot(RFRKDotProdFn local, const Reduction& reduction, const Layout& own, N_Vector v);

}  // namespace rfrk::detail
