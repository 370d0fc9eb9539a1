#pragma once

#include <array>
#include <optional>

#include "searches/search.hpp"
#include "stages/flight.hpp"
#include "swarm/elite.hpp"

namespace fastswarm::detail {

/// A swarm with an archive (Coello Coello, Pulido and Lechuga 2004). In each iteration a particle
/// flies towards a member of the archive, or tries a variation of one. The kinds of move share the
/// particles out by how far each has lately pushed the front.
class FrontSearch final : public Search {
 public:
  explicit FrontSearch(const Ground& ground);
  static bool suits(const Ground&) { return true; }

  bool review(const Standing&) override { return false; }
  void begin(const Progress& progress) override;
  /// Unlike that of other stages, it must be called by one thread, in the order of the slots.
  void accept(std::size_t first, std::size_t last, const Outcomes& outcomes) override;
  void transfer(Archive archive) override;

  struct Member {
    Numbers x, values, outputs;
  };
  /// The front, or else the least violating point, or nothing.
  std::vector<Member> members() const;
  /// Whether a front, with places for points, has closed in on a minimum that all objectives share.
  bool is_one_point(std::span<const Member> front) const;
  std::size_t size() const { return elite_ ? elite_->size() : 0; }
  /// 0 until a finite answer has come.
  std::size_t objectives() const { return objectives_; }

 private:
  enum Kind : std::uint8_t { flight, jump, exchange, crossover, difference, cloud, echo, kinds };

  void set_objectives(std::size_t count);
  bool has(Kind kind) const;
  std::array<double, kinds> shares() const;
  void measure_spans();
  std::size_t pick_member(Stream& stream) const;
  /// A member or a personal best.
  const double* pick_donor(Stream& stream) const;
  void vary(std::size_t i, const double* parent);
  // Each of these moves particle i on from its parent.
  void cross(std::size_t i);
  void add_difference(std::size_t i);
  void scatter(std::size_t i);
  void repeat_steps(std::size_t i);
  void change_coordinate(std::size_t i, std::size_t j);

  void learn(std::size_t i, const double* values, double lead);
  bool replaces_best(std::size_t i, const Score& score, const double* values) const;

  Flight flight_;
  std::size_t capacity_, objectives_ = 0;
  std::vector<std::size_t> free_;
  std::optional<Elite> elite_;
  Matrix best_values_, parent_values_;
  Numbers first_spans_;  ///< of the objectives in the first swarm that had any

  // Until a point is feasible, the least violating one.
  Matrix nearest_;
  Numbers nearest_values_, nearest_outputs_;
  Score nearest_score_;

  bool has_parents_ = false;  ///< whether the front had members when this iteration began
  std::vector<Kind> kinds_;
  Numbers sizes_;  ///< of each particle's jump, or the logarithm of its cloud's
  std::array<double, kinds> gains_{}, tries_{};
  double cloud_size_ = -3, cloud_gain_ = 0;  ///< a mean of the logarithm, and its weight
  /// Recent moves that have beaten their parent: whole steps, and jumps as shares of a range.
  Matrix steps_;
  Numbers jumps_;
  std::size_t steps_made_ = 0, jumps_made_ = 0;
};

}  // namespace fastswarm::detail
