#pragma once

#include <string>
#include <unordered_map>

#include "setup/setup.hpp"

namespace fastswarm::detail {

/// The answers that the objective has given, by the user's point.
class Memory {
 public:
  struct Entry {
    Answer answer;
    bool is_answered = false;
    std::uint64_t asked_in = 0;  ///< the round of requests that last asked for it
  };

  explicit Memory(const Setup& setup) : setup_(setup), x_(setup.space.dimension) {}

  /// A new one if the point is new. Its address lasts.
  Entry& entry(const double* x) { return entries_[key(x)]; }
  void keep(Entry& entry, const Answer& answer);
  /// Forgets the answers that have no finite value, and says whether there were any.
  bool forget_failures();
  /// Whether every point of the space has been answered.
  bool is_complete() const { return static_cast<double>(answered_) >= setup_.space.size(); }
  /// Moves a place that has been answered to one nearby that has not, if there is one.
  void move_to_new_point(double* place, std::uint64_t salt);

  void transfer(Archive archive, std::size_t values, std::size_t outputs);

 private:
  std::string key(const double* x) const;
  bool knows(const double* place);

  const Setup& setup_;
  std::unordered_map<std::string, Entry> entries_;
  std::size_t answered_ = 0;
  Numbers x_;
};

}  // namespace fastswarm::detail
