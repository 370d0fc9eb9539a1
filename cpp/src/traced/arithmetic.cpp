// Compiled once per instruction set, without fused multiply-adds.
#include <utility>

#include "traced/packs.hpp"

namespace fastswarm::detail::FASTSWARM_ISA {
namespace {

using std::size_t;

FASTSWARM_INLINE Vector truth(Mask holds) { return holds ? splat(1) : Vector{}; }

template <int Op>
FASTSWARM_INLINE Vector apply(Vector a, Vector b, Vector c) {
  if constexpr (Op >= op_fused) {
    const Vector t = apply<(Op - op_fused) / 7>(a, b, c);
    switch (static_cast<Then>((Op - op_fused) % 7)) {
      case Then::add_c: return t + c;
      case Then::subtract_c: return t - c;
      case Then::multiply_c: return t * c;
      case Then::divide_c: return t / c;
      case Then::into_c: return c / t;
      case Then::from_c: return c - t;
      case Then::square: break;
    }
    return t * t;
  }
  switch (Op) {
    case op_add: return a + b;
    case op_subtract: return a - b;
    case op_multiply: return a * b;
    case op_divide: return a / b;
    case op_negative: return -a;
    case op_absolute: return abs(a);
    case op_sqrt: return sqrt(a);
    case op_rint: return round(a);
    case op_floor: return floor(a);
    case op_minimum: return a != a ? a : min(a, b);  // NOLINT(misc-redundant-expression)
    case op_maximum: return a != a ? a : max(a, b);  // NOLINT(misc-redundant-expression)
    case op_copysign: return with_sign_of(abs(a), b);
    case op_less: return truth(a < b);
    case op_less_equal: return truth(a <= b);
    case op_equal: return truth(a == b);
    case op_not_equal: return truth(a != b);
    case op_where: return a != 0 ? b : c;
    default: return a;
  }
}

template <int Op>
void loop(const Strip& strip) {
  map_strip(strip, [](Vector a, Vector b, Vector c) { return apply<Op>(a, b, c); });
}

template <int Op>
FASTSWARM_INLINE bool take_step(const Step& step, char* workspace, size_t packs) {
  const auto at = [&](std::uint32_t place) { return reinterpret_cast<double*>(workspace + place); };
  double* const out = at(step.out);
  const double *const a = at(step.in[0]), *const b = at(step.in[1]), *const c = at(step.in[2]);
  for (size_t j = 0; j < packs * row_lanes; j += width) {
    store(out + j, apply<Op>(load(a + j), load(b + j), load(c + j)));
  }
  return true;
}

/// With the most packs, their number is a constant, and the loops over them unroll.
template <bool Full, int... Ops>
void run_steps(const Step* step, const Step* last, Pack* workspace, size_t given,
               const double* constants, const Elementary* elementary) {
  const size_t packs = Full ? most_packs : given;
  char* const bytes = reinterpret_cast<char*>(workspace);
  const auto at = [&](std::uint32_t place) { return reinterpret_cast<Pack*>(bytes + place); };
  for (; step != last; ++step) {
    const std::uint32_t op = step->op;
    if (((op == Ops && take_step<Ops>(*step, bytes, packs)) || ...)) continue;  // becomes a switch
    if (op == op_number) {
      const Vector value = splat(constants[step->in[0]]);
      double* const out = at(step->out)->lanes;
      for (size_t j = 0; j < packs * row_lanes; j += width) store(out + j, value);
    } else {
      elementary[op - op_elementary].loop({at(step->out),
                                           {at(step->in[0]), at(step->in[1]), at(step->in[2])},
                                           1,
                                           {1, 1, 1},
                                           packs});
    }
  }
}

template <int Op, bool Products = false>
void fold_runs(const Strip& shared, size_t first, size_t run) {
  const Strip s = shared;
  const auto join = [](Vector a, Vector b) { return apply<Op>(a, b, b); };
  Pack* out = s.out + static_cast<std::ptrdiff_t>(first / run) * s.out_stride;
  size_t done = first % run;  // of the run under way
  for (size_t i = 0; i < s.count; out += s.out_stride, done = 0) {
    const size_t end = s.count - i < run - done ? s.count : i + run - done;
    for (size_t k = 0; k < parts; ++k) {
      const auto term = [&](size_t place) {
        const auto e = static_cast<std::ptrdiff_t>(place);
        const Vector a = part_of(s.in[0] + e * s.strides[0], k);
        return Products ? a * part_of(s.in[1] + e * s.strides[1], k) : a;
      };
      Vector total = term(i);
      size_t e = i + 1;
      for (; e + 4 <= end; e += 4) {  // a tree, so that one addition need not wait for the last
        total = join(total, join(join(term(e), term(e + 1)), join(term(e + 2), term(e + 3))));
      }
      for (; e < end; ++e) total = join(total, term(e));
      set_part(out, k, done == 0 ? total : join(part_of(out, k), total));
    }
    i = end;
  }
}

void spread(Pack* out, const double* values, std::ptrdiff_t step, size_t count) {
#pragma GCC unroll 4
  for (size_t i = 0; i < count; ++i, values += step) {
    const Vector value = splat(*values);
    for (size_t k = 0; k < parts; ++k) set_part(out + i, k, value);
  }
}

void gather_packs(Pack* out, const Pack* from, const std::uint32_t* places, size_t count) {
#pragma GCC unroll 4
  for (size_t i = 0; i < count; ++i) {
    const Pack* const source = from + places[i];
    for (size_t k = 0; k < parts; ++k) set_part(out + i, k, part_of(source, k));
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
      const Vector a = rows[i], b = rows[i + width / 2];
#if FASTSWARM_WIDTH == 8
      dealt[2 * i] = FASTSWARM_SHUFFLE(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
      dealt[2 * i + 1] = FASTSWARM_SHUFFLE(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
#elif FASTSWARM_WIDTH == 4
      dealt[2 * i] = FASTSWARM_SHUFFLE(a, b, 0, 4, 1, 5);
      dealt[2 * i + 1] = FASTSWARM_SHUFFLE(a, b, 2, 6, 3, 7);
#else
      dealt[2 * i] = FASTSWARM_SHUFFLE(a, b, 0, 2);
      dealt[2 * i + 1] = FASTSWARM_SHUFFLE(a, b, 1, 3);
#endif
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < width; ++i) rows[i] = dealt[i];
  }
}

void transpose(const double* const* points, size_t dimension, Pack* out, size_t stride) {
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

template <int... Ops>
constexpr ArithmeticTable make_table(std::integer_sequence<int, Ops...>) {
  return {{loop<Ops>...},
          {run_steps<false, Ops...>, run_steps<true, Ops...>},
          {fold_runs<op_add>, fold_runs<op_multiply>, fold_runs<op_minimum>, fold_runs<op_maximum>,
           fold_runs<op_add, true>},
          spread,
          gather_packs,
          transpose};
}

}  // namespace

extern const ArithmeticTable arithmetic;
constexpr ArithmeticTable arithmetic = make_table(std::make_integer_sequence<int, op_number>());

}  // namespace fastswarm::detail::FASTSWARM_ISA
