#pragma once

#include "searches/search.hpp"

namespace fastswarm::detail {

/// A search from the leader, which plans each batch in begin() from the results of the one before.
class LocalSearch : public Search {
 public:
  /// No batch has more than `rows` points, and it tries to give each as many as there are workers.
  LocalSearch(const Ground& ground, std::string_view name, std::size_t rows)
      : Search(ground, name),
        points_(rows, space_.dimension),
        scores_(rows),
        outputs_(ground.returned.empty() ? 0 : rows),
        fill_(ground.setup.fill()) {}

  std::size_t longest_batch() const final { return points_.rows(); }
  void accept(std::size_t first, std::size_t last, const Outcomes& outcomes) final {
    for (std::size_t i = first; i < last; ++i) scores_[i] = outcomes[i];
    for (std::size_t i = first; i < std::min(last, outputs_.size()); ++i)
      outputs_[i] = outcomes.answers[i].outputs;
  }
  void transfer(Archive archive) override;

 protected:
  /// Opens a batch of the first `count` points. Idle workers get random points of the box.
  void offer(std::size_t count, bool exact = false);
  /// Takes in the scores of the batch.
  virtual void learn() = 0;

  Matrix points_;
  std::vector<Score> scores_;
  std::vector<Numbers> outputs_;  ///< of each point, if the run has any
  std::size_t fill_;
  bool finished_ = false;

 private:
  bool finish_sweep() final;

  std::size_t count_ = 1;
  bool exact_ = false;
};

}  // namespace fastswarm::detail
