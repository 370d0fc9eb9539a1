#pragma once

#include <span>

#include "searches/front_search.hpp"
#include "setup/setup.hpp"

namespace fastswarm::detail {

/// The best of some evaluations from outside a run, which replace the run's own answer.
struct Restatement {
  /// There must be at least one point. Points and answers are in the user's units and sign.
  Restatement(const Setup& setup, const Points& points, std::span<const Answer> answers);

  /// `x` is the user's, as a place does not always map back to the same bits. `values` are in the
  /// sign that is minimised.
  FrontSearch::Member best;
  Score score;
  double largest_violation = 0;
  /// The least and the greatest finite value.
  double least = infinity, greatest = -infinity;
  /// With several objectives: the front, or else the least violating point, or nothing.
  std::vector<FrontSearch::Member> front;
};

}  // namespace fastswarm::detail
