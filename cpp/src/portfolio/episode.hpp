#pragma once

#include "portfolio/routes.hpp"
#include "swarm/window.hpp"

namespace fastswarm::detail {

/// The life of one swarm, which is handed from search to search along a route.
class Episode {
 public:
  Episode(const Setup& setup, const Route& route, const Plan& plan, Window window,
          std::uint64_t seed, int threads);

  /// The stage whose turn it is, begun if it was not.
  Stage& stage(const Progress& progress) {
    if (stage_ == nullptr) (stage_ = &search().next_stage())->begin(progress);
    return *stage_;
  }
  bool begun() const { return stage_ != nullptr; }
  /// Ends a batch, and says whether that ends the iteration. If any of its points beat the leader,
  /// `best_slot` is the best of them.
  bool close(std::size_t best_slot) {
    if (best_slot < swarm_.size) swarm_.promote(best_slot);
    if (!stage_->close()) return false;
    stage_ = nullptr;
    if (!search().end_stage()) return false;
    ++swarm_.age;
    return true;
  }
  /// Whether review() can change anything.
  bool needs_review() const { return ground_.method.restarts || parts_.size() > 1; }
  /// After an iteration: hands over to another search when it is time, and says whether the episode
  /// has nothing more to give.
  bool review(Standing standing);

  /// Whether it has seen nothing that could guide a search: one value only, or none.
  bool is_blank() const { return !informed_; }
  /// The feasible local minimum that one of its searches has reached, if any has.
  std::optional<Optimum> minimum() const;
  std::size_t longest_batch() const;
  /// The one whose turn it is.
  Search& search() const { return *current_->search; }
  const Ground& ground() const { return ground_; }
  Swarm& swarm() const { return ground_.swarm; }

  void transfer(Archive archive);

 private:
  struct Part {
    Maker maker;
    std::unique_ptr<Search> search;
  };

  void add(Maker maker);
  bool has_news() const;
  /// Null unless the handover leads from the current search to one that the episode has.
  const Part* successor(const Handover& handover) const;
  /// Takes the first that applies, and says whether one did.
  bool hand_over(std::initializer_list<Handover> handovers, const Standing& standing);

  const Route& route_;
  Plan plan_;
  Swarm swarm_;
  Window window_;
  Watch watch_;
  Ground ground_;
  std::vector<Part> parts_;
  const Part* current_ = nullptr;
  Stage* stage_ = nullptr;  ///< the one that has begun
  bool informed_ = false;
};

}  // namespace fastswarm::detail
