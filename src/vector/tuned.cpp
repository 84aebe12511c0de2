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

/// Too short for threads, for the caches to matter, or for rounding to pile up in a sum.
bool is_short(std::size_t length) { return length < 1024; }

/// Splits the entries evenly among the threads, as the threaded vectors do.
template <class Body>
void for_threads(const Team& team, std::size_t length, Body body) {
  constexpr std::size_t kGrain = 16;
  if (team.size_for(length) == 1) return body(0, Range{0, length});
  const std::size_t share = (length / team.size / kGrain + 1) * kGrain;
  team.run([&](int member) {
    body(member, Range{std::min(length, member * share), std::min(length, (member + 1) * share)});
  });
}

using Arrays = std::array<const real*, kMaxGramSize + 1>;

/// Combinations of a step's slopes, with a zero coefficient for the state that follows them.
struct Folds {
  real* add(N_Vector into, const real* weights, int slopes) {
    out[count] = into;
    *std::copy_n(weights, slopes, coefficients[count].begin()) = 0;
    return coefficients[count++].data();
  }

  int count = 0;
  std::array<N_Vector, 2> out{};
  std::array<std::array<real, kMaxStages + 1>, 2> coefficients;
};

/// Finds one part's array in any vector, without a call. Nested: the part is not the whole vector.
template <bool Nested>
class Access {
 public:
  explicit Access(const Part& part) : part_(part) {}

  [[nodiscard]] const Team& team() const { return part_.team; }
  [[nodiscard]] std::size_t length(N_Vector v) const { return content_at<sunindextype>(of(v), 0); }
  [[nodiscard]] real* data(N_Vector v) const { return content_at<real*>(of(v), part_.data); }
  [[nodiscard]] real* data_or_null(N_Vector v) const { return v != nullptr ? data(v) : nullptr; }

  [[nodiscard]] Arrays data(const N_Vector* vectors, int count) const {
    Arrays arrays;
    for (int j = 0; j < count; ++j) arrays[j] = data(vectors[j]);
    return arrays;
  }

  [[nodiscard]] EndsTask data(const Ends& ends) const {
    return {data(ends.y), data(ends.last), data(ends.before != nullptr ? ends.before : ends.last),
            ends.ratio};
  }

 private:
  [[nodiscard]] N_Vector of(N_Vector v) const { return Nested ? part_.of(v) : v; }

  const Part& part_;
};

template <bool Nested>
class TunedBackend final : public Backend {
 public:
  explicit TunedBackend(const Layout& layout)
      : kernels_(*supported_kernels(0)), parts_(layout.parts()), shape_(layout.shape()) {
    std::size_t length = 0;
    for (const Part& part : parts_) {
      length += part.length;
      threads_ = std::max(threads_, part.team.size);
    }
    // From 4 MB a thread on, the passes of a step run at the speed of main memory.
    exceeds_caches_ = length * sizeof(real) >= std::size_t{4} * threads_ << 20;
    if (!Nested && is_short(length)) short_counts_ = ShortKernels::kCounts;
    data_ = parts_.front().data;
    reserve(1);
  }

  [[nodiscard]] const char* name() const override { return kernels_.name; }

  OwnedVector create(N_Vector like) override {
    OwnedVector vector = OwnedVector::placed_clone(like, ++created_);
    // The thread that first touches a page gets it in its own memory.
    if (has_structure(like, shape_)) combine(vector.get(), nullptr, Terms());
    return vector;
  }

  void combine(N_Vector out, N_Vector base, const Terms& terms) override {
    if (terms.size() >= short_counts_ || base == nullptr) return combine_parts(out, base, terms);
    kernels_.for_short.combine[terms.size()](out, base, terms.coefficients(), terms.vectors(),
                                             data_);
  }

  void reserve(int count) override {
    // The padding keeps the threads' totals on different cache lines.
    stride_ = std::max<std::size_t>(stride_, packed_size(count) + 8);
    totals_.resize(stride_ * threads_);
    partial_.resize(stride_ * threads_);
    of_part_.resize(stride_);
    gram_.resize(stride_);
  }

  void gram(const N_Vector* vectors, int count, const Metric& metric, N_Vector /*scratch*/,
            real* result) override {
    add_up(packed_size(count), result, [&](Array array, real* totals) {
      const Arrays arrays = array.data(vectors, count);
      const ProductTask task{arrays.data(), count, array.data_or_null(metric.weights)};
      products(array, vectors[0], packed_size(count), totals,
               [&](Range range, real* sums) { kernels_.gram(task, range, sums); });
    });
  }

  void dots(N_Vector left, const N_Vector* vectors, int count, real* result) override {
    if (Nested && !has_structure(left, shape_)) return std::fill(result, result + count, kNan);
    add_up(count, result, [&](Array array, real* totals) {
      Arrays arrays = array.data(vectors, count);
      arrays[count] = array.data(left);
      products(array, left, count, totals, [&](Range range, real* sums) {
        kernels_.last_row({arrays.data(), count + 1, nullptr}, range, sums);
      });
    });
  }

  real sensitivity(N_Vector x, N_Vector y) override {
    real result = 0;
    add_up(1, &result, [&](Array array, real* totals) {
      const std::array<const real*, 2> arrays = {array.data(x), array.data(y)};
      products(array, x, 1, totals, [&](Range range, real* sums) {
        kernels_.sensitivity({arrays.data(), 2, nullptr}, range, sums);
      });
    });
    return result;
  }

  void sums(const Scheme& scheme, const N_Vector* vectors, bool with_state, const Metric& metric,
            const Room& room, Sums& result) override {
    const int count = scheme.size() + (with_state ? 1 : 0);
    forget_spans();
    if (count >= short_counts_ || metric.weights != nullptr) {
      return sums_of_parts(scheme, vectors, with_state, metric, room, result);
    }
    static_assert(sizeof(Sums) == ShortKernels::kSums * sizeof(real));
    kernels_.for_short.sums[count](vectors, scheme.shares(), &result, data_);
  }

  [[nodiscard]] int room_needed(const Scheme& scheme, const Metric& /*metric*/) const override {
    // Cloning a many-vector may be a collective call, so this rank's length must not decide it.
    return (Nested || exceeds_caches_) && gains_from_folding_k(scheme) ? 1 : 0;
  }

  void ends_gram(const Ends& ends, const Metric& metric, N_Vector /*scratch*/,
                 real* result) override {
    if (short_counts_ > 0 && metric.weights == nullptr) {
      const Array array(parts_.front());
      kernels_.for_short.ends_gram(array.data(ends), array.length(ends.y), result);
    } else {
      ends_gram_of_parts(ends, metric, result);
    }
    if (ends.before != nullptr) return;
    result[packed(1, 0)] = result[packed(1, 1)] = result[packed(2, 1)] = 0;
  }

  void ends_move(const Ends& ends, real x1, real x2) override {
    for_parts([&](Array array) {
      const std::size_t length = array.length(ends.y);
      const MoveTask task{array.data(ends), x1, x2, array.data(ends.spare),
                          exceeds_caches_ && !is_short(length)};
      if (is_short(length)) return kernels_.ends_move(task, {0, length});
      for_threads(array.team(), length,
                  [&](int /*member*/, Range range) { kernels_.ends_move(task, range); });
    });
  }

  void ends_shift(const Ends& ends, N_Vector base, real x1, real x2, N_Vector out) override {
    for_parts([&](Array array) {
      const std::size_t length = array.length(out);
      const ShiftTask task{array.data(ends),
                           x1,
                           ends.before != nullptr ? x2 : 0,
                           array.data(base),
                           array.data(out),
                           exceeds_caches_ && !is_short(length)};
      for_threads(array.team(), length, [&](int /*member*/, Range range) {
        backwards(range, [&](Range chunk) { kernels_.ends_shift(task, chunk); });
      });
    });
  }

  void ends_and_gradient(const Ends& ends, N_Vector gradient, real* result) override {
    add_up(kEndsAndGradient, result, [&](Array array, real* totals) {
      const EndsTask task = array.data(ends);
      const real* g = array.data(gradient);
      products(array, ends.y, kEndsAndGradient, totals,
               [&](Range range, real* sums) { kernels_.ends_and_gradient(task, g, range, sums); });
    });
    if (ends.before != nullptr) return;
    result[packed(1, 0)] = result[packed(1, 1)] = result[packed(2, 1)] = result[packed(3, 1)] = 0;
  }

  void tent(const Tent& tent, N_Vector z) override {
    for_parts([&](Array array) {
      for_threads(array.team(), array.length(z),
                  [&](int /*member*/, Range range) { kernels_.tent(tent, array.data(z), range); });
    });
  }

 private:
  using Array = Access<Nested>;

  /// From the back, for the reason given at backwards().
  template <class Body>
  void for_parts(Body body) const {
    if constexpr (!Nested) return body(Array(parts_.front()));
    for (auto part = parts_.rbegin(); part != parts_.rend(); ++part) body(Array(*part));
  }

  /// Sums what measure(array, totals) adds to `count` totals, over the parts.
  template <class Measure>
  void add_up(int count, real* result, Measure measure) {
    std::fill_n(result, count, real(0));
    if constexpr (!Nested) return measure(Array(parts_.front()), result);
    for (auto part = parts_.rbegin(); part != parts_.rend(); ++part) {
      std::fill_n(of_part_.begin(), count, real(0));
      measure(Array(*part), of_part_.data());
      for (int j = 0; j < count; ++j) result[j] += part->factor * of_part_[j];
    }
  }

  [[gnu::noinline]] void combine_parts(N_Vector out, N_Vector base, const Terms& terms) const {
    for_parts([&](Array array) {
      const Arrays arrays = array.data(terms.vectors(), terms.size());
      const std::size_t length = array.length(out);
      CombineTask task{array.data(out), array.data_or_null(base),
                       arrays.data(),   terms.coefficients(),
                       terms.size(),    false};
      if (is_short(length)) return kernels_.combine(task, {0, length});
      task.streaming = base != out && exceeds_caches_;
      combine_long(task, array.team(), length);
    });
  }

  [[gnu::noinline]] void ends_gram_of_parts(const Ends& ends, const Metric& metric, real* result) {
    add_up(packed_size(3), result, [&](Array array, real* totals) {
      const EndsTask task = array.data(ends);
      const real* weights = array.data_or_null(metric.weights);
      products(array, ends.y, packed_size(3), totals,
               [&](Range range, real* sums) { kernels_.ends_gram(task, weights, range, sums); });
    });
  }

  [[gnu::noinline]] void combine_long(const CombineTask& task, const Team& team,
                                      std::size_t length) const {
    for_threads(team, length, [&](int /*member*/, Range range) {
      if (!task.streaming) return kernels_.combine(task, range);
      backwards(range, [&](Range chunk) { kernels_.combine(task, chunk); });
    });
  }

  /// Writing K and reading it again takes two streams, in place of one for each of its slopes.
  static bool gains_from_folding_k(const Scheme& scheme) {
    const auto is_used = [](real k) { return k != 0; };
    return std::count_if(scheme.k(), scheme.k() + scheme.size(), is_used) > 2;
  }

  /// While the slopes are at hand for the Gram matrix, this also folds them into what the update
  /// needs, which then reads one or two arrays from memory and not one for each stage.
  [[gnu::noinline]] void sums_of_parts(const Scheme& scheme, const N_Vector* vectors,
                                       bool with_state, const Metric& metric, const Room& room,
                                       Sums& result) {
    const int count = scheme.size() + (with_state ? 1 : 0);
    Folds folds;
    if (exceeds_caches_ && room.slopes && scheme.size() > 3) {
      for (const Span& span : scheme.spans()) {
        keep_span(vectors[span.pivot]);
        if (std::all_of(span.others.begin(), span.others.end(), [](real x) { return x == 0; })) {
          continue;
        }
        folds.add(vectors[span.pivot], span.others.data(), scheme.size())[span.pivot] = 1;
      }
    } else if (!room.slopes && room.scratch != nullptr && exceeds_caches_ &&
               gains_from_folding_k(scheme)) {
      keep_k(room.scratch);
      folds.add(room.scratch, scheme.k(), scheme.size());
    }
    if (folds.count == 0) {
      gram(vectors, count, metric, nullptr, gram_.data());
    } else {
      gram_and_folds(vectors, count, metric, folds, !room.slopes);
    }
    result = scheme.sums(gram_.data(), with_state);
  }

  void gram_and_folds(const N_Vector* vectors, int count, const Metric& metric, const Folds& folds,
                      bool streaming) {
    add_up(packed_size(count), gram_.data(), [&](Array array, real* totals) {
      const Arrays arrays = array.data(vectors, count);
      const std::array<real*, 2> out = {array.data(folds.out[0]), array.data_or_null(folds.out[1])};
      const std::array<const real*, 2> coefficients = {folds.coefficients[0].data(),
                                                       folds.coefficients[1].data()};
      const ProductTask task{arrays.data(), count, array.data_or_null(metric.weights)};
      const FoldTask fold{folds.count, out.data(), coefficients.data(), streaming};
      products(array, vectors[0], packed_size(count), totals,
               [&](Range range, real* sums) { kernels_.gram_and_folds(task, fold, range, sums); });
    });
  }

  /// Adds what kernel(range, sums) gives over the array to `count` totals.
  template <class Kernel>
  void products(Array array, N_Vector like, int count, real* totals, Kernel kernel) {
    const std::size_t length = array.length(like);
    if (!is_short(length)) return products_long(kernel, array.team(), length, count, totals);
    if (length > 0) kernel(Range{0, length}, totals);
  }

  /// Adds up the pieces with compensation, and the threads in a fixed order, so that the error does
  /// not grow with the length and a run repeats itself to the bit.
  template <class Kernel>
  [[gnu::noinline]] void products_long(Kernel kernel, const Team& team, std::size_t length,
                                       int count, real* result) {
    constexpr std::size_t kPiece = 8192;
    for_threads(team, length, [&](int member, Range range) {
      Total* totals = &totals_[member * stride_];
      real* partial = &partial_[member * stride_];
      std::fill_n(totals, count, Total());
      backwards(range, [&](Range chunk) {
        in_pieces(chunk, kPiece, [&](Range piece) {
          std::fill_n(partial, count, real(0));
          kernel(piece, partial);
          for (int j = 0; j < count; ++j) totals[j].add(partial[j]);
        });
      });
    });
    for (int member = 0; member < team.size_for(length); ++member) {
      for (int j = 0; j < count; ++j) result[j] += totals_[member * stride_ + j].value();
    }
  }

  const Kernels& kernels_;
  std::vector<Part> parts_;
  Shape shape_;
  int threads_ = 1;
  bool exceeds_caches_ = false;
  int short_counts_ = 0;  ///< fewer vectors than this go to the short kernels
  std::size_t data_ = 0;
  int created_ = 0;
  std::size_t stride_ = 0;
  std::vector<Total> totals_;
  std::vector<real> partial_, of_part_, gram_;
};

}  // namespace

std::unique_ptr<Backend> make_tuned_backend(const Layout& layout) {
  if (layout.shape().structure == 0) return std::make_unique<TunedBackend<false>>(layout);
  return std::make_unique<TunedBackend<true>>(layout);
}

}  // namespace rfrk::detail
