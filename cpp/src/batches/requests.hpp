#pragma once

#include <optional>

#include "batches/memory.hpp"

namespace fastswarm::detail {

/// What the objective is asked, where that is not simply a batch's points: they are turned into the
/// user's units, and those that are barred or remembered are left out. It also takes the answers
/// back to their slots, in the sign that is minimised.
class Requests {
 public:
  explicit Requests(const Setup& setup);

  /// Makes room for batches of this size.
  void resize(std::size_t size);
  /// Begins a round with the places of the slots from `first` on. `barred` goes by slot. With
  /// `insist`, even a remembered point is asked.
  void gather(const Points& places, std::size_t first, const std::uint8_t* barred, bool insist);
  std::size_t size() const { return slots_.size(); }
  /// The slot of a request, or the end of the round for the one after the last.
  std::size_t slot_of(std::size_t request) const {
    return request < size() ? slots_[request] : last_;
  }
  Points points(std::size_t from, std::size_t to) const {
    return {points_[from], to - from, points_.columns(), points_.stride()};
  }

  /// By request, to be filled in.
  Answer* replies() { return replies_.data(); }
  /// Throws unless a reply has the size of the others.
  void check(const Answer& reply);
  /// Takes the first `count` replies, and so answers the slots below slot_of(count).
  void take(std::size_t count);
  /// By slot. Those of barred points are empty.
  const Answer* answers() const { return answers_.data(); }
  /// Whether the slot was answered without an evaluation.
  bool was_free(std::size_t slot) const { return !std::ranges::binary_search(slots_, slot); }

  Memory* memory() { return memory_ ? &*memory_ : nullptr; }
  /// How many values an answer has, or 0 until that is known.
  std::size_t values() const { return values_; }
  /// How many points in a row have needed no evaluation.
  std::int64_t idle() const { return idle_; }
  /// Whether the search has nothing left to ask.
  bool is_exhausted() const;
  /// Says whether there were any.
  bool forget_failures();

  void transfer(Archive archive);

 private:
  const Setup& setup_;
  std::optional<Memory> memory_;
  std::size_t values_, outputs_;  ///< in each answer, or 0 until that is known

  std::uint64_t round_ = 0;
  std::size_t first_ = 0, last_ = 0;
  std::vector<std::size_t> slots_;
  Matrix points_;
  std::vector<Answer> replies_;
  std::vector<Memory::Entry*> entries_;  ///< by slot
  std::vector<Answer> answers_;
  std::int64_t idle_ = 0;
};

}  // namespace fastswarm::detail
