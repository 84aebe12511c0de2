// The operations that the tuned and the portable path each provide.
#pragma once

#include <array>
#include <memory>

#include "method/scheme.hpp"
#include "vector/kernels.hpp"
#include "vector/layout.hpp"
#include "vector/owned_vector.hpp"

namespace rfrk::detail {

/// A linear combination of vectors, without the terms whose coefficient is zero.
class Terms {
 public:
  // NOLINTNEXTLINE(modernize-use-equals-default): with that, Terms() would zero the arrays
  Terms() {}

  /// factor * sum of coefficients[j] vectors[j].
  Terms(real factor, const real* coefficients, const N_Vector* vectors, int count) {
    assign(vectors, count, [&](int j) { return factor * coefficients[j]; });
  }

  /// The sum of coefficient(j) vectors[j].
  template <class Coefficient>
  void assign(const N_Vector* vectors, int count, Coefficient coefficient) {
    int size = 0;
    for (int j = 0; j < count; ++j) {
      const real value = coefficient(j);
      if (value == 0) continue;
      coefficients_[size] = value;
      vectors_[size++] = vectors[j];
    }
    size_ = size;
  }

  void add(real coefficient, N_Vector vector) {
    if (coefficient == 0) return;
    coefficients_[size_] = coefficient;
    vectors_[size_++] = vector;
  }

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] const real* coefficients() const { return coefficients_.data(); }
  [[nodiscard]] const N_Vector* vectors() const { return vectors_.data(); }

 private:
  // Left uninitialised: a step builds several of these, and fills only a few entries.
  std::array<real, kMaxStages> coefficients_;
  std::array<N_Vector, kMaxStages> vectors_;
  int size_ = 0;
};

/// The inner product that defines the energy. With neither member set, it is the vector's own.
struct Metric {
  N_Vector weights = nullptr;
  RFRKDotProdFn callback = nullptr;
  void* data = nullptr;
};

/// What the sums of a step may overwrite.
struct Room {
  N_Vector scratch = nullptr;
  bool slopes = false;
  std::array<N_Vector, 2> spans{};  ///< in place of the slopes, for the scheme's spans
};

/// A step seen from its ends: d1 = y - last, d2 = d1 - ratio (last - before). Both are formed entry
/// by entry, since the Gram matrix of the three states would cancel. Without `before`, d2 = 0.
struct Ends {
  N_Vector y, last, before;
  N_Vector spare;  ///< may be overwritten
  real ratio;
};

/// The Gram matrix of (d1, d2, y), and then a gradient's products with d1, d2 and itself, and its
/// sensitivity at y.
inline constexpr int kEndsAndGradient = packed_size(3) + 4;

/// The most vectors in one Gram matrix: the slopes, and two more.
inline constexpr int kMaxGramSize = kMaxStages + 2;

/// Products are this rank's share if the back end was made for batched reductions, else global.
class Backend {
 public:
  Backend() = default;
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  [[nodiscard]] virtual const char* name() const = 0;

  /// A vector like `like`, set to zero.
  virtual OwnedVector create(N_Vector like) = 0;

  /// out = base + terms. base may be null or out; no term may be out.
  virtual void combine(N_Vector out, N_Vector base, const Terms& terms) = 0;

  /// Allocates what gram() and sums() need for up to `count` vectors.
  virtual void reserve(int count) = 0;

  /// The packed Gram matrix. `scratch` may be overwritten; weights need it on the portable path.
  virtual void gram(const N_Vector* vectors, int count, const Metric& metric, N_Vector scratch,
                    real* result) = 0;

  /// The vector's own product of `left` with each of `vectors`. A hook may call this before it has
  /// followed a resize, and gets NaN if that has changed the parts of a many-vector.
  virtual void dots(N_Vector left, const N_Vector* vectors, int count, real* result) = 0;

  /// The sum of (x y)^2 over the entries.
  virtual real sensitivity(N_Vector x, N_Vector y) = 0;

  /// The sums of a step. `vectors` are its slopes, followed by a state if `with_state`.
  virtual void sums(const Scheme& scheme, const N_Vector* vectors, bool with_state,
                    const Metric& metric, const Room& room, Sums& result) = 0;

  /// How many of a Room's vectors sums() needs, if it may not overwrite the slopes.
  [[nodiscard]] virtual int room_needed(const Scheme& /*scheme*/, const Metric& /*metric*/) const {
    return 0;
  }

  /// Sets `terms` to along_b B + along_k K, from whatever the last sums() left of the slopes.
  void weigh(const Scheme& scheme, const N_Vector* slopes, real along_b, real along_k,
             Terms& terms) const {
    if (k_ != nullptr && along_b == 0) return terms.add(along_k, k_);
    const auto weight = [=, b = scheme.b(), k = scheme.k()](int j) {
      return along_b * b[j] + along_k * k[j];
    };
    if (kept_ == 0) return terms.assign(slopes, scheme.size(), weight);
    terms.assign(spans_.data(), kept_, [&](int i) { return weight(scheme.spans()[i].pivot); });
  }

  /// Undoes what the last sums() did to the slopes, to round-off.
  void unfold(const Scheme& scheme, const N_Vector* slopes) {
    for (int i = 0; i < kept_; ++i) {
      const Span& span = scheme.spans()[i];
      if (spans_[i] != slopes[span.pivot]) continue;
      const Terms others(-1, span.others.data(), slopes, scheme.size());
      if (others.size() > 0) combine(spans_[i], spans_[i], others);
    }
    forget_spans();
  }

  /// After this, weigh() takes the slopes themselves.
  void forget_spans() {
    kept_ = 0;
    k_ = nullptr;
  }

  /// The packed Gram matrix of (d1, d2, y). `scratch` is as for gram().
  virtual void ends_gram(const Ends& ends, const Metric& metric, N_Vector scratch,
                         real* result) = 0;

  /// y += x1 d1 + x2 d2, and spare = y. x2 is 0 if there is no `before`.
  virtual void ends_move(const Ends& ends, real x1, real x2) = 0;

  /// out = base + x1 d1 + x2 d2. out is none of the others, but may be the spare vector.
  virtual void ends_shift(const Ends& ends, N_Vector base, real x1, real x2, N_Vector out) = 0;

  /// Sets kEndsAndGradient numbers, in the vector's own product.
  virtual void ends_and_gradient(const Ends& ends, N_Vector gradient, real* result) = 0;

  virtual void tent(const Tent& tent, N_Vector z) = 0;

  /// The code of the inner product callback's latest failure since this was last called, or 0.
  virtual int take_callback_failure() { return 0; }

  /// How many reductions may have hidden in its products so far.
  [[nodiscard]] virtual long collectives() const { return 0; }

  /// For a rank that cannot measure its step, but must make the calls that the others make. Until
  /// this is called with null, each product is that of `v` with itself, and no vector is changed.
  virtual void stand_in(N_Vector /*v*/) {}

 protected:
  /// sums() notes here where it has left each of the scheme's spans, if it has formed them.
  void keep_span(N_Vector span) { spans_[kept_++] = span; }

  /// Likewise K, which is all that a hook moves along.
  void keep_k(N_Vector k) { k_ = k; }

 private:
  N_Vector k_ = nullptr;
  std::array<N_Vector, 2> spans_{};
  int kept_ = 0;
};

/// For a layout that is plain().
std::unique_ptr<Backend> make_tuned_backend(const Layout& layout);

/// What the portable path takes for the vector's own product.
struct OwnProduct {
  Layout layout;
  RFRKDotProdFn local = nullptr;  ///< the application's local product, in the layout's place
  void* data = nullptr;
  bool for_functionals = false;  ///< sensitivity() will be called

  [[nodiscard]] bool batched() const { return local != nullptr || layout.batched(); }
};

std::unique_ptr<Backend> make_portable_backend(N_Vector like, const OwnProduct& own);

}  // namespace rfrk::detail
