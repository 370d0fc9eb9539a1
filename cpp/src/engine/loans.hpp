#pragma once

#include <cstddef>
#include <deque>
#include <vector>

namespace fastswarm::detail {

/// Under the eager update: which particles are out for a value, and whose turn is next.
class Loans {
 public:
  explicit Loans(std::size_t particles) : lent_(particles) {
    for (std::size_t i = 0; i < particles; ++i) idle_.push_back(i);
  }

  std::size_t out() const { return lent_.size() - idle_.size(); }
  bool any_idle() const { return !idle_.empty(); }
  bool is_lent(std::size_t slot) const { return slot < lent_.size() && lent_[slot]; }
  std::size_t next() const { return idle_.front(); }

  void lend_next() {
    lent_[next()] = true;
    idle_.pop_front();
  }

  void take_back(std::size_t slot) {
    lent_[slot] = false;
    idle_.push_back(slot);
  }

 private:
  std::vector<bool> lent_;
  std::deque<std::size_t> idle_;
};

}  // namespace fastswarm::detail
