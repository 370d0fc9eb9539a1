#pragma once

#include <cstdint>
#include <optional>

#include "engine/watch.hpp"
#include "stages/clus.hpp"
#include "stages/differential.hpp"
#include "stages/exchange.hpp"
#include "stages/flight.hpp"
#include "stages/refinement.hpp"
#include "swarm/window.hpp"

namespace fastswarm::detail {

/// What sets one episode apart from another of the same method.
struct Plan {
  std::size_t size = 0;
  std::int64_t flights = 0;  ///< iterations of the swarm before a refinement takes over
  bool exchanges = false;
  std::int64_t flight_interval = 1;  ///< the iterations between have only the exchange
  double focus = 1;                  ///< see CovarianceSearch::start
};

/// The life of one swarm: which stage follows which. A run without restarts is one episode.
class Episode {
 public:
  Episode(const Space& space, const Method& method, const Plan& plan, Window window,
          std::uint64_t seed, int threads);

  /// The stage whose turn it is, begun if it was not.
  Stage& stage(const Progress& progress) {
    if (!begun_) begin(progress);
    return *stage_;
  }
  bool begun() const { return begun_; }
  /// Ends a batch, and says whether that ends the iteration. If any of its points beat the leader,
  /// `best_slot` is the best of them.
  bool close(std::size_t best_slot) {
    swarm_.promote(best_slot);
    return stage_->close() && end_stage();
  }
  /// After an iteration: hands over to the refinement when it is time, and says whether the
  /// episode has nothing more to give. `record` is the best of the episodes before.
  bool review(const Score& record);

  /// Whether it has seen nothing that could guide a search: one value only, or none.
  bool is_blank() const { return !informed_; }
  const Watch& watch() const { return watch_; }
  /// How far from its centre the search still looks, as a share of each variable's scale.
  double reach() const { return phase_ == Phase::refinement ? refinement_->reach() : 1; }
  Swarm& swarm() { return swarm_; }
  const Swarm& swarm() const { return swarm_; }
  Flight& flight() { return flight_; }

  void transfer(Archive archive);

 private:
  enum class Phase { seeding, flight, differential, exchange, local_search, refinement };

  void begin(const Progress& progress);
  bool end_stage();
  bool has_news() const;
  void start_refinement();
  bool left_leader_unpolished() const;
  /// The stage of a phase, or null if the method has none.
  Stage* stage_of(Phase phase);

  Plan plan_;
  Swarm swarm_;
  Scene scene_;
  Stage seeding_;
  Flight flight_;
  std::optional<Differential> differential_;
  std::optional<CoordinateExchange> exchange_;
  std::optional<CollectiveSearch> local_search_;
  std::optional<CovarianceSearch> refinement_;
  Watch watch_;
  Window window_;

  Phase phase_ = Phase::seeding;
  Stage* stage_ = &seeding_;
  bool begun_ = false;
  bool informed_ = false;
};

}  // namespace fastswarm::detail
