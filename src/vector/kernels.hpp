// Fused loops over arrays, one set for each instruction set.
#pragma once

#include <sundials/sundials_nvector.h>

#include <cstddef>

namespace rfrk::detail {

struct Range {
  std::size_t begin;
  std::size_t end;
};

/// out = base + sum of coefficients[j] terms[j]. base may be null; out may be any of the inputs.
struct CombineTask {
  sunrealtype* out;
  const sunrealtype* base;
  const sunrealtype* const* terms;
  const sunrealtype* coefficients;
  int count;
  bool streaming;  ///< out will have left the caches before it is read
};

/// Inner products of `count` arrays, weighted unless `weights` is null.
struct ProductTask {
  const sunrealtype* const* arrays;
  int count;
  const sunrealtype* weights;
};

/// One or two combinations of the arrays of a ProductTask, each with a coefficient for every array.
/// An output may be one of the arrays.
struct FoldTask {
  int count;
  sunrealtype* const* out;
  const sunrealtype* const* coefficients;
  bool streaming;  ///< there is one output, which will have left the caches before it is read
};

/// The arrays of a step's ends, with d1 = y - last and d2 = d1 - ratio (last - before).
struct EndsTask {
  sunrealtype* y;
  const sunrealtype* last;
  const sunrealtype* before;
  sunrealtype ratio;
};

/// y += x1 d1 + x2 d2, and copy = y.
struct MoveTask {
  EndsTask ends;
  sunrealtype x1, x2;
  sunrealtype* copy;
  bool streaming;  ///< copy will have left the caches before it is read
};

/// out = base + x1 d1 + x2 d2.
struct ShiftTask {
  EndsTask ends;
  sunrealtype x1, x2;
  const sunrealtype* base;
  sunrealtype* out;
  bool streaming;  ///< out will have left the caches before it is read
};

/// z = 1 - height |scale z + shift|, so many times over.
struct Tent {
  sunrealtype height, scale, shift;
  int times;
};

/// On a short array, handing over a task takes longer than the loop. These kernels take the vectors
/// themselves, whose contents start with the length and have the array at the offset `data`. There
/// is one for each number of vectors below kCounts.
struct ShortKernels {
  static constexpr int kCounts = 7;
  static constexpr int kSums = 8;

  /// out = base + sum of coefficients[j] terms[j].
  using Combine = void (*)(N_Vector out, N_Vector base, const sunrealtype* coefficients,
                           const N_Vector* terms, std::size_t data);

  /// Sets kSums numbers, to which each entry of the packed Gram matrix adds with the next kSums of
  /// `shares` as factors.
  using Sums = void (*)(const N_Vector* vectors, const void* shares, void* sums, std::size_t data);

  // NOLINTBEGIN(modernize-avoid-c-arrays): the kernels must not instantiate a library template
  Combine combine[kCounts];
  Sums sums[kCounts];
  // NOLINTEND(modernize-avoid-c-arrays)

  /// Sets the packed Gram matrix of (d1, d2, y).
  void (*ends_gram)(const EndsTask&, std::size_t length, sunrealtype* gram);
};

/// Each product kernel adds to its totals.
struct Kernels {
  using Products = void (*)(const ProductTask&, Range, sunrealtype*);

  const char* name;
  void (*combine)(const CombineTask&, Range);
  Products gram;         ///< all pairs, packed row by row
  Products last_row;     ///< the last array with each of the others; unweighted
  Products sensitivity;  ///< the sum of (x y)^2 over two arrays

  /// gram(), and the folds while the arrays are at hand.
  void (*gram_and_folds)(const ProductTask&, const FoldTask&, Range, sunrealtype*);

  /// The packed Gram matrix of (d1, d2, y), weighted unless `weights` is null.
  void (*ends_gram)(const EndsTask&, const sunrealtype* weights, Range, sunrealtype*);
  void (*ends_move)(const MoveTask&, Range);
  void (*ends_shift)(const ShiftTask&, Range);

  /// The same matrix, unweighted, and then a gradient's products with d1, d2 and itself, and its
  /// sensitivity at y.
  void (*ends_and_gradient)(const EndsTask&, const sunrealtype* gradient, Range, sunrealtype*);

  void (*tent)(const Tent&, sunrealtype* z, Range);

  ShortKernels for_short;
};

extern const Kernels baseline_kernels;
extern const Kernels avx2_kernels;
extern const Kernels avx512_kernels;

/// The sets that this processor can run, the widest first; null past the last.
const Kernels* supported_kernels(int rank);

}  // namespace rfrk::detail
