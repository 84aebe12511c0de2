// The tuned path: the fused kernels on the vectors' own arrays, threaded as the vector is.
#include <algorithm>
#include <vector>

#include "vector/backend.hpp"
#include "vector/kernels.hpp"
#include "vector/stock.hpp"

namespace rfrk::detail {
namespace {

class TunedBackend final : public Backend {
 public:
  explicit TunedBackend(N_Vector like)
      : kernels_(*supported_kernels(0)),
        array_of_(like->ops->nvgetarraypointer),
        length_of_(like->ops->nvgetlocallength),
        threads_(threads_of(like)) {
    reserve(1);
  }

  [[nodiscard]] const char* name() const override { return kernels_.name; }

  OwnedVector create(N_Vector like) override {
    OwnedVector vector = OwnedVector::placed_clone(like, ++created_);
    // The thread that first touches a page gets it in its own memory.
    combine(vector.get(), nullptr, Terms());
    return vector;
  }

  void combine(N_Vector out, N_Vector base, const Terms& terms) override {
    const Arrays arrays = arrays_of(terms.vectors(), terms.size());
    const CombineTask task{array_of_(out), base != nullptr ? array_of_(base) : nullptr,
                           arrays.data(), terms.coefficients(), terms.size()};
    for_threads(length(out), [&](int /*thread*/, Range range) { kernels_.combine(task, range); });
  }

  void reserve(int count) override {
    // The padding keeps the threads' totals on different cache lines.
    stride_ = std::max<std::size_t>(stride_, packed_size(count) + 8);
    totals_.resize(stride_ * threads_);
    gram_.resize(stride_);
  }

  void gram(const N_Vector* vectors, int count, const Metric& metric, N_Vector /*scratch*/,
            real* result) override {
    const Arrays arrays = arrays_of(vectors, count);
    const real* weights = metric.weights != nullptr ? array_of_(metric.weights) : nullptr;
    products(kernels_.gram, {arrays.data(), count, weights}, vectors[0], packed_size(count),
             result);
  }

  void dots(N_Vector left, const N_Vector* vectors, int count, real* result) override {
    Arrays arrays = arrays_of(vectors, count);
    arrays[count] = array_of_(left);
    products(kernels_.last_row, {arrays.data(), count + 1, nullptr}, left, count, result);
  }

  real sensitivity(N_Vector x, N_Vector y) override {
    const std::array<const real*, 2> arrays = {array_of_(x), array_of_(y)};
    real result = 0;
    products(kernels_.sensitivity, {arrays.data(), 2, nullptr}, x, 1, &result);
    return result;
  }

  Sums sums(const Scheme& scheme, const N_Vector* vectors, bool with_state, const Metric& metric,
            N_Vector scratch) override {
    gram(vectors, scheme.size() + (with_state ? 1 : 0), metric, scratch, gram_.data());
    return scheme.sums(gram_.data(), with_state);
  }

  [[nodiscard]] bool sums_need_scratch(const Scheme& /*scheme*/,
                                       const Metric& /*metric*/) const override {
    return false;
  }

 private:
  using Arrays = std::array<const real*, kMaxGramSize + 1>;

  [[nodiscard]] std::size_t length(N_Vector v) const { return length_of_(v); }

  [[nodiscard]] Arrays arrays_of(const N_Vector* vectors, int count) const {
    Arrays arrays;
    for (int j = 0; j < count; ++j) arrays[j] = array_of_(vectors[j]);
    return arrays;
  }

  /// Splits the entries evenly, as the OpenMP vector does, and returns the number of parts.
  template <class Body>
  int for_threads(std::size_t length, Body body) const {
    constexpr std::size_t kWorthThreads = 1024;
    constexpr std::size_t kGrain = 16;
    if (threads_ == 1 || length < kWorthThreads) {
      body(0, Range{0, length});
      return 1;
    }
    const std::size_t share = (length / threads_ / kGrain + 1) * kGrain;
#ifdef RFRK_WITH_OPENMP
#pragma omp parallel for schedule(static) num_threads(threads_)
#endif
    for (int part = 0; part < threads_; ++part) {
      body(part, Range{std::min(length, part * share), std::min(length, (part + 1) * share)});
    }
    return threads_;
  }

  /// Adds up the threads' totals in a fixed order, so that a run repeats itself to the bit.
  void products(Kernels::Products kernel, const ProductTask& task, N_Vector like, int count,
                real* result) {
    const int parts = for_threads(length(like), [&](int part, Range range) {
      Total* totals = &totals_[part * stride_];
      std::fill_n(totals, count, Total{0, 0});
      if (range.begin < range.end) kernel(task, range, totals);
    });
    for (int j = 0; j < count; ++j) {
      real sum = 0;
      for (int part = 0; part < parts; ++part) {
        sum += totals_[part * stride_ + j].sum + totals_[part * stride_ + j].error;
      }
      result[j] = sum;
    }
  }

  const Kernels& kernels_;
  real* (*array_of_)(N_Vector);
  sunindextype (*length_of_)(N_Vector);
  int threads_;
  int created_ = 0;
  std::size_t stride_ = 0;
  std::vector<Total> totals_;
  std::vector<real> gram_;
};

}  // namespace

std::unique_ptr<Backend> make_tuned_backend(N_Vector like) {
  return std::make_unique<TunedBackend>(like);
}

}  // namespace rfrk::detail
