// Fused loops over arrays, one set for each instruction set.
#pragma once

#include <sundials/sundials_types.h>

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

/// Each product kernel adds to its totals.
struct Kernels {
  using Products = void (*)(const ProductTask&, Range, sunrealtype*);

  const char* name;
  void (*combine)(const CombineTask&, Range);
  Products gram;         ///< all pairs, packed row by row
  Products last_row;     ///< the last array with each of the others; unweighted
  Products sensitivity;  ///< the sum of (x y)^2 over two arrays

  /// The packed Gram matrix of (d1, d2, y), weighted unless `weights` is null.
  void (*ends_gram)(const EndsTask&, const sunrealtype* weights, Range, sunrealtype*);
  void (*ends_move)(const MoveTask&, Range);
};

extern const Kernels baseline_kernels;
extern const Kernels avx2_kernels;
extern const Kernels avx512_kernels;

/// The sets that this processor can run, the widest first; null past the last.
const Kernels* supported_kernels(int rank);

}  // namespace rfrk::detail
