// Loops over packs, for the files that are compiled once per instruction set.
#pragma once

#include "kernels/simd.hpp"
#include "traced/operations.hpp"

namespace fastswarm::detail::FASTSWARM_ISA {

constexpr std::size_t parts = row_lanes / width;  ///< vectors in a pack

FASTSWARM_INLINE Vector part_of(const Pack* pack, std::size_t k) {
  return load(pack->lanes + k * width);
}
FASTSWARM_INLINE void set_part(Pack* pack, std::size_t k, Vector value) {
  store(pack->lanes + k * width, value);
}

/// The compiler drops the loads of operands that the formula does not use.
template <class Formula>
FASTSWARM_INLINE void map_strip(const Strip& shared, Formula formula) {
  Strip s = shared;  // a copy, which the stores below cannot alias
  for (std::size_t i = 0; i < s.count; ++i) {
    for (std::size_t k = 0; k < parts; ++k) {
      set_part(s.out, k, formula(part_of(s.in[0], k), part_of(s.in[1], k), part_of(s.in[2], k)));
    }
    s.out += s.out_stride;
    s.in[0] += s.strides[0];
    s.in[1] += s.strides[1];
    s.in[2] += s.strides[2];
  }
}

}  // namespace fastswarm::detail::FASTSWARM_ISA
