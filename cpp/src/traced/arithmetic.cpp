// Compiled once per instruction set, without fused multiply-adds.
#include <utility>

#include "traced/packs.hpp"

namespace fastswarm::detail::FASTSWARM_ISA {
namespace {

using std::size_t;

template <int Op>
void loop(const Strip& strip) {
  map_strip(strip, [](Vector a, Vector b, Vector c) { return apply<Op>(a, b, c); });
}

template <int Op>
FASTSWARM_INLINE void take_step(const Step& step, char* workspace, size_t packs,
                                const double* constants) {
  const auto at = [&](std::uint32_t place) { return reinterpret_cast<double*>(workspace + place); };
  double* const out = at(step.out);
  if constexpr (Op >= op_number) {
    const Vector value = splat(Op == op_number ? constants[step.in[0]] : *at(step.in[0]));
    for (size_t j = 0; j < packs * row_lanes; j += width) store(out + j, value);
  } else {
    const double *const a = at(step.in[0]), *const b = at(step.in[1]), *const c = at(step.in[2]);
    for (size_t j = 0; j < packs * row_lanes; j += width)
      store(out + j, apply<Op>(load(a + j), load(b + j), load(c + j)));
  }
}

// Compilers do not reliably make a jump table of anything but a written switch.
// clang-format off
#define FASTSWARM_CASE(op) case (op): take_step<(op)>(*step, bytes, packs, constants); break;
#define FASTSWARM_FOUR_CASES(op) \
  FASTSWARM_CASE(op) FASTSWARM_CASE((op) + 1) FASTSWARM_CASE((op) + 2) FASTSWARM_CASE((op) + 3)
#define FASTSWARM_TWELVE_CASES(op) \
  FASTSWARM_FOUR_CASES(op) FASTSWARM_FOUR_CASES((op) + 4) FASTSWARM_FOUR_CASES((op) + 8)
// clang-format on

/// With the most packs, their number is a constant, and the loops over them unroll.
template <bool Full>
void run_steps(const Step* step, const Step* last, double* workspace, size_t given,
               const double* constants, const Loop* calls) {
  const size_t packs = Full ? most_packs : given;
  char* const bytes = reinterpret_cast<char*>(workspace);
  const auto at = [&](std::uint32_t place) { return reinterpret_cast<double*>(bytes + place); };
  for (; step != last; ++step) {
    static_assert(op_elementary == 48, "each operation below it needs a case");
    switch (step->op) {
      FASTSWARM_TWELVE_CASES(0)
      FASTSWARM_TWELVE_CASES(12)
      FASTSWARM_TWELVE_CASES(24)
      FASTSWARM_TWELVE_CASES(36)
      default:
        calls[step->op - op_elementary]({at(step->out),
                                         {at(step->in[0]), at(step->in[1]), at(step->in[2])},
                                         row_lanes,
                                         {row_lanes, row_lanes, row_lanes},
                                         packs});
    }
  }
}

template <bool Products>
void running_sum(const Strip& shared) {
  Strip s = shared;
  Vector sums[parts], terms[parts];
  for (size_t k = 0; k < parts; ++k) sums[k] = terms[k] = splat(-0.0);
  for (size_t i = 0; i < s.count; ++i, s.in[0] += s.strides[0], s.in[1] += s.strides[1]) {
    for (size_t k = 0; k < parts; ++k) {
      sums[k] += terms[k];
      terms[k] = Products ? part_of(s.in[0], k) * part_of(s.in[1], k) : part_of(s.in[0], k);
    }
  }
  for (size_t k = 0; k < parts; ++k) {
    set_part(s.out, k, sums[k]);
    set_part(s.out + row_lanes, k, terms[k]);
  }
}

void spread(double* out, const double* values, size_t count) {
#pragma GCC unroll 4
  for (size_t i = 0; i < count; ++i) {
    const Vector value = splat(values[i]);
    for (size_t k = 0; k < parts; ++k) set_part(out + i * row_lanes, k, value);
  }
}

/// Each round deals the lanes of two rows out alternately. After log2(width) rounds, the rows have
/// become the columns.
FASTSWARM_INLINE void transpose_square(Vector (&rows)[width]) {
#pragma GCC unroll 3
  for (size_t round = 1; round < width; round *= 2) {
    Vector dealt[width];
#pragma GCC unroll 4
    for (size_t i = 0; i < width / 2; ++i) {
      const auto [early, late] = interleave(rows[i], rows[i + width / 2]);
      dealt[2 * i] = early;
      dealt[2 * i + 1] = late;
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < width; ++i) rows[i] = dealt[i];
  }
}

void transpose(const double* const* points, size_t dimension, double* out, size_t stride) {
  for (size_t k = 0; k < parts; ++k) {
    for (size_t j = 0; j < dimension; j += width) {
      Vector rows[width];
#pragma GCC unroll 8
      for (size_t i = 0; i < width; ++i) rows[i] = load(points[k * width + i] + j);
      transpose_square(rows);
#pragma GCC unroll 8
      for (size_t i = 0; i < width; ++i) set_part(out + (j + i) * stride, k, rows[i]);
    }
  }
}

void order_pairs(double* packs, const std::uint32_t* places, size_t pairs) {
  for (; pairs > 0; --pairs, places += 2) {
    double *const first = packs + places[0] * row_lanes, *const second =
                                                             packs + places[1] * row_lanes;
    for (size_t k = 0; k < parts; ++k) {
      const Vector a = part_of(first, k), b = part_of(second, k);
      const Mask swaps = (b < a) | (a != a);  // NOLINT(misc-redundant-expression)
      set_part(first, k, swaps ? b : a);
      set_part(second, k, swaps ? a : b);
    }
  }
}

template <int... Ops>
constexpr ArithmeticTable make_table(std::integer_sequence<int, Ops...>) {
  return {{loop<Ops>...},
          {run_steps<false>, run_steps<true>},
          {running_sum<false>, running_sum<true>},
          spread,
          transpose,
          order_pairs};
}

}  // namespace

extern const ArithmeticTable arithmetic;
constexpr ArithmeticTable arithmetic = make_table(std::make_integer_sequence<int, op_number>());

}  // namespace fastswarm::detail::FASTSWARM_ISA
