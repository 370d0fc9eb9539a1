#pragma once

#include <array>

#include "engine/plan.hpp"
#include "engine/setup.hpp"

namespace fastswarm::detail {

/// Shares a run's evaluations out among kinds of search, by the budget's size and by which of them
/// has found the record. docs/choosing.md describes the kinds.
class Portfolio {
 public:
  enum Kind : std::size_t { wide, narrow, patient, descent, evolution, polish };

  /// What the next choice rests on.
  struct Situation {
    std::int64_t episodes;  ///< that have ended
    bool after_blank;
    bool record_is_settled;
    double luck;  ///< a random number from 0 to 1
  };

  explicit Portfolio(const Setup& setup);

  Kind kind() const { return kind_; }
  const Plan& plan() const { return plan_; }
  /// By the episodes that have ended.
  std::int64_t spent() const;
  /// Charges the episode that has just ended.
  void charge(std::int64_t cost, bool was_blank, bool has_led);
  void choose(const Situation& situation);

  void transfer(Archive archive);

 private:
  double remaining() const { return budget() - static_cast<double>(spent()); }
  /// The run's, or where that is not known, one that grows with what has been spent.
  double budget() const;
  double dimension() const { return static_cast<double>(setup_.space.dimension); }
  /// Whether the variables are too many for a covariance to be learned within the budget.
  bool is_crowded() const;
  /// Whether the method has more than flights and a refinement to choose from.
  bool is_mixed() const { return method_.descent || method_.evolution; }
  bool can_afford(Kind kind) const;
  double share(Kind kind) const;
  bool opens_with_descent() const;
  Kind next_kind(const Situation& situation) const;
  Plan swarm_plan(std::size_t size) const;
  Plan wide_plan();
  Plan patient_plan() const;
  Plan descent_plan(const Situation& situation) const;
  Plan evolution_plan() const;

  const Setup& setup_;
  const Method& method_;
  std::size_t first_size_;

  Kind kind_ = wide;
  Kind leader_ = wide;  ///< that last made a real gain
  Plan plan_;
  std::array<std::int64_t, 6> spent_ = {};
  std::size_t wide_size_;
  std::int64_t wide_cost_ = 0;  ///< the evaluations of the last wide episode
};

}  // namespace fastswarm::detail
