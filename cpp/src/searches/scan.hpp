#pragma once

#include "searches/local_search.hpp"

namespace fastswarm::detail {

/// Searches the whole line through the leader along one variable after another, for valleys that a
/// descent cannot reach. It gives up soon where that does not pay, as when variables interact.
class ScanSearch final : public LocalSearch {
 public:
  explicit ScanSearch(const Ground& ground);
  static bool suits(const Ground& ground) { return ground.plan.scans && Search::suits(ground); }

  /// It scans once in an episode.
  bool start(const Standing&) override;
  bool review(const Standing& standing) override { return finished_ || standing.is_spent; }
  /// Whether it has moved the leader to another valley.
  bool has_gained() const { return has_gained_; }

  void begin(const Progress&) override;
  void transfer(Archive archive) override;

 private:
  void learn() override;
  std::size_t variable() const { return variables_[line_ % variables_.size()]; }
  /// Whether one batch can try all the values of the variable.
  bool is_short_list() const;
  Numbers grid();
  /// The bottoms of the most promising valleys, and points beside them.
  Numbers follow_ups() const;
  void end_line();

  std::vector<std::size_t> variables_;
  Row origin_;
  Numbers places_, losses_;  ///< along the line, in order, and how far each is behind the origin
  Score origin_score_;
  std::size_t line_ = 0, round_ = 0, offered_ = 0;
  double credit_ = 0;  ///< lines that may yet fail
  bool has_started_ = false, has_gained_ = false;
};

}  // namespace fastswarm::detail
