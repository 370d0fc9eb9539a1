#pragma once

#include <map>

#include "rules/local_fit.hpp"
#include "swarm/moments.hpp"
#include "swarm/output_limits.hpp"
#include "swarm/swarm.hpp"

namespace fastswarm::detail {

/// What the draws of a noisy run say of the mean value and outputs at the points that it has tried.
/// Draws at one point are pooled, which also tells the noise, and those nearby help through a
/// LocalFit. A quantity without noise is taken as it came. Points are places.
class Evidence {
 public:
  /// Of the stated constraints or of all, as Constraints::measure gives them.
  struct Violation {
    double total = 0, largest = 0;
  };

  Evidence(const Space& space, const OutputLimits& limits) : space_(space), limits_(limits) {}

  /// Takes a draw, and gives the violation of the mean outputs there, added to the stated one.
  Violation add(std::span<const double> x, Violation stated, double value, const Numbers& outputs);
  /// After an iteration: now and then fits the draws around the swarm, and judges its bests anew.
  void review(Swarm& swarm);
  /// How often to repeat a point now, to learn the noise. Most of the time it is 0.
  std::int64_t take_repeats();
  /// Point after point: first the best that safely holds the limits, then the best that may hold
  /// them, then those of the candidates that have not been tried, and then the others by rank.
  Numbers shortlist(const Numbers& candidates);
  Violation stated_at(std::span<const double> x) const;

  void transfer(Archive archive);

 private:
  /// The draws at one point. Quantity 0 is the value, and the outputs follow.
  struct Pool {
    Violation stated;
    std::vector<Moments> quantities;
    double failures = 0;
  };
  using Entry = std::pair<const Numbers, Pool>;

  /// A row of `draws_` has the point, the two stated violations, and the quantities.
  std::size_t row_length() const { return space_.dimension + 2 + quantities_; }
  std::size_t size() const { return draws_.size() / row_length(); }
  const Entry& pool_draw(std::size_t row);
  Numbers point_at(const double* position) const;
  /// Null unless the point has had a finite value.
  const Entry* valued_at(const double* position) const;
  void measure_spreads(const Swarm& swarm);
  /// Forgets the older half of the draws.
  void make_room();
  /// Fits the draws so far around the first few of these points that no earlier fit covers.
  void survey(const std::vector<Numbers>& centres);
  std::vector<Numbers> centres() const;
  std::vector<Scatter> noise_near(const Numbers& centre) const;
  double noise_at(const Numbers& x, std::size_t k) const;
  Estimate estimate(const Entry& entry, std::size_t k) const;
  /// As the search sees it.
  Violation violation(const Entry& entry) const;
  /// As the choice of an answer sees it, with each quantity `caution` errors worse than it seems.
  Score score(const Entry& entry, double caution) const;
  /// Null if nothing has been drawn.
  const Entry* best(double caution) const;

  const Space& space_;
  const OutputLimits& limits_;
  std::size_t quantities_ = 0;  ///< 0 until an evaluation has succeeded
  Numbers draws_;
  std::map<Numbers, Pool> pools_;
  std::vector<LocalFit> fits_;
  Numbers spreads_;           ///< the deviation of each mean output over the swarm
  std::size_t surveyed_ = 0;  ///< the draws that the fits have seen
  std::int64_t drawn_ = 0, next_repeats_ = 1;
};

}  // namespace fastswarm::detail
