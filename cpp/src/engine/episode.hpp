#pragma once

#include <cstdint>
#include <optional>

#include "engine/plan.hpp"
#include "engine/setup.hpp"
#include "engine/watch.hpp"
#include "stages/clus.hpp"
#include "stages/descent.hpp"
#include "stages/differential.hpp"
#include "stages/evolution.hpp"
#include "stages/exchange.hpp"
#include "stages/flight.hpp"
#include "stages/front_search.hpp"
#include "stages/refinement.hpp"
#include "stages/scan.hpp"
#include "swarm/window.hpp"

namespace fastswarm::detail {

/// The life of one swarm: which stage follows which. A run without restarts is one episode.
class Episode {
 public:
  /// Where the run stands after an iteration.
  struct Standing {
    Score record;       ///< the best of the episodes before
    double spent;       ///< by this episode
    double completion;  ///< of the run, which only a method without restarts needs
  };

  Episode(const Setup& setup, const Plan& plan, Window window, std::uint64_t seed, int threads);

  /// The stage whose turn it is, begun if it was not.
  Stage& stage(const Progress& progress) {
    if (!begun_) begin(progress);
    return *stage_;
  }
  bool begun() const { return begun_; }
  /// Ends a batch, and says whether that ends the iteration. If any of its points beat the leader,
  /// `best_slot` is the best of them.
  bool close(std::size_t best_slot) {
    if (best_slot < swarm_.size) swarm_.promote(best_slot);
    return stage_->close() && end_stage();
  }
  /// After an iteration: hands over to another stage when it is time, and says whether the episode
  /// has nothing more to give.
  bool review(const Standing& standing);

  /// Whether it has seen nothing that could guide a search: one value only, or none.
  bool is_blank() const { return !informed_; }
  /// Whether it has closed in on its leader as far as it can.
  bool is_settled() const;
  /// The feasible local minimum that it has reached, if it has.
  std::optional<Optimum> minimum() const;
  const Watch& watch() const { return watch_; }
  /// How far from its centre the search still looks, as a share of each variable's scale.
  double reach() const { return phase_ == Phase::refinement ? refinement_->reach() : 1; }
  std::size_t longest_batch() const;
  const Scene& scene() const { return scene_; }
  Swarm& swarm() { return swarm_; }
  const Swarm& swarm() const { return swarm_; }
  Flight& flight() { return flight_; }
  const std::optional<FrontSearch>& front_search() const { return front_search_; }

  void transfer(Archive archive);

 private:
  enum class Phase {
    seeding,
    flight,
    differential,
    exchange,
    local_search,
    refinement,
    descent,
    scan,
    evolution,
    front
  };

  void begin(const Progress& progress);
  bool end_stage();
  /// The stage of a phase, or null if the method has none.
  Stage* stage_of(Phase phase);
  const Score& leader() const { return swarm_.best_scores.back(); }
  bool has_news() const;

  bool review_swarm(const Standing& standing);
  bool review_local_search(const Standing& standing);
  /// Says whether it could.
  bool start_descent();
  void start_refinement();
  bool left_leader_unpolished() const;

  Plan plan_;
  std::size_t fill_;
  Swarm swarm_;
  Scene scene_;
  Window window_;
  Stage seeding_;
  Flight flight_;
  std::optional<Differential> differential_;
  std::optional<ExchangeStage> exchange_;
  std::optional<ClusStage> local_search_;
  std::optional<RefinementStage> refinement_;
  std::optional<DescentStage> descent_;
  std::optional<ScanStage> scan_;
  std::optional<EvolutionStage> evolution_;
  std::optional<FrontSearch> front_search_;
  Watch watch_;

  Phase phase_ = Phase::seeding;
  Stage* stage_ = &seeding_;
  bool begun_ = false;
  bool informed_ = false;
  bool has_scanned_ = false;
  std::int64_t next_descent_ = 0;  ///< the swarm's age then, in a run without restarts
};

}  // namespace fastswarm::detail
