// When a run ends.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>

#include "fastswarm/options.hpp"
#include "support/archive.hpp"

namespace fastswarm::detail {

constexpr std::int64_t no_limit = std::numeric_limits<std::int64_t>::max();

/// The stopping rules of Options, checked and with the method's defaults filled in.
struct Limits {
  Limits(const Options& options, std::size_t dimension, std::int64_t swarm_size);

  /// The evaluations that a noisy run of this length gives to its retest.
  static std::int64_t retest_for(std::int64_t length) {
    return std::max<std::int64_t>(length / 8, 2);
  }
  /// The most iterations that the run can make, or infinity if only time limits it.
  double most_iterations() const;

  std::int64_t iterations = no_limit;
  std::int64_t evaluations = no_limit;
  std::int64_t search_evaluations = no_limit;  ///< less those kept back for a retest
  std::optional<double> seconds;               ///< likewise
  std::optional<double> target;
  std::optional<std::int64_t> patience;
  std::optional<double> tolerance;
  bool until_agreement = false;  ///< the run ends when restarts agree
  double affordable_iterations;  ///< how many `evaluations` pays for
};

/// The stopping rules as the user gave them.
void transfer_limits(Archive archive, Options& options);

/// One sentence for Result::message.
std::string describe(Status status);

}  // namespace fastswarm::detail
