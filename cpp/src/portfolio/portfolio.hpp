#pragma once

#include <span>

#include "portfolio/routes.hpp"

namespace fastswarm::detail {

struct Situation;

/// One kind of episode: a row of the table in kinds.cpp.
struct Kind {
  enum class Role {
    witness,   ///< it starts from the whole box, so its answer counts towards agreement
    explorer,  ///< it can only overturn what the witnesses have said
    polisher   ///< it starts at the record
  };

  std::string_view name;
  double weight;  ///< of its claim on the budget
  bool (*applies)(const Situation&);
  Plan (*plan)(const Situation&);
  const Route* route;
  Role role;
  std::int64_t spent = 0;  ///< by its episodes that have ended
};

/// A kind that goes next, whatever its share, when a condition holds.
struct Priority {
  std::string_view kind;
  bool (*when)(const Situation&);
};

/// All that the choice of the next episode rests on.
struct Situation {
  const Kind& kind(std::string_view name) const { return find_entry("kind", name, kinds); }
  /// A kind's weight as things stand, which is 0 if it does not apply.
  double share(const Kind& kind) const;
  std::int64_t spent() const;
  /// The run's, or where that is not known, one that grows with what has been spent.
  double budget() const;
  double remaining() const { return budget() - static_cast<double>(spent()); }

  const Setup& setup;
  const Method& method = setup.options.method;
  const double dimension = static_cast<double>(setup.space.dimension);
  const std::size_t first_size = setup.swarm_size();
  std::vector<Kind> kinds = {};

  std::size_t leader = 0;  ///< the kind that last made a real gain
  std::size_t wide_size = first_size;
  std::int64_t wide_cost = 0;  ///< the evaluations of the last wide episode

  /// What the episodes so far have shown.
  struct News {
    std::int64_t episodes = 0;
    bool after_blank = false;  ///< the last one saw a single value, or none
    bool record_is_settled = true;
    double luck = 0;  ///< a random number from 0 to 1
  } news = {};
};

/// The first is the wide kind, which always applies.
std::vector<Kind> kinds_of(const Method& method);
/// In the order in which they are tried.
std::span<const Priority> priorities();
/// That of a run's first swarm.
Plan plain_plan(const Situation& now);

/// Shares a run's evaluations out among the kinds of episode.
class Portfolio {
 public:
  explicit Portfolio(const Setup& setup);

  const Kind& kind() const { return now_.kinds[kind_]; }
  const Route& route() const;
  const Plan& plan() const { return plan_; }
  /// By the episodes that have ended.
  std::int64_t spent() const { return now_.spent(); }
  /// Charges the episode that has just ended.
  void charge(std::int64_t cost, bool was_blank, bool has_led);
  void choose(const Situation::News& news);

  void transfer(Archive archive);

 private:
  const Kind& next_kind() const;

  Situation now_;
  std::size_t kind_ = 0;
  Plan plan_;
};

/// No swarm grows beyond this many times the first, which also bounds what a checkpoint may ask.
constexpr std::size_t most_growth = 256;

}  // namespace fastswarm::detail
