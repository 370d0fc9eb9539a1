// What a traced program is made of, as tables of functions for each instruction set.
//
// A pack is one value for each of eight particles. No operation looks across a pack, so a
// particle's result does not depend on its lane or on its neighbours.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/kernels.hpp"

namespace fastswarm::detail {

struct alignas(64) Pack {
  double lanes[row_lanes];
};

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
  op_elementary               ///< the first in the table of Elementary
};

/// What becomes of t = a + b, a - b, a * b or a / b, without a trip through memory.
enum class Then : std::uint8_t { add_c, subtract_c, multiply_c, divide_c, from_c, into_c, square };

constexpr std::uint8_t fused(std::uint8_t first, Then then) {
  return static_cast<std::uint8_t>(op_fused + 7 * first + static_cast<int>(then));
}

/// `count` packs in a row. Strides are in packs.
struct Strip {
  Pack* out;
  const Pack* in[3];
  std::ptrdiff_t out_stride;
  std::ptrdiff_t strides[3];
  std::size_t count;
};

using Loop = void (*)(const Strip&);

/// One operation on single numbers. Places are in bytes from the start of the workspace, and each
/// holds the packs side by side. For op_number, in[0] is the number of a constant.
struct Step {
  std::uint32_t op;
  std::uint32_t out;
  std::uint32_t in[3];
};

/// The ways to reduce a run of numbers. A dot is the sum of products of two operands.
enum class Fold : std::uint8_t { sum, product, least, most, dot };

struct Elementary {
  const char* name;  ///< as in NumPy or scipy.special
  Loop loop;
};

struct ElementaryTable {
  const Elementary* entries;
  std::size_t count;
  /// out[i] = the sum over j < columns of matrix[i * columns + j] * in[0][j].
  void (*product)(const Strip&, const double* matrix, std::size_t columns);
};

struct ArithmeticTable {
  Loop loops[op_number];
  /// The second is for most_packs, and the first for any number.
  void (*run_steps[2])(const Step* first, const Step* last, Pack* workspace, std::size_t packs,
                       const double* constants, const Elementary*);
  /// By Fold: reduces every `run` elements to one of `out`, which is the start of the whole result.
  /// The strip begins at element `first`.
  void (*folds[5])(const Strip&, std::size_t first, std::size_t run);
  /// out[i] = values[i * step], in every lane.
  void (*spread)(Pack* out, const double* values, std::ptrdiff_t step, std::size_t count);
  /// out[i] = from[places[i]].
  void (*gather)(Pack* out, const Pack* from, const std::uint32_t* places, std::size_t count);
  /// out[j * stride] = coordinate j of eight aligned rows, up to the end of their padding.
  void (*transpose)(const double* const* points, std::size_t dimension, Pack* out,
                    std::size_t stride);
};

}  // namespace fastswarm::detail
