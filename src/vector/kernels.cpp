// Compiled once for each instruction set, with RFRK_KERNELS naming the set. Nothing here may have
// external linkage or instantiate a library template: the linker could hand that code, with its
// instructions, to a processor that lacks them.
#include "vector/kernels.hpp"

#include <cstdint>
#include <type_traits>

#if defined(__SSE2__) && !defined(SUNDIALS_EXTENDED_PRECISION)
#define RFRK_STREAMING_STORES
#include <immintrin.h>
#endif

#ifndef RFRK_KERNELS
#define RFRK_KERNELS baseline_kernels
#endif

// NOLINTBEGIN(modernize-avoid-c-arrays): std::array is such a template
namespace rfrk::detail {
namespace {

using real = sunrealtype;
using std::size_t;

// kTile is the side of the largest square of running sums that fits in the registers.
#if defined(__AVX512F__)
constexpr const char* kName = "AVX-512";
constexpr size_t kBytes = 64;
constexpr int kTile = 4;
#elif defined(__AVX2__)
constexpr const char* kName = "AVX2";
constexpr size_t kBytes = 32;
constexpr int kTile = 3;
#else
constexpr const char* kName = "baseline";
constexpr size_t kBytes = 16;
constexpr int kTile = 3;
#endif

/// The side of the largest triangle of running sums that is taken in one pass.
constexpr int kTriangle = kTile + 2;

template <size_t Bytes>
struct Lanes {
#ifdef SUNDIALS_EXTENDED_PRECISION
  using Type = real;
#else
  typedef real Type __attribute__((vector_size(Bytes)));  // NOLINT(modernize-use-using): GCC
#endif
};
using Pack = Lanes<kBytes>::Type;
constexpr size_t kWidth = sizeof(Pack) / sizeof(real);

template <class Value>
Value load(const real* from) {
  Value value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

template <class Value>
void store(real* to, Value value) {
  __builtin_memcpy(to, &value, sizeof value);
}

/// Stores an aligned pack past the caches, which saves reading the old contents from memory.
void stream(real* to, Pack value) {
#ifndef RFRK_STREAMING_STORES
  store(to, value);
#elif defined(__AVX512F__)
  _mm512_stream_si512(reinterpret_cast<__m512i*>(to), reinterpret_cast<__m512i>(value));
#elif defined(__AVX2__)
  _mm256_stream_si256(reinterpret_cast<__m256i*>(to), reinterpret_cast<__m256i>(value));
#else
  _mm_stream_si128(reinterpret_cast<__m128i*>(to), reinterpret_cast<__m128i>(value));
#endif
}

void finish_streaming() {
#ifdef RFRK_STREAMING_STORES
  _mm_sfence();
#endif
}

/// The sum of a pack's lanes.
template <class Value>
real fold(Value value) {
  if constexpr (sizeof(Value) == sizeof(real)) {
    return value;
  } else if constexpr (sizeof(Value) == 2 * sizeof(real)) {
    return value[0] + value[1];
  } else {
    typename Lanes<sizeof(Value) / 2>::Type halves[2];
    __builtin_memcpy(halves, &value, sizeof value);
    return fold(halves[0] + halves[1]);
  }
}

bool is_aligned(const real* entry) {
  return reinterpret_cast<std::uintptr_t>(entry) % sizeof(Pack) == 0;
}

/// The first index of `range` at which `array` is aligned for packs. Short ranges do not gain.
size_t aligned_start(const real* array, Range range) {
  if (range.end - range.begin < 32 * kWidth) return range.begin;
  const size_t offset = reinterpret_cast<std::uintptr_t>(array + range.begin) % sizeof(Pack);
  return range.begin + (sizeof(Pack) - offset) % sizeof(Pack) / sizeof(real);
}

// ---- Linear combinations ----

constexpr int kMostTerms = 64;

/// Count is the number of terms, or -1 for task.count. The terms are summed before the base is
/// added, so that the state is rounded once.
template <int Count, bool Based, bool Short>
[[gnu::always_inline]] inline void combine_terms(const CombineTask& task, Range range) {
  constexpr int kRoom = Count < 0 ? kMostTerms : Count + 1;
  const int count = Count < 0 ? task.count : Count;
  if (Count < 0 && count < 1) return;
  const real* terms[kRoom];
  real coefficients[kRoom];
  for (int j = 0; j < count; ++j) {
    terms[j] = task.terms[j];
    coefficients[j] = task.coefficients[j];
  }
  real* const out = task.out;
  const real* const base = task.base;
  const auto entry = [&](auto sum, size_t i) {
    using Value = decltype(sum);
    if constexpr (Count != 0) sum = coefficients[0] * load<Value>(terms[0] + i);
#pragma GCC unroll 16
    for (int j = 1; j < count; ++j) sum += coefficients[j] * load<Value>(terms[j] + i);
    if constexpr (Based) sum = Count == 0 ? load<Value>(base + i) : sum + load<Value>(base + i);
    return sum;
  };
  size_t i = range.begin;
  const size_t start = Short ? range.begin : aligned_start(out, range);
  for (; i < start; ++i) out[i] = entry(real{}, i);
  if (task.streaming && is_aligned(out + i)) {
    for (; i + kWidth <= range.end; i += kWidth) stream(out + i, entry(Pack{}, i));
    finish_streaming();
  }
  for (; i + kWidth <= range.end; i += kWidth) store(out + i, entry(Pack{}, i));
  for (; i < range.end; ++i) out[i] = entry(real{}, i);
}

template <int Count, bool Based>
[[gnu::noinline]] void combine_long(const CombineTask& task, Range range) {
  combine_terms<Count, Based, false>(task, range);
}

template <int Count = 0>
void combine(const CombineTask& task, Range range) {
  constexpr int kMostUnrolled = 12;
  if constexpr (Count >= 0) {
    if (task.count != Count) return combine<(Count < kMostUnrolled ? Count + 1 : -1)>(task, range);
  }
  if (task.base != nullptr) return combine_long<Count, true>(task, range);
  combine_long<Count, false>(task, range);
}

// ---- Inner products ----

/// A rectangle of a Gram matrix. Entry (i, j) is added to totals[offset(i) + j].
struct Tile {
  const real* const* rows;
  const real* const* columns;
  const real* weights;
  real* totals;
  int stride;  ///< offset(i + 1) - offset(i) is stride + i, as in a packed matrix
};

struct NothingElse {
  template <class Value>
  void operator()(const Value* /*columns*/, size_t /*at*/) const {}
};

/// Columns = 0 stands for the triangle of the rows with themselves. also() gets each load of the
/// columns.
template <class Value, int Rows, int Columns, bool Weighted, class Also = NothingElse>
void accumulate(const Tile& tile, Range range, Also also = {}) {
  constexpr int kColumns = Columns + (Columns == 0 ? Rows : 0);
  constexpr size_t kStride = sizeof(Value) == sizeof(real) ? size_t{1} : kWidth;
  // AVX2's largest triangle of sums leaves one register free. Reading the columns again for each
  // row is faster than spilling sums, unless weights or also() need registers too.
  constexpr bool kRereads = kBytes == 32 && Columns == 0 && Rows == kTriangle && !Weighted &&
                            std::is_same_v<Also, NothingElse>;
  Value sums[Rows][kColumns] = {};
  for (size_t at = range.begin; at < range.end; at += kStride) {
    Value columns[kColumns];
#pragma GCC unroll 8
    for (int j = 0; j < kColumns; ++j) columns[j] = load<Value>(tile.columns[j] + at);
#pragma GCC unroll 8
    for (int i = 0; i < Rows; ++i) {
      if constexpr (kRereads) {
        asm volatile("" : "+r"(at));  // or the compiler keeps the earlier loads
#pragma GCC unroll 8
        for (int j = 0; j < kColumns; ++j) columns[j] = load<Value>(tile.columns[j] + at);
      }
      Value row = Columns == 0 ? columns[i % kColumns] : load<Value>(tile.rows[i] + at);
      if constexpr (Weighted) row *= load<Value>(tile.weights + at);
#pragma GCC unroll 8
      for (int j = 0; j < kColumns; ++j) {
        if (Columns != 0 || j <= i) sums[i][j] += row * columns[j];
      }
    }
    also(columns, at);
  }
#pragma GCC unroll 8
  for (int i = 0; i < Rows; ++i) {
    real* const totals = tile.totals + i * tile.stride + i * (i - 1) / 2;
#pragma GCC unroll 8
    for (int j = 0; j < kColumns; ++j) {
      if (Columns != 0 || j <= i) totals[j] += fold(sums[i][j]);
    }
  }
}

/// Runs the instance for `rows` <= Rows rows, on packs as far as they go.
template <int Rows, int Columns>
void run_tile(const Tile& tile, int rows, Range range) {
  if constexpr (Rows > 1) {
    if (rows < Rows) return run_tile<Rows - 1, Columns>(tile, rows, range);
  }
  const auto run = [&](auto value, Range part) {
    using Value = decltype(value);
    if (part.begin == part.end) return;
    if (tile.weights != nullptr) return accumulate<Value, Rows, Columns, true>(tile, part);
    accumulate<Value, Rows, Columns, false>(tile, part);
  };
  const size_t split = range.end - (range.end - range.begin) % kWidth;
  run(Pack{}, {range.begin, split});
  run(real{}, {split, range.end});
}

/// Cuts `range` into aligned blocks. Short sums in each lane keep the rounding error from growing
/// with the length, and a block stays in cache while the tiles of a large matrix pass over it.
template <class Body>
void for_blocks(const real* array, Range range, size_t packs, Body body) {
  size_t begin = aligned_start(array, range);
  if (begin > range.begin) body(Range{range.begin, begin});
  while (begin < range.end) {
    const size_t end = range.end - begin > packs * kWidth ? begin + packs * kWidth : range.end;
    body(Range{begin, end});
    begin = end;
  }
}

void gram(const ProductTask& task, Range range, real* totals) {
  const real* const* arrays = task.arrays;
  const int n = task.count;
  if (n <= kTriangle) {
    return for_blocks(arrays[0], range, 256, [&](Range block) {
      run_tile<kTriangle, 0>({arrays, arrays, task.weights, totals, 1}, n, block);
    });
  }
  for_blocks(arrays[0], range, 64, [&](Range block) {
    for (int i = 0; i < n; i += kTile) {
      const int rows = n - i < kTile ? n - i : kTile;
      for (int j = 0; j <= i; j += kTile) {
        const Tile tile{arrays + i, arrays + j, task.weights, totals + i * (i + 1) / 2 + j, i + 1};
        if (j < i) {
          run_tile<kTile, kTile>(tile, rows, block);
        } else {
          run_tile<kTile, 0>(tile, rows, block);
        }
      }
    }
  });
}

/// All in one loop, so that memory is read and written at an even pace.
// NOLINTBEGIN(readability-non-const-parameter): the tile writes to the totals
template <int Rows, int Folds, bool Weighted>
[[gnu::noinline]] void fold_in_pass(const ProductTask& task, const FoldTask& folds, Range range,
                                    real* totals) {
  // Copies, which the stores cannot alias.
  const real* arrays[Rows];
  real* out[Folds];
  real coefficients[Folds][Rows];
  for (int j = 0; j < Rows; ++j) arrays[j] = task.arrays[j];
  for (int n = 0; n < Folds; ++n) {
    out[n] = folds.out[n];
    for (int j = 0; j < Rows; ++j) coefficients[n][j] = folds.coefficients[n][j];
  }
  const Tile tile{arrays, arrays, task.weights, totals, 1};
  for_blocks(out[0], range, 256, [&](Range block) {
    const bool streaming = Folds == 1 && folds.streaming && is_aligned(out[0] + block.begin);
    const auto write = [&](const auto* columns, size_t at) {
#pragma GCC unroll 2
      for (int n = 0; n < Folds; ++n) {
        auto sum = coefficients[n][0] * columns[0];
#pragma GCC unroll 8
        for (int j = 1; j < Rows; ++j) sum += coefficients[n][j] * columns[j];
        if constexpr (sizeof sum == sizeof(Pack)) {
          if (streaming) return stream(out[n] + at, sum);
        }
        store(out[n] + at, sum);
      }
    };
    const size_t split = block.end - (block.end - block.begin) % kWidth;
    accumulate<Pack, Rows, 0, Weighted>(tile, {block.begin, split}, write);
    if (split < block.end) accumulate<real, Rows, 0, Weighted>(tile, {split, block.end}, write);
  });
  if (folds.streaming) finish_streaming();
}
// NOLINTEND(readability-non-const-parameter)

/// For any number of arrays: each block is folded while it is in cache.
void fold_in_blocks(const ProductTask& task, const FoldTask& folds, Range range, real* totals) {
  const real* terms[2][kMostTerms];
  real coefficients[2][kMostTerms];
  CombineTask tasks[2];
  for (int n = 0; n < folds.count; ++n) {
    tasks[n] = {folds.out[n], nullptr, terms[n], coefficients[n], 0, folds.streaming};
    for (int j = 0; j < task.count; ++j) {
      if (folds.coefficients[n][j] == 0) continue;
      terms[n][tasks[n].count] = task.arrays[j];
      coefficients[n][tasks[n].count++] = folds.coefficients[n][j];
    }
  }
  for_blocks(folds.out[0], range, 4096 / sizeof(Pack), [&](Range block) {
    gram(task, block, totals);
    for (int n = 0; n < folds.count; ++n) combine(tasks[n], block);
  });
}

template <int Rows = 4>
void gram_and_folds(const ProductTask& task, const FoldTask& folds, Range range, real* totals) {
  if constexpr (Rows > kTriangle) {
    fold_in_blocks(task, folds, range, totals);
  } else if (task.count != Rows) {
    gram_and_folds<Rows + 1>(task, folds, range, totals);
  } else if (task.weights != nullptr) {
    (folds.count == 1 ? fold_in_pass<Rows, 1, true> : fold_in_pass<Rows, 2, true>)(task, folds,
                                                                                   range, totals);
  } else {
    (folds.count == 1 ? fold_in_pass<Rows, 1, false> : fold_in_pass<Rows, 2, false>)(task, folds,
                                                                                     range, totals);
  }
}

template <int Columns = kTile>
void run_row(const Tile& tile, int columns, Range range) {
  if constexpr (Columns > 1) {
    if (columns < Columns) return run_row<Columns - 1>(tile, columns, range);
  }
  run_tile<1, Columns>(tile, 1, range);
}

void last_row(const ProductTask& task, Range range, real* totals) {
  const int n = task.count - 1;
  for_blocks(task.arrays[n], range, 256, [&](Range block) {
    for (int j = 0; j < n; j += kTile) {
      run_row({task.arrays + n, task.arrays + j, nullptr, totals + j, 0}, n - j, block);
    }
  });
}

void sensitivity(const ProductTask& task, Range range, real* totals) {
  const auto term = [&](auto product, size_t i) {
    using Value = decltype(product);
    product = load<Value>(task.arrays[0] + i) * load<Value>(task.arrays[1] + i);
    return product * product;
  };
  Pack sum{};
  size_t i = range.begin;
  for (; i + kWidth <= range.end; i += kWidth) sum += term(Pack{}, i);
  *totals += fold(sum);
  for (; i < range.end; ++i) *totals += term(real{}, i);
}

// ---- A step's ends ----

template <class Value>
struct Differences {
  Differences(const EndsTask& ends, size_t i) : y(load<Value>(ends.y + i)) {
    const auto last = load<Value>(ends.last + i);
    d1 = y - last;
    d2 = d1 - ends.ratio * (last - load<Value>(ends.before + i));
  }
  Value y, d1, d2;
};

template <class Value, bool Weighted>
void accumulate_ends(const EndsTask& ends, const real* weights, Range range, real* totals) {
  constexpr size_t kStride = sizeof(Value) == sizeof(real) ? size_t{1} : kWidth;
  if (range.begin == range.end) return;
  Value sums[6] = {};
  for (size_t at = range.begin; at < range.end; at += kStride) {
    const Differences<Value> entry(ends, at);
    const Value columns[3] = {entry.d1, entry.d2, entry.y};
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      Value row = columns[i];
      if constexpr (Weighted) row *= load<Value>(weights + at);
#pragma GCC unroll 3
      for (int j = 0; j <= i; ++j) sums[i * (i + 1) / 2 + j] += row * columns[j];
    }
  }
#pragma GCC unroll 6
  for (int j = 0; j < 6; ++j) totals[j] += fold(sums[j]);
}

template <bool Weighted = false>
void ends_gram(const EndsTask& ends, const real* weights, Range range, real* totals) {
  if constexpr (!Weighted) {
    if (weights != nullptr) return ends_gram<true>(ends, weights, range, totals);
  }
  for_blocks(ends.y, range, 256, [&](Range block) {
    const size_t split = block.end - (block.end - block.begin) % kWidth;
    accumulate_ends<Pack, Weighted>(ends, weights, {block.begin, split}, totals);
    accumulate_ends<real, Weighted>(ends, weights, {split, block.end}, totals);
  });
}

/// out[i] = entry(value, i), where `value` is a number or a pack and only gives the type.
template <class Entry>
[[gnu::always_inline]] inline void write_entries(real* out, bool streaming, Range range,
                                                 Entry entry) {
  size_t i = range.begin;
  for (const size_t start = aligned_start(out, range); i < start; ++i) out[i] = entry(real{}, i);
  if (streaming && is_aligned(out + i)) {
    for (; i + kWidth <= range.end; i += kWidth) stream(out + i, entry(Pack{}, i));
    finish_streaming();
  }
  for (; i + kWidth <= range.end; i += kWidth) store(out + i, entry(Pack{}, i));
  for (; i < range.end; ++i) out[i] = entry(real{}, i);
}

void ends_move(const MoveTask& shared, Range range) {
  const MoveTask task = shared;  // which the stores below cannot alias
  write_entries(task.copy, task.streaming, range, [&](auto y, size_t i) {
    const Differences<decltype(y)> entry(task.ends, i);
    y = entry.y + (task.x1 * entry.d1 + task.x2 * entry.d2);
    store(task.ends.y + i, y);
    return y;
  });
}

void ends_shift(const ShiftTask& shared, Range range) {
  const ShiftTask task = shared;  // which the stores below cannot alias
  write_entries(task.out, task.streaming, range, [&](auto value, size_t i) {
    using Value = decltype(value);
    const Differences<Value> entry(task.ends, i);
    return load<Value>(task.base + i) + (task.x1 * entry.d1 + task.x2 * entry.d2);
  });
}

template <class Value>
void accumulate_with_gradient(const EndsTask& ends, const real* gradient, Range range,
                              real* totals) {
  constexpr size_t kStride = sizeof(Value) == sizeof(real) ? size_t{1} : kWidth;
  if (range.begin == range.end) return;
  Value sums[10] = {};
  for (size_t at = range.begin; at < range.end; at += kStride) {
    const Differences<Value> entry(ends, at);
    const auto g = load<Value>(gradient + at);
    const Value change = g * entry.y;
    const Value left[10] = {entry.d1, entry.d2, entry.d2, entry.y, entry.y,
                            entry.y,  g,        g,        g,       change};
    const Value right[10] = {entry.d1, entry.d1, entry.d2, entry.d1, entry.d2,
                             entry.y,  entry.d1, entry.d2, g,        change};
#pragma GCC unroll 10
    for (int j = 0; j < 10; ++j) sums[j] += left[j] * right[j];
  }
#pragma GCC unroll 10
  for (int j = 0; j < 10; ++j) totals[j] += fold(sums[j]);
}

void ends_and_gradient(const EndsTask& ends, const real* gradient, Range range, real* totals) {
  for_blocks(ends.y, range, 256, [&](Range block) {
    const size_t split = block.end - (block.end - block.begin) % kWidth;
    accumulate_with_gradient<Pack>(ends, gradient, {block.begin, split}, totals);
    accumulate_with_gradient<real>(ends, gradient, {split, block.end}, totals);
  });
}

// ---- Unrelated numbers ----

/// Each entry must be rounded in the same way wherever it lies, so no product is fused with a sum.
template <class Value>
Value rounded(Value value) {
#if defined(__x86_64__) && !defined(SUNDIALS_EXTENDED_PRECISION)
  asm("" : "+x"(value));
#else
  asm("" : "+m"(value));
#endif
  return value;
}

template <class Value, int Packs>
void fold_tent(const Tent tent, real* z) {
  constexpr size_t kStride = sizeof(Value) == sizeof(real) ? size_t{1} : kWidth;
  Value values[Packs];
#pragma GCC unroll 8
  for (int j = 0; j < Packs; ++j) values[j] = load<Value>(z + j * kStride);
  for (int n = 0; n < tent.times; ++n) {
#pragma GCC unroll 8
    for (int j = 0; j < Packs; ++j) {
      const Value x = rounded(tent.scale * values[j]) + tent.shift;
      values[j] = 1 - rounded(tent.height * (x < 0 ? -x : x));
    }
  }
#pragma GCC unroll 8
  for (int j = 0; j < Packs; ++j) store(z + j * kStride, values[j]);
}

void tent(const Tent& task, real* z, Range range) {
  constexpr int kPacks = 8;  // whose operations overlap
  size_t i = range.begin;
  for (; i + kPacks * kWidth <= range.end; i += kPacks * kWidth)
    fold_tent<Pack, kPacks>(task, z + i);
  for (; i < range.end; ++i) fold_tent<real, 1>(task, z + i);
}

// ---- Short arrays ----

size_t length_of(N_Vector v) { return *static_cast<const sunindextype*>(v->content); }

real* array_of(N_Vector v, size_t data) {
  return *reinterpret_cast<real**>(static_cast<char*>(v->content) + data);
}

template <int Count>
void combine_short(N_Vector out, N_Vector base, const real* coefficients, const N_Vector* terms,
                   size_t data) {
  const real* arrays[Count + 1];
  for (int j = 0; j < Count; ++j) arrays[j] = array_of(terms[j], data);
  combine_terms<Count, true, true>(
      {array_of(out, data), array_of(base, data), arrays, coefficients, Count, false},
      {0, length_of(out)});
}

template <int Count>
[[gnu::flatten]] void sums_short(const N_Vector* vectors, const void* shares, void* sums,
                                 size_t data) {
  const real* arrays[Count];
  for (int j = 0; j < Count; ++j) arrays[j] = array_of(vectors[j], data);
  real products[Count * (Count + 1) / 2] = {};
  const Tile tile{arrays, arrays, nullptr, products, 1};
  const size_t length = length_of(vectors[0]);
  const size_t split = length - length % kWidth;
  if (split > 0) accumulate<Pack, Count, 0, false>(tile, {0, split});
  if (split < length) accumulate<real, Count, 0, false>(tile, {split, length});

  constexpr size_t kAll = ShortKernels::kSums * sizeof(real);
  using Some = Lanes<(kBytes < kAll ? kBytes : kAll)>::Type;
#pragma GCC unroll 8
  for (size_t at = 0; at < ShortKernels::kSums; at += sizeof(Some) / sizeof(real)) {
    Some halves[2] = {};
#pragma GCC unroll 32
    for (int j = 0; j < Count * (Count + 1) / 2; ++j) {
      const real* share = static_cast<const real*>(shares) + j * ShortKernels::kSums;
      halves[j % 2] += load<Some>(share + at) * products[j];
    }
    store(static_cast<real*>(sums) + at, halves[0] + halves[1]);
  }
}

[[gnu::flatten]] void ends_gram_short(const EndsTask& ends, size_t length, real* gram) {
  real products[6] = {};
  const size_t split = length - length % kWidth;
  accumulate_ends<Pack, false>(ends, nullptr, {0, split}, products);
  accumulate_ends<real, false>(ends, nullptr, {split, length}, products);
  for (int j = 0; j < 6; ++j) gram[j] = products[j];
}

constexpr ShortKernels kShort = {
    {combine_short<0>, combine_short<1>, combine_short<2>, combine_short<3>, combine_short<4>,
     combine_short<5>, combine_short<6>},
    {nullptr, sums_short<1>, sums_short<2>, sums_short<3>, sums_short<4>, sums_short<5>,
     sums_short<6>},
    ends_gram_short};

}  // namespace

const Kernels RFRK_KERNELS = {kName,       combine<>,         gram,        last_row,
                              sensitivity, gram_and_folds<>,  ends_gram<>, ends_move,
                              ends_shift,  ends_and_gradient, tent,        kShort};

}  // namespace rfrk::detail
// NOLINTEND(modernize-avoid-c-arrays)
