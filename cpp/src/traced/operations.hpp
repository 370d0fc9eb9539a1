// What a traced program is made of, as tables of functions for each instruction set.
//
// A pack is eight numbers: one element for each of eight points, or eight elements in a row for one
// point. Nothing mixes the numbers of two points, so a point's result does not depend on the
// others.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/kernels.hpp"

namespace fastswarm::detail {

/// What the lanes of a pack run across, throughout a program.
enum class Across : std::uint8_t { points, data };

/// The most packs that go through a program together. It is odd, so that the packs of one array
/// spread over the whole cache.
constexpr std::size_t most_packs = 5;

/// These round as NumPy's do. Truth values are 1 and 0.
enum Arithmetic : std::uint8_t {
  op_add,
  op_subtract,
  op_multiply,
  op_divide,
  op_copy,
  op_negative,
  op_absolute,
  op_sqrt,
  op_rint,
  op_floor,
  op_minimum,
  op_maximum,
  op_copysign,
  op_less,
  op_less_equal,
  op_equal,
  op_not_equal,
  op_where,
  op_fused,                   ///< the first of those that `fused` gives
  op_number = op_fused + 28,  ///< a constant, which only a Step can hold
  op_element,                 ///< one number of the workspace in every lane, likewise
  op_elementary               ///< the first in the table of Elementary
};

/// What becomes of t = a + b, a - b, a * b or a / b, without a trip through memory.
enum class Then : std::uint8_t { add_c, subtract_c, multiply_c, divide_c, from_c, into_c, square };

constexpr std::uint8_t fused(std::uint8_t first, Then then) {
  return static_cast<std::uint8_t>(op_fused + 7 * first + static_cast<int>(then));
}
constexpr std::uint8_t first_of(int op) { return static_cast<std::uint8_t>((op - op_fused) / 7); }
constexpr Then then_of(int op) { return static_cast<Then>((op - op_fused) % 7); }

/// Whether it takes the processor's divider, as a root does too.
constexpr bool divides(std::uint8_t op) {
  if (op < op_fused) return op == op_divide || op == op_sqrt;
  return first_of(op) == op_divide || then_of(op) == Then::divide_c || then_of(op) == Then::into_c;
}

/// Whether generated code can do it.
constexpr bool is_plain_arithmetic(std::uint8_t op) { return op < op_elementary; }

/// `count` packs in a row. Strides are in doubles. Only `out` must be aligned.
struct Strip {
  double* out;
  const double* in[3];
  std::ptrdiff_t out_stride;
  std::ptrdiff_t strides[3];
  std::size_t count;
};

using Loop = void (*)(const Strip&);

/// One operation on single numbers. Places are in bytes from the start of the workspace, and each
/// holds the packs side by side. For op_number, in[0] is an index into the constants.
struct Step {
  std::uint32_t op;
  std::uint32_t out;
  std::uint32_t in[3];
};

constexpr std::uint32_t in_bytes(std::size_t doubles) {
  return static_cast<std::uint32_t>(doubles * sizeof(double));
}

/// The ways to reduce a run of numbers. A dot is the sum of products of two operands.
enum class Fold : std::uint8_t { sum, product, least, most, dot };

/// Works on runs of `run` elements. Its strip counts elements, and begins at element `first`. The
/// `out` of a fold is the start of the whole result.
using Reduction = void (*)(const Strip&, std::size_t first, std::size_t run);

struct Elementary {
  const char* name;  ///< as in NumPy or scipy.special
  Loop loop;
};

struct ElementaryTable {
  const Elementary* entries;
  std::size_t count;
};

struct ArithmeticTable {
  Loop loops[op_number];
  /// The second is for most_packs, and the first for any number. From op_elementary on, a step is
  /// one of the `calls`.
  void (*run_steps[2])(const Step* first, const Step* last, double* workspace, std::size_t packs,
                       const double* constants, const Loop* calls);
  /// Of one operand, and of the products of two. Each leaves two packs: the sum of all terms but
  /// the last, taken in their order, and the last term, some of whose lanes may be padding.
  Loop running_sums[2];
  /// Pack i of `out` has values[i] in every lane.
  void (*spread)(double* out, const double* values, std::size_t count);
  /// The pack at out + j * stride has coordinate j of eight aligned rows, up to the end of their
  /// padding.
  void (*transpose)(const double* const* points, std::size_t dimension, double* out,
                    std::size_t stride);
  /// For each pair of places, the pack at the first gets the lanes that sort first. NaN sorts last.
  void (*order_pairs)(double* packs, const std::uint32_t* places, std::size_t pairs);
};

/// What goes from element to element. There is a table for each value of Across.
struct ReductionTable {
  Reduction folds[5];  ///< by Fold
  Reduction scans[4];  ///< likewise
  /// Ends what a running sum began, for a strip that lies within one run.
  Reduction total;
  /// Element i of `out` is the one at from + places[i].
  void (*gather)(double* out, const double* from, const std::uint32_t* places, std::size_t count);
};

/// Columns of a product that are computed together, so that the matrix is read once for all.
constexpr std::size_t product_block = 4;

struct Series {
  double* at;
  std::ptrdiff_t stride;
};

/// For `count` packs: out[m] = the sum over k < terms of columns[k] * element k of weights[m].
struct Combination {
  const Series* columns;
  std::size_t terms;
  Series weights[product_block];
  Series out[product_block];
  std::size_t count;
};

/// Which factor is single numbers, and not packs.
enum class Single : std::uint8_t { neither, columns, weights };

struct ProductTable {
  /// By Single, for one column of the result and for a block of them.
  void (*combine[3][2])(const Combination&);
};

}  // namespace fastswarm::detail
