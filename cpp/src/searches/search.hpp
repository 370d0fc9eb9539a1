// A search is one way to look for better points. It owns its stages, says which is next and when
// it has nothing more to give, and saves itself. It knows no other search.
#pragma once

#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "searches/plan.hpp"
#include "searches/watch.hpp"
#include "setup/setup.hpp"
#include "stages/stage.hpp"

namespace fastswarm::detail {

/// What the searches of one episode share.
struct Ground : Scene {
  const Setup& setup;
  const Plan& plan;
  const Row& widths;  ///< of the window in which the swarm started
  Watch& watch;
};

/// Where an episode stands after an iteration.
struct Standing {
  Score record;                ///< the best of the episodes before
  double spent;                ///< the evaluations of this one
  double completion;           ///< of the run, which only a method without restarts needs
  bool is_spent = false;       ///< whether it has had its budget
  bool is_informed = false;    ///< whether it has seen more than one value
  bool awaits_relief = false;  ///< whether another search may interrupt the current one
};

/// Most searches have a single stage, so each is its own first one.
class Search : public Stage {
 public:
  /// A checkpoint knows the search by `name`.
  Search(const Ground& ground, std::string_view name)
      : Stage(ground), ground_(ground), stages_{{name, this}} {}

  /// Whether an episode is to have such a search. A subclass hides this with its own.
  static bool suits(const Ground& ground) { return ground.space.has_freedom(); }
  /// Takes over from another search, and says whether it could.
  virtual bool start(const Standing&) { return true; }
  /// The stage that is to begin.
  virtual Stage& next_stage() { return *turn_; }
  /// That stage has done its part. Says whether this ends the iteration.
  virtual bool end_stage() { return true; }
  /// After an iteration: says whether it has nothing more to give.
  virtual bool review(const Standing& standing) = 0;

  /// Whether it has closed in on the leader as far as any search can.
  virtual bool is_settled() const { return false; }
  /// The feasible local minimum that it has reached, if it has.
  virtual std::optional<Optimum> minimum() const { return std::nullopt; }
  /// How far from its centre it still looks, as a share of each variable's scale.
  virtual double reach() const { return 1; }
  virtual std::size_t longest_batch() const { return swarm_.size; }

  const Ground& ground() const { return ground_; }
  const Score& leader() const { return swarm_.best_scores.back(); }

  /// Each stage has the section of its name.
  void transfer_stages(const Archive& archive);
  /// The name of the stage whose turn it is.
  std::string_view phase() const;
  /// Gives the turn to the stage of this name. Null if it has none.
  Stage* resume_at(std::string_view phase);

 protected:
  std::optional<Optimum> minimum_at(const double* x, const Score& score) const;

  const Ground& ground_;
  std::vector<std::pair<std::string_view, Stage*>> stages_;
  Stage* turn_ = this;
};

}  // namespace fastswarm::detail
