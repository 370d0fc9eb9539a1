#pragma once

#include <deque>

#include "engine/engine.hpp"

namespace fastswarm::detail {

/// Drives a run under the eager update: each particle goes out for a value alone, and moves again
/// as soon as that has come back.
class Lender {
 public:
  struct Loan {
    std::size_t slot;
    Numbers x;  ///< in the user's units
  };

  explicit Lender(Engine& engine);

  Engine& engine() const { return engine_; }
  /// Moves an idle particle, if there is one and the budget allows.
  std::optional<Loan> lend();
  /// The answer for a lent point. They may return in any order.
  void settle(std::size_t slot, const Answer& answer);

 private:
  bool can_afford_another() const;

  Engine& engine_;
  std::vector<bool> lent_;
  std::deque<std::size_t> idle_;  ///< in the order of their turns
};

}  // namespace fastswarm::detail
