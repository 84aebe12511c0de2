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
      : kernels_(*supported_kernels(0)), access_(like), threads_(threads_of(like)) {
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
    const std::size_t length = access_.length(out);
    const bool streaming = base != out && exceeds_caches(length);
    const CombineTask task{access_.data(out), base != nullptr ? access_.data(base) : nullptr,
                           arrays.data(),     terms.coefficients(),
                           terms.size(),      streaming};
    for_threads(length, [&](int /*thread*/, Range range) {
      if (!streaming) return kernels_.combine(task, range);
      backwards(range, [&](Range chunk) { kernels_.combine(task, chunk); });
    });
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
    products(kernels_.gram, {arrays.data(), count, weights_of(metric)}, vectors[0],
             packed_size(count), result);
  }

  void dots(N_Vector left, const N_Vector* vectors, int count, real* result) override {
    Arrays arrays = arrays_of(vectors, count);
    arrays[count] = access_.data(left);
    products(kernels_.last_row, {arrays.data(), count + 1, nullptr}, left, count, result);
  }

  real sensitivity(N_Vector x, N_Vector y) override {
    const std::array<const real*, 2> arrays = {access_.data(x), access_.data(y)};
    real result = 0;
    products(kernels_.sensitivity, {arrays.data(), 2, nullptr}, x, 1, &result);
    return result;
  }

  Sums sums(const Scheme& scheme, const N_Vector* vectors, bool with_state, const Metric& metric,
            const Room& room) override {
    const int count = scheme.size() + (with_state ? 1 : 0);
    const bool fold =
        room.slopes && scheme.size() > 3 && exceeds_caches(access_.length(vectors[0]));
    forget_spans();
    if (fold) {
      gram_and_spans(scheme, vectors, count, metric);
    } else {
      gram(vectors, count, metric, nullptr, gram_.data());
    }
    return scheme.sums(gram_.data(), with_state);
  }

 private:
  using Arrays = std::array<const real*, kMaxGramSize + 1>;

  /// From 4 MB a thread on, the passes of a step run at the speed of main memory.
  [[nodiscard]] bool exceeds_caches(std::size_t length) const {
    return length * sizeof(real) >= std::size_t{4} * threads_ << 20;
  }

  /// The right-hand side has just gone through its arrays from the front, and will do so again.
  /// Going through the chunks from the back meets what is still in cache, and leaves the front
  /// there.
  template <class Body>
  static void backwards(Range range, Body body) {
    constexpr std::size_t kChunk = (std::size_t{1} << 20) / sizeof(real);
    for (std::size_t end = range.end; end > range.begin;) {
      const std::size_t begin = std::max(range.begin, (end - 1) / kChunk * kChunk);
      body(Range{begin, end});
      end = begin;
    }
  }

  /// While each block of the slopes is in cache for the Gram matrix, also folds it into the spans,
  /// so that the update reads two arrays from memory and not one for each stage.
  void gram_and_spans(const Scheme& scheme, const N_Vector* vectors, int count,
                      const Metric& metric) {
    constexpr std::size_t kBlock = 4096 / sizeof(real);
    std::array<Terms, 2> others;
    std::array<Arrays, 2> other_arrays;
    std::array<CombineTask, 2> folds{};
    int n = 0;
    for (const Span& span : scheme.spans()) {
      keep_span(vectors[span.pivot]);
      others[n] = Terms(1, span.others.data(), vectors, scheme.size());
      other_arrays[n] = arrays_of(others[n].vectors(), others[n].size());
      real* pivot = access_.data(vectors[span.pivot]);
      folds[n] = {pivot, pivot, other_arrays[n].data(), others[n].coefficients(), others[n].size(),
                  false};
      if (folds[n].count > 0) ++n;
    }
    const auto pass = [&](const ProductTask& task, Range range, Total* totals) {
      backwards(range, [&](Range chunk) {
        for (std::size_t begin = chunk.begin; begin < chunk.end; begin += kBlock) {
          const Range block{begin, std::min(begin + kBlock, chunk.end)};
          kernels_.gram(task, block, totals);
          for (int i = 0; i < n; ++i) kernels_.combine(folds[i], block);
        }
      });
    };
    const Arrays arrays = arrays_of(vectors, count);
    products(pass, {arrays.data(), count, weights_of(metric)}, vectors[0], packed_size(count),
             gram_.data());
  }

  [[nodiscard]] const real* weights_of(const Metric& metric) const {
    return metric.weights != nullptr ? access_.data(metric.weights) : nullptr;
  }

  [[nodiscard]] Arrays arrays_of(const N_Vector* vectors, int count) const {
    Arrays arrays;
    for (int j = 0; j < count; ++j) arrays[j] = access_.data(vectors[j]);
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
  template <class Kernel>
  void products(Kernel kernel, const ProductTask& task, N_Vector like, int count, real* result) {
    const int parts = for_threads(access_.length(like), [&](int part, Range range) {
      Total* totals = &totals_[part * stride_];
      std::fill_n(totals, count, Total{0, 0});
      if (range.begin < range.end) kernel(task, range, totals);
    });
    for (int j = 0; j < count; ++j) result[j] = totals_[j].sum + totals_[j].error;
    for (int part = 1; part < parts; ++part) {
      const Total* totals = &totals_[part * stride_];
      for (int j = 0; j < count; ++j) result[j] += totals[j].sum + totals[j].error;
    }
  }

  const Kernels& kernels_;
  ArrayAccess access_;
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
