#pragma once

#include "searches/search.hpp"
#include "stages/clus.hpp"
#include "stages/differential.hpp"
#include "stages/exchange.hpp"
#include "stages/flight.hpp"

namespace fastswarm::detail {

/// A swarm with its ingredients. Its own stage evaluates the first positions. Each later iteration
/// has a flight or a differential move, then an exchange, and then the collective local search.
class SwarmSearch : public Search {
 public:
  explicit SwarmSearch(const Ground& ground);
  static bool suits(const Ground&) { return true; }

  bool start(const Standing&) final;
  Stage& next_stage() final;
  bool end_stage() final;
  bool review(const Standing& standing) override;
  bool is_settled() const override { return true; }
  void transfer(Archive archive) final;

  /// Whether it has flown for long enough since a descent last gave it back its turn.
  bool is_due_a_descent() const { return swarm_.age >= next_descent_; }
  Flight& flight() { return flight_; }

 private:
  Flight flight_;
  std::optional<Differential> differential_;
  std::optional<ExchangeStage> exchange_;
  std::optional<ClusStage> clus_;
  std::int64_t next_descent_ = 0;  ///< the swarm's age then
};

/// A swarm that flies only until another search has something to start from.
class Scouts final : public SwarmSearch {
 public:
  using SwarmSearch::SwarmSearch;
  bool review(const Standing& standing) override { return standing.is_informed; }
  bool is_settled() const override { return false; }
};

}  // namespace fastswarm::detail
