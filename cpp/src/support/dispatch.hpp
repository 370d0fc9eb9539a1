// The choice of instruction set, made once per process.
#pragma once

#include <string>
#include <vector>

#include "kernels/kernels.hpp"

namespace fastswarm::detail {

enum class InstructionSet { baseline, avx2, avx512 };

/// The widest that the processor has, unless FASTSWARM_ISA names another.
InstructionSet instruction_set();
/// The names of those that the processor has, in the order of the enumeration.
std::vector<std::string> usable_instruction_sets();

/// The copy of `name` that was compiled for instruction_set().
#ifdef FASTSWARM_X86_KERNELS
#define FASTSWARM_FOR_THIS_PROCESSOR(name)                    \
  (instruction_set() == InstructionSet::avx512 ? avx512::name \
   : instruction_set() == InstructionSet::avx2 ? avx2::name   \
                                               : baseline::name)
#else
#define FASTSWARM_FOR_THIS_PROCESSOR(name) (static_cast<void>(instruction_set()), baseline::name)
#endif

const Kernels& kernels();

}  // namespace fastswarm::detail
