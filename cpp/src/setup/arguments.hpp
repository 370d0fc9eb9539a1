#pragma once

#include "fastswarm/options.hpp"
#include "swarm/domain.hpp"

namespace fastswarm::detail {

/// The options, checked against the domain, and with the seed and the swarm size filled in.
Options completed(Options options, const Domain& domain);

}  // namespace fastswarm::detail
