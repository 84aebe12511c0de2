// The portable path: N_Vector operations alone, so the data may live anywhere.
#include <algorithm>
#include <utility>
#include <vector>

#include "vector/backend.hpp"
#include "vector/combination.hpp"
#include "vector/stock.hpp"

namespace rfrk::detail {
namespace {

class PortableBackend final : public Backend {
 public:
  PortableBackend(N_Vector like, OwnProduct own)
      : own_(std::move(own)),
        fused_(fuses_combinations(like)),
        each_dot_reduces_(own_.layout.collectives() > 0 && lead_of(like) != nullptr),
        by_norms_(own_.local == nullptr && !own_.layout.has_dot()),
        local_squares_(like->ops->nvwsqrsumlocal != nullptr && lead_of(like) == like &&
                       own_.layout.collectives() == 0),
        length_(static_cast<real>(std::max<sunindextype>(shape_of(like).global, 1))) {
    if (by_norms_ || (own_.for_functionals && own_.batched() && !local_squares_)) {
      mix_ = OwnedVector::clone(like);
    }
    if (by_norms_) ones_ = OwnedVector::filled(like, 1);
  }

  [[nodiscard]] const char* name() const override { return "portable"; }

  OwnedVector create(N_Vector like) override { return OwnedVector::filled(like, 0); }

  void combine(N_Vector out, N_Vector base, const Terms& terms) override {
    if (stand_in_ != nullptr) return;
    const int n = terms.size();
    const real* c = terms.coefficients();
    const N_Vector* x = terms.vectors();
    if (fused_ && n > 1) return combine_fused(out, base, terms);
    if (n == 0 && base == nullptr) return N_VConst(0, out);
    if (n == 0) return N_VScale(1, base, out);
    if (n == 1 && base == nullptr) return N_VScale(c[0], x[0], out);
    if (n == 1) return N_VLinearSum(c[0], x[0], 1, base, out);
    // Where there is room, the terms are summed first, so that the state is rounded once.
    if (base != out) N_VLinearSum(c[0], x[0], c[1], x[1], out);
    for (int j = base != out ? 2 : 0; j < n; ++j) N_VLinearSum(c[j], x[j], 1, out, out);
    if (base != nullptr && base != out) N_VLinearSum(1, base, 1, out, out);
  }

  void reserve(int count) override {
    gram_.resize(std::max<std::size_t>(gram_.size(), packed_size(count)));
  }

  void gram(const N_Vector* vectors, int count, const Metric& metric, N_Vector scratch,
            real* result) override {
    for (int i = 0; i < count; ++i) {
      N_Vector left = weighted(vectors[i], metric, scratch);
      products(left, vectors, i + 1, metric, result + packed(i, 0));
    }
  }

  void dots(N_Vector left, const N_Vector* vectors, int count, real* result) override {
    if (has_structure(left, own_.layout.shape())) {
      products(left, vectors, count, Metric(), result);
    } else {
      std::fill_n(result, count, kNan);
    }
  }

  real sensitivity(N_Vector x, N_Vector y) override {
    if (!own_.batched()) {
      const real rms = norm(x, y);
      return rms * rms * length_;
    }
    if (local_squares_) return N_VWSqrSumLocal(x, y);
    if (x->ops->nvprod == nullptr || mix_.get() == nullptr) return 0;
    N_VProd(x, y, mix_.get());
    return product(mix_.get(), mix_.get(), Metric());
  }

  void sums(const Scheme& scheme, const N_Vector* vectors, bool with_state, const Metric& metric,
            const Room& room, Sums& result) override {
    forget_spans();
    if (rows_are_cheaper(scheme, metric)) {
      result = sums_by_rows(scheme, vectors, with_state, metric, room);
    } else {
      gram(vectors, scheme.size() + (with_state ? 1 : 0), metric, room.scratch, gram_.data());
      result = scheme.sums(gram_.data(), with_state);
    }
  }

  [[nodiscard]] int room_needed(const Scheme& scheme, const Metric& metric) const override {
    if (rows_are_cheaper(scheme, metric)) return 1 + static_cast<int>(scheme.spans().size());
    return metric.weights != nullptr ? 1 : 0;
  }

  void ends_gram(const Ends& ends, const Metric& metric, N_Vector scratch, real* result) override {
    measure_ends(ends, metric, scratch, nullptr, result);
  }

  void ends_and_gradient(const Ends& ends, N_Vector gradient, real* result) override {
    result[packed(3, 1)] = 0;
    measure_ends(ends, Metric(), nullptr, gradient, result);
    result[packed(3, 2)] = product(gradient, gradient, Metric());
    result[packed(3, 3)] = sensitivity(gradient, ends.y);
  }

  void ends_move(const Ends& ends, real x1, real x2) override {
    ends_shift(ends, ends.y, x1, x2, ends.spare);
    N_VScale(1, ends.spare, ends.y);
  }

  void ends_shift(const Ends& ends, N_Vector base, real x1, real x2, N_Vector out) override {
    if (x2 == 0 || ends.before == nullptr) {
      N_VLinearSum(1, ends.y, -1, ends.last, out);
      return N_VLinearSum(x1, out, 1, base, out);
    }
    N_VLinearSum(1, ends.last, -1, ends.before, out);
    increment_to_d2(ends, out);
    // The base comes last, so that it is rounded once.
    if (fused_) return combine_list<4>({x2, x1, -x1, 1}, {out, ends.y, ends.last, base}, out);
    N_VLinearSum(x2, out, x1, ends.y, out);
    N_VLinearSum(-x1, ends.last, 1, out, out);
    N_VLinearSum(1, out, 1, base, out);
  }

  void tent(const Tent& tent, N_Vector z) override {
    for (int n = 0; n < tent.times; ++n) {
      if (tent.scale != 1) N_VScale(tent.scale, z, z);
      if (tent.shift != 0) N_VAddConst(z, tent.shift, z);
      N_VAbs(z, z);
      N_VScale(-tent.height, z, z);
      N_VAddConst(z, 1, z);
    }
  }

  int take_callback_failure() override { return std::exchange(callback_failure_, 0); }

  [[nodiscard]] long collectives() const override { return collectives_; }
  void stand_in(N_Vector v) override { stand_in_ = v; }

 private:
  void subtract(N_Vector x, N_Vector y, N_Vector out) const {
    if (stand_in_ == nullptr) N_VLinearSum(1, x, -1, y, out);
  }

  /// Turns last - before into d2. This rounds at the size of y, so the move must form d2 just as
  /// the Gram matrix did.
  void increment_to_d2(const Ends& ends, N_Vector v) const {
    if (stand_in_ != nullptr) return;
    if (fused_) return combine_list<3>({-ends.ratio, 1, -1}, {v, ends.y, ends.last}, v);
    N_VLinearSum(-ends.ratio, v, 1, ends.y, v);
    N_VLinearSum(1, v, -1, ends.last, v);
  }

  /// One vector cannot hold d1 and d2 at once. Their product follows from the three sides of the
  /// triangle that they form with ratio (last - before), and is as exact as <d1, d1>.
  void measure_ends(const Ends& ends, const Metric& metric, N_Vector scratch, N_Vector gradient,
                    real* result) {
    const auto measure = [&](int row) {
      const std::array<N_Vector, 3> rights = {ends.spare, ends.y, gradient};
      std::array<real, 3> found{};
      products(weighted(ends.spare, metric, scratch), rights.data(), gradient != nullptr ? 3 : 2,
               metric, found.data());
      result[packed(row, row)] = found[0];
      result[packed(2, row)] = found[1];
      if (gradient != nullptr) result[packed(3, row)] = found[2];
    };
    std::fill_n(result, packed_size(3), real(0));
    gram(&ends.y, 1, metric, scratch, &result[packed(2, 2)]);
    subtract(ends.y, ends.last, ends.spare);
    measure(0);
    if (ends.before == nullptr) return;
    real side = 0;
    subtract(ends.last, ends.before, ends.spare);
    gram(&ends.spare, 1, metric, scratch, &side);
    increment_to_d2(ends, ends.spare);
    measure(1);
    result[packed(1, 0)] =
        (result[packed(0, 0)] - ends.ratio * ends.ratio * side + result[packed(1, 1)]) / 2;
  }

  template <int Count>
  static void combine_list(std::array<real, Count> c, std::array<N_Vector, Count> x, N_Vector out) {
    combine_at_once(Count, c.data(), x.data(), out);
  }

  [[gnu::noinline]] static void combine_fused(N_Vector out, N_Vector base, const Terms& terms) {
    std::array<real, kMaxStages + 1> c{};
    std::array<N_Vector, kMaxStages + 1> x{};
    // N_VLinearCombination lets only its first vector be the result.
    const int first = base == out ? 1 : 0;
    const int base_at = base == out ? 0 : terms.size();
    std::copy_n(terms.coefficients(), terms.size(), c.begin() + first);
    std::copy_n(terms.vectors(), terms.size(), x.begin() + first);
    c[base_at] = 1;
    x[base_at] = base;
    combine_at_once(terms.size() + (base != nullptr ? 1 : 0), c.data(), x.data(), out);
  }

  /// x times the weights. A vector without N_VProd holds their reciprocals instead.
  N_Vector weighted(N_Vector x, const Metric& metric, N_Vector scratch) const {
    if (metric.weights == nullptr) return x;
    if (stand_in_ != nullptr) return scratch;
    (metric.weights->ops->nvprod != nullptr ? N_VProd : N_VDiv)(x, metric.weights, scratch);
    return scratch;
  }

  /// The product of x, which carries any weights already, with y.
  real product(N_Vector x, N_Vector y, const Metric& metric) {
    if (by_norms_ && metric.callback == nullptr) return dot_from_norms(x, y);
    if (stand_in_ != nullptr) x = y = stand_in_;
    if (own_.local != nullptr) return call(own_.local, x, y, own_.data);
    collectives_ += metric.callback != nullptr ? 1 : own_.layout.collectives();
    if (metric.callback != nullptr) return call(metric.callback, x, y, metric.data);
    return own_.layout.dot(x, y);
  }

  [[nodiscard]] bool fuses_products(const Metric& metric) const {
    return own_.layout.fused() && own_.local == nullptr && metric.callback == nullptr;
  }

  /// product() of x with each of `vectors`. For just one, a device's fused product is the slower.
  void products(N_Vector x, const N_Vector* vectors, int count, const Metric& metric,
                real* result) {
    if (count > 1 && fuses_products(metric)) return products_at_once(x, vectors, count, result);
    for (int j = 0; j < count; ++j) result[j] = product(x, vectors[j], metric);
  }

  [[gnu::noinline]] void products_at_once(N_Vector x, const N_Vector* vectors, int count,
                                          real* result) {
    std::array<N_Vector, Layout::kMostAtOnce> rights{};
    for (int first = 0; first < count; first += Layout::kMostAtOnce) {
      const int n = std::min(count - first, Layout::kMostAtOnce);
      for (int j = 0; j < n; ++j) rights[j] = stand_in_ != nullptr ? stand_in_ : vectors[first + j];
      collectives_ += own_.layout.collectives(n);
      own_.layout.dots(stand_in_ != nullptr ? stand_in_ : x, rights.data(), n, result + first);
    }
  }

  /// After a failure the calls go on, since the other ranks are making them.
  real call(RFRKDotProdFn callback, N_Vector x, N_Vector y, void* data) {
    real result = 0;
    const int code = callback(x, y, &result, data);
    if (code != 0) callback_failure_ = code;
    return result;
  }

  real norm(N_Vector x, N_Vector weights) {
    collectives_ += own_.layout.collectives();
    return stand_in_ != nullptr ? N_VWrmsNorm(stand_in_, stand_in_) : N_VWrmsNorm(x, weights);
  }

  /// 4 <x, y> = |x + y|^2 - |x - y|^2, which does not cancel if x and y are equally long.
  real dot_from_norms(N_Vector x, N_Vector y) {
    const real x_norm = norm(x, ones_.get());
    const real y_norm = x == y ? x_norm : norm(y, ones_.get());
    const real lengths = x_norm * y_norm * length_;
    if (x == y || !(lengths >= kTiny)) return lengths;
    N_VLinearSum(1 / x_norm, x, 1 / y_norm, y, mix_.get());
    const real plus = norm(mix_.get(), ones_.get());
    N_VLinearSum(1 / x_norm, x, -1 / y_norm, y, mix_.get());
    const real minus = norm(mix_.get(), ones_.get());
    return (plus - minus) * (plus + minus) / 4 * lengths;
  }

  /// Compares s^2 / 2 products for the Gram matrix with s + 2 products and the linear sums that go
  /// with them, counting in linear sums. A host vector's product waits on each of its additions.
  /// Fused products wait once for each row of a Gram matrix, and there the fewer waits win.
  [[nodiscard]] bool rows_are_cheaper(const Scheme& scheme, const Metric& metric) const {
    const auto waits = static_cast<int>(scheme.pairings().size() + scheme.spans().size());
    if (fuses_products(metric)) return waits < scheme.size();
    const bool dear = metric.callback != nullptr || each_dot_reduces_ || by_norms_;
    const int product_cost = dear ? 8 : 3;
    const int products = packed_size(static_cast<int>(scheme.spans().size())) +
                         static_cast<int>(scheme.pairings().size());
    return scheme.extra_additions() < (packed_size(scheme.size()) - products) * product_cost;
  }

  /// One product for each pairing, and the Gram matrix of the spans.
  Sums sums_by_rows(const Scheme& scheme, const N_Vector* slopes, bool with_state,
                    const Metric& metric, const Room& room) {
    Sums sums;
    for (const auto& [i, partner] : scheme.pairings()) {
      const Terms row(1, partner.data(), slopes, scheme.size());
      const bool single = row.size() == 1;
      if (!single) combine(room.scratch, nullptr, row);
      N_Vector left = weighted(single ? row.vectors()[0] : room.scratch, metric, room.scratch);
      const real along = (single ? row.coefficients()[0] : 1) * product(left, slopes[i], metric);
      sums.defect -= 2 * scheme.b()[i] * along;
      sums.beta -= 2 * scheme.k()[i] * along;
    }

    std::array<N_Vector, 3> spans{};
    int n = 0;
    for (const Span& span : scheme.spans()) {
      const Terms others(1, span.others.data(), slopes, scheme.size());
      const bool in_place = room.slopes || others.size() == 0;
      spans[n] = in_place ? slopes[span.pivot] : room.spans[n];
      if (others.size() > 0) combine(spans[n], slopes[span.pivot], others);
      keep_span(spans[n++]);
    }
    spans[n] = slopes[scheme.size()];
    std::array<real, packed_size(3)> products{};
    gram(spans.data(), n + (with_state ? 1 : 0), metric, room.scratch, products.data());
    for (int i = 0; i < n; ++i) {
      const int p = scheme.spans()[i].pivot;
      for (int j = 0; j < n; ++j) {
        const int q = scheme.spans()[j].pivot;
        const real entry = products[packed(std::max(i, j), std::min(i, j))];
        sums.alpha += scheme.k()[p] * scheme.k()[q] * entry;
        sums.bb += scheme.b()[p] * scheme.b()[q] * entry;
        sums.bk += scheme.b()[p] * scheme.k()[q] * entry;
      }
      sums.xb += scheme.b()[p] * products[packed(n, i)];
      sums.xk += scheme.k()[p] * products[packed(n, i)];
    }
    sums.xx = products[packed(n, n)];
    sums.defect += sums.bb;
    sums.beta += 2 * sums.bk;
    return sums;
  }

  OwnProduct own_;
  bool fused_;
  bool each_dot_reduces_;
  bool by_norms_;
  bool local_squares_;  ///< N_VWSqrSumLocal gives this rank's share
  real length_;
  OwnedVector ones_, mix_;
  std::vector<real> gram_;
  N_Vector stand_in_ = nullptr;
  int callback_failure_ = 0;
  long collectives_ = 0;
};

}  // namespace

std::unique_ptr<Backend> make_portable_backend(N_Vector like, const OwnProduct& own) {
  return std::make_unique<PortableBackend>(like, own);
}

}  // namespace rfrk::detail
