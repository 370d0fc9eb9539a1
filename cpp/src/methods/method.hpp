// Checking a Method, and describing it as records.
#pragma once

#include <cstddef>

#include "fastswarm/method.hpp"
#include "support/archive.hpp"

namespace fastswarm::detail {

void validate(const Method& method);
std::int64_t default_swarm_size(const Method& method, std::size_t dimension);
void validate_swarm_size(const Method& method, std::int64_t size);

/// Records hold no code. When reading, a custom schedule must be in place already.
void transfer_method(Archive archive, Method& method);

/// Whether the method has more than flights and a refinement to choose from.
inline bool is_mixed(const Method& method) { return method.descent || method.evolution; }

}  // namespace fastswarm::detail
