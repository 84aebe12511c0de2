// The tuned path: the fused kernels on the vectors' own arrays, threaded as the vector is.
#include <algorithm>
#include <vector>

#include "vector/backend.hpp"
#include "vector/kernels.hpp"
#include "vector/stock.hpp"

namespace rfrk::detail {
namespace {

/// A sum that keeps the rounding errors of its additions apart, by Knuth's two-sum.
class Total {
 public:
  void add(real term) {
    const real sum = sum_ + term;
    const real part = sum - sum_;
    error_ += (sum_ - (sum - part)) + (term - part);
    sum_ = sum;
  }
  [[nodiscard]] real value() const { return sum_ + error_; }

 private:
  real sum_ = 0;
  real error_ = 0;
};

template <class Body>
void in_pieces(Range range, std::size_t size, Body body) {
  for (std::size_t begin = range.begin; begin < range.end; begin += size) {
    body(Range{begin, std::min(begin + size, range.end)});
  }
}

/// The right-hand side has just gone through its arrays from the front, and will do so again.
/// Going through the chunks from the back meets what is still in cache, and leaves the front
/// there.
template <class Body>
void backwards(Range range, Body body) {
  constexpr std::size_t kChunk = (std::size_t{1} << 20) / sizeof(real);
  for (std::size_t end = range.end; end > range.begin;) {
    const std::size_t begin = std::max(range.begin, (end - 1) / kChunk * kChunk);
    body(Range{begin, end});
    end = begin;
  }
}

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
    if (is_short(length)) return kernels_.combine(task, {0, length});
    combine_long(task, length);
  }

  void reserve(int count) override {
    // The padding keeps the threads' totals on different cache lines.
    stride_ = std::max<std::size_t>(stride_, packed_size(count) + 8);
    totals_.resize(stride_ * threads_);
    partial_.resize(stride_ * threads_);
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

  void ends_gram(const Ends& ends, const Metric& metric, N_Vector /*scratch*/,
                 real* result) override {
    const EndsTask arrays = arrays_of(ends);
    const auto pass = [&](const ProductTask& task, Range range, real* totals) {
      kernels_.ends_gram(arrays, task.weights, range, totals);
    };
    products(pass, {nullptr, 0, weights_of(metric)}, ends.y, packed_size(3), result);
    if (ends.before == nullptr)
      result[packed(1, 0)] = result[packed(1, 1)] = result[packed(2, 1)] = 0;
  }

  void ends_move(const Ends& ends, real x1, real x2) override {
    const std::size_t length = access_.length(ends.y);
    const MoveTask task{arrays_of(ends), x1, x2, access_.data(ends.spare), exceeds_caches(length)};
    if (is_short(length)) return kernels_.ends_move(task, {0, length});
    for_threads(length, [&](int /*part*/, Range range) { kernels_.ends_move(task, range); });
  }

 private:
  using Arrays = std::array<const real*, kMaxGramSize + 1>;

  /// Too short for threads, for the caches to matter, or for rounding to pile up in a sum.
  static bool is_short(std::size_t length) { return length < 1024; }

  [[gnu::noinline]] void combine_long(const CombineTask& task, std::size_t length) const {
    for_threads(length, [&](int /*part*/, Range range) {
      if (!task.streaming) return kernels_.combine(task, range);
      backwards(range, [&](Range chunk) { kernels_.combine(task, chunk); });
    });
  }

  /// From 4 MB a thread on, the passes of a step run at the speed of main memory.
  [[nodiscard]] bool exceeds_caches(std::size_t length) const {
    return length * sizeof(real) >= std::size_t{4} * threads_ << 20;
  }

  /// While each block of the slopes is in cache for the Gram matrix, also folds it into the spans,
  /// so that the update reads two arrays from memory and not one for each stage.
  [[gnu::noinline]] void gram_and_spans(const Scheme& scheme, const N_Vector* vectors, int count,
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
    const auto pass = [&](const ProductTask& task, Range range, real* totals) {
      in_pieces(range, kBlock, [&](Range block) {
        kernels_.gram(task, block, totals);
        for (int i = 0; i < n; ++i) kernels_.combine(folds[i], block);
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

  [[nodiscard]] EndsTask arrays_of(const Ends& ends) const {
    return {access_.data(ends.y), access_.data(ends.last),
            access_.data(ends.before != nullptr ? ends.before : ends.last), ends.ratio};
  }

  template <class Body>
  void for_threads(std::size_t length, Body body) const {
    if (threads_ == 1) return body(0, Range{0, length});
    in_parallel(length, body);
  }

  /// Splits the entries evenly, as the OpenMP vector does. Clang starts the OpenMP runtime on entry
  /// to a function with a parallel region, so a serial vector must not get here.
  template <class Body>
  [[gnu::noinline]] void in_parallel(std::size_t length, Body body) const {
    constexpr std::size_t kGrain = 16;
    const std::size_t share = (length / threads_ / kGrain + 1) * kGrain;
#ifdef RFRK_WITH_OPENMP
#pragma omp parallel for schedule(static) num_threads(threads_)
#endif
    for (int part = 0; part < threads_; ++part) {
      body(part, Range{std::min(length, part * share), std::min(length, (part + 1) * share)});
    }
  }

  template <class Kernel>
  void products(Kernel kernel, const ProductTask& task, N_Vector like, int count, real* result) {
    const std::size_t length = access_.length(like);
    std::fill_n(result, count, real(0));
    if (!is_short(length)) return products_long(kernel, task, length, count, result);
    if (length > 0) kernel(task, Range{0, length}, result);
  }

  /// Adds up the pieces with compensation, and the threads in a fixed order, so that the error does
  /// not grow with the length and a run repeats itself to the bit.
  template <class Kernel>
  [[gnu::noinline]] void products_long(Kernel kernel, const ProductTask& task, std::size_t length,
                                       int count, real* result) {
    constexpr std::size_t kPiece = 8192;
    for_threads(length, [&](int part, Range range) {
      Total* totals = &totals_[part * stride_];
      real* partial = &partial_[part * stride_];
      std::fill_n(totals, count, Total());
      backwards(range, [&](Range chunk) {
        in_pieces(chunk, kPiece, [&](Range piece) {
          std::fill_n(partial, count, real(0));
          kernel(task, piece, partial);
          for (int j = 0; j < count; ++j) totals[j].add(partial[j]);
        });
      });
    });
    for (int part = 0; part < threads_; ++part) {
      for (int j = 0; j < count; ++j) result[j] += totals_[part * stride_ + j].value();
    }
  }

  const Kernels& kernels_;
  ArrayAccess access_;
  int threads_;
  int created_ = 0;
  std::size_t stride_ = 0;
  std::vector<Total> totals_;
  std::vector<real> partial_, gram_;
};

}  // namespace

std::unique_ptr<Backend> make_tuned_backend(N_Vector like) {
  return std::make_unique<TunedBackend>(like);
}

}  // namespace rfrk::detail
