#include "support/dispatch.hpp"

#include <cstdlib>

#include "support/check.hpp"

namespace fastswarm::detail {

namespace baseline {
extern const Kernels table;
}
namespace avx2 {
extern const Kernels table;
}
namespace avx512 {
extern const Kernels table;
}

std::vector<std::string> usable_instruction_sets() {
  std::vector<std::string> names = {"baseline"};
#ifdef FASTSWARM_X86_KERNELS
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return names;
  names.emplace_back("avx2");
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl")) {
    names.emplace_back("avx512");
  }
#endif
  return names;
}

InstructionSet instruction_set() {
  static const InstructionSet chosen = [] {
    const std::vector<std::string> usable = usable_instruction_sets();
    const char* forced = std::getenv("FASTSWARM_ISA");
    if (forced == nullptr || *forced == '\0') return static_cast<InstructionSet>(usable.size() - 1);
    return static_cast<InstructionSet>(
        find_name("FASTSWARM_ISA on this processor", forced, usable));
  }();
  return chosen;
}

const Kernels& kernels() { return FASTSWARM_FOR_THIS_PROCESSOR(table); }

}  // namespace fastswarm::detail
