#pragma once

#include <span>

#include "support/archive.hpp"

namespace fastswarm::detail {

/// An even sample of a run's evaluations, for plots: every one at first, then every second, and so
/// on. A row has the place, the value and the violation.
class Trail {
 public:
  explicit Trail(std::size_t dimension)
      : width_(dimension + 2), most_rows_(std::clamp<std::size_t>(50'000 / width_, 1, 500) * 2) {}

  const Numbers& rows() const { return rows_; }

  /// `number` counts the evaluations.
  void add(std::int64_t number, std::span<const double> place, double value, double violation) {
    if ((number & (stride_ - 1)) != 0) return;
    if (rows_.size() >= most_rows_ * width_) thin_out();
    rows_.insert(rows_.end(), place.begin(), place.end());
    rows_.insert(rows_.end(), {value, violation});
  }

  void transfer(Archive archive) {
    archive.field("rows", rows_);
    archive.count("stride", stride_, Archive::largest_count / 4);
    require(stride_ > 0 && rows_.size() % width_ == 0, "the trail makes no sense");
  }

 private:
  void thin_out() {
    for (std::size_t i = 1; i < most_rows_ / 2; ++i)
      std::copy_n(&rows_[2 * i * width_], width_, &rows_[i * width_]);
    rows_.resize(most_rows_ / 2 * width_);
    stride_ *= 2;
  }

  std::size_t width_, most_rows_;
  std::int64_t stride_ = 1;
  Numbers rows_;
};

}  // namespace fastswarm::detail
