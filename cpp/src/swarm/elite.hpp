#pragma once

#include <span>

#include "swarm/score.hpp"

namespace fastswarm::detail {

/// Whether `a` is nowhere worse than `b`.
inline bool covers(const double* a, const double* b, std::size_t objectives) {
  bool holds = true;
  for (std::size_t k = 0; k < objectives; ++k) holds &= a[k] <= b[k];
  return holds;
}

/// The archive of a search with several objectives: at most `capacity` points, of which none covers
/// another, in order of their first value. The best in each objective is never dropped, and nothing
/// depends on the objectives' units.
class Elite {
 public:
  Elite(std::size_t capacity, std::size_t dimension, std::size_t objectives);

  std::size_t size() const { return rows_.size(); }
  std::size_t capacity() const { return points_.rows() - 1; }
  const double* point(std::size_t i) const { return points_[rows_[i]]; }
  const double* values(std::size_t i) const { return &values_[i * objectives_]; }
  /// Empty if the objective has none, or if they are not known.
  Numbers outputs(std::size_t i) const {
    return rows_[i] < outputs_.size() ? outputs_[rows_[i]] : Numbers();
  }
  /// How much would be lost without member i. Only its order among the members means anything.
  double worth(std::size_t i) const;
  /// The member that is best in objective k.
  std::size_t end(std::size_t k) const;

  /// Gives how far the point lies beyond the members, in their span, or 0 if it is not taken.
  double offer(const double* x, const double* values, const Numbers& outputs = {});
  /// Follows the members' span. `spare` stands in where they have none.
  void rescale(const Numbers& spare);

  void transfer(Archive archive);

 private:
  /// With two objectives, what an inner member alone covers (Beume, Naujoks and Emmerich 2007).
  double area(std::size_t i) const;
  double lead_over(std::size_t i, const double* values) const;
  /// How much better member i is than member j, where it is better (Li, Yang and Liu 2014).
  double advantage(std::size_t i, std::size_t j) const;
  void find_rival(std::size_t i);
  void insert(std::size_t place, const double* x, const double* values);
  void set_outputs(std::size_t i, const Numbers& outputs);
  void transfer_outputs(Archive archive);
  void remove(std::size_t i);
  std::size_t least_worthy() const;

  std::size_t objectives_;
  Matrix points_;
  std::vector<std::size_t> rows_, free_rows_;  ///< of `points_`
  Numbers values_;
  std::vector<Numbers> outputs_;  ///< by row, as far as any has had some
  Numbers weights_;  ///< the inverse of what most of the members span in each objective
  /// By row, from three objectives on: the least advantage over another, and that one's row.
  Numbers advantages_;
  std::vector<std::size_t> rivals_;
};

}  // namespace fastswarm::detail
