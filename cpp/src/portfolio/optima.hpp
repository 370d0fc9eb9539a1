#pragma once

#include "fastswarm/result.hpp"
#include "swarm/score.hpp"
#include "swarm/space.hpp"

namespace fastswarm::detail {

/// The distinct places that searches have closed in on, best first.
class Optima {
 public:
  explicit Optima(const Space& space) : space_(&space) {}

  /// It replaces worse ones nearby, and is dropped beside a better one.
  void add(Optimum found);
  /// With the run's best in front.
  std::vector<Optimum> list(Optimum best) const;

  void transfer(Archive archive);

 private:
  bool is_near(const Optimum& a, const Optimum& b) const;

  const Space* space_;
  std::vector<Optimum> known_;
};

}  // namespace fastswarm::detail
