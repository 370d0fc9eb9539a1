#include "swarm/elite.hpp"

#include <bit>
#include <numeric>

namespace fastswarm::detail {

using std::size_t;

Elite::Elite(size_t capacity, size_t dimension, size_t objectives)
    : objectives_(objectives),
      points_(capacity + 1, dimension),
      free_rows_(capacity + 1),
      weights_(objectives, 0),
      advantages_(capacity + 1),
      rivals_(capacity + 1) {
  std::iota(free_rows_.rbegin(), free_rows_.rend(), 0);
}

double Elite::worth(size_t i) const {
  if (objectives_ > 2) return advantages_[rows_[i]];
  return i == 0 || i + 1 == size() ? infinity : area(i);
}

double Elite::area(size_t i) const {
  const double* const f = &values_[2 * i];
  return (f[2] - f[0]) * weights_[0] * ((f[-1] - f[1]) * weights_[1]);
}

size_t Elite::end(size_t k) const {
  if (objectives_ == 2) return k == 0 ? 0 : size() - 1;
  size_t best = 0;
  for (size_t i = 1; i < size(); ++i) best = values(i)[k] < values(best)[k] ? i : best;
  return best;
}

/// The additive epsilon of Zitzler et al. 2003.
double Elite::lead_over(size_t i, const double* f) const {
  double lead = 0;
  for (size_t k = 0; k < objectives_; ++k)
    lead = std::max(lead, (values(i)[k] - f[k]) * weights_[k]);
  return lead;
}

double Elite::advantage(size_t i, size_t j) const {
  double squares = 0;
  for (size_t k = 0; k < objectives_; ++k) {
    const double lead = std::max((values(j)[k] - values(i)[k]) * weights_[k], 0.0);
    squares += lead * lead;
  }
  return squares;
}

void Elite::find_rival(size_t i) {
  double least = infinity;
  for (size_t j = 0; j < size(); ++j) {
    const double found = advantage(i, j);
    if (found >= least || j == i) continue;
    least = found;
    rivals_[rows_[i]] = rows_[j];
  }
  advantages_[rows_[i]] = least;
}

double Elite::offer(const double* x, const double* f, const Numbers& outputs) {
  size_t place = 0;  // after all whose first value is no greater
  for (size_t step = std::bit_floor(size()); step > 0; step /= 2) {
    if (place + step <= size() && values(place + step - 1)[0] <= f[0]) place += step;
  }
  // With two objectives the second falls as the first rises, so only neighbours matter.
  const bool is_flat = objectives_ == 2;
  const size_t first = is_flat && place > 0 ? place - 1 : 0;
  for (size_t i = first; i < place; ++i) {
    if (covers(values(i), f, objectives_)) return 0;
  }
  double lead = 1;
  for (size_t i = first; i < size();) {
    lead = std::min(lead, lead_over(i, f));
    if (covers(f, values(i), objectives_)) {
      remove(i);
      place -= i < place ? 1 : 0;
    } else if (++i > place && is_flat) {
      break;
    }
  }
  insert(place, x, f);
  if (!outputs.empty()) set_outputs(place, outputs);
  if (size() > capacity()) {
    const size_t dropped = least_worthy();
    remove(dropped);
    if (dropped == place) return 0;
  }
  return std::max(lead, 1e-300);
}

void Elite::insert(size_t place, const double* x, const double* f) {
  const size_t row = free_rows_.back();
  free_rows_.pop_back();
  points_.set_row(row, x);
  rows_.insert(rows_.begin() + static_cast<std::ptrdiff_t>(place), row);
  values_.insert(values_.begin() + static_cast<std::ptrdiff_t>(place * objectives_), f,
                 f + objectives_);
  if (objectives_ == 2) return;
  find_rival(place);
  for (size_t i = 0; i < size(); ++i) {
    const double found = advantage(i, place);
    if (found >= advantages_[rows_[i]] || i == place) continue;
    advantages_[rows_[i]] = found;
    rivals_[rows_[i]] = row;
  }
}

void Elite::set_outputs(size_t i, const Numbers& outputs) {
  outputs_.resize(std::max(outputs_.size(), rows_[i] + 1));
  outputs_[rows_[i]] = outputs;
}

void Elite::remove(size_t i) {
  const size_t row = rows_[i];
  free_rows_.push_back(row);
  rows_.erase(rows_.begin() + static_cast<std::ptrdiff_t>(i));
  const auto from = values_.begin() + static_cast<std::ptrdiff_t>(i * objectives_);
  values_.erase(from, from + static_cast<std::ptrdiff_t>(objectives_));
  for (size_t j = 0; j < size() && objectives_ > 2; ++j) {
    if (rivals_[rows_[j]] == row) find_rival(j);
  }
}

size_t Elite::least_worthy() const {
  size_t found = size() / 2;
  double least = infinity;
  if (objectives_ == 2) {  // without branches, as this is most of a long run's time
    for (size_t i = 1; i + 1 < size(); ++i) {
      const double own = area(i);
      found = own < least ? i : found;
      least = std::min(least, own);
    }
    return found;
  }
  std::vector<size_t> ends(objectives_);
  for (size_t k = 0; k < objectives_; ++k) ends[k] = end(k);
  for (size_t i = 0; i < size(); ++i) {
    const double own = worth(i);
    if (!(own < least) || std::ranges::find(ends, i) != ends.end()) continue;
    least = own;
    found = i;
  }
  return found;
}

void Elite::rescale(const Numbers& spare) {
  bool has_changed = false;
  Numbers column(size());
  for (size_t k = 0; k < objectives_; ++k) {
    // An end can lie very far out for a gain of next to nothing, so the outermost do not count.
    const size_t outer = size() < 8 ? 0 : std::max(size() / 20, std::min(objectives_, size() / 4));
    double span = 0;
    if (size() > 1 && objectives_ == 2) {
      span = std::abs(values(size() - 1 - outer)[k] - values(outer)[k]);
    } else if (size() > 1) {
      for (size_t i = 0; i < size(); ++i) column[i] = values(i)[k];
      std::ranges::nth_element(column, column.end() - static_cast<std::ptrdiff_t>(outer + 1));
      span = column[size() - 1 - outer] - values(end(k))[k];
    }
    const double weight = 1 / std::clamp(span > 0 ? span : spare[k], 1e-300, 1e300);
    if (weight < 1.2 * weights_[k] && weights_[k] < 1.2 * weight) continue;
    weights_[k] = weight;
    has_changed = true;
  }
  for (size_t i = 0; i < size() && has_changed && objectives_ > 2; ++i) find_rival(i);
}

void Elite::transfer(Archive archive) {
  archive.fixed("weights", weights_);
  archive.field("values", values_);
  const size_t count = values_.size() / objectives_;
  require(count <= capacity() && values_.size() == count * objectives_,
          "the front has a wrong size");
  require(std::ranges::all_of(values_, [](double v) { return std::isfinite(v); }),
          "the front has a value that is not finite");
  Matrix in_order(count, points_.columns());
  for (size_t i = 0; i < size(); ++i) in_order.set_row(i, point(i));
  archive.field("points", in_order);
  if (!archive.is_reading()) return transfer_outputs(archive);
  for (size_t i = 0; i < count; ++i) {
    rows_.push_back(free_rows_.back());
    free_rows_.pop_back();
    points_.set_row(rows_[i], in_order[i]);
  }
  for (size_t i = 0; i < count && objectives_ > 2; ++i) find_rival(i);
  transfer_outputs(archive);
}

void Elite::transfer_outputs(Archive archive) {
  size_t width = 0;
  for (size_t i = 0; i < size(); ++i) width = std::max(width, outputs(i).size());
  if (archive.is_reading() ? !archive.has("outputs") : width == 0) return;
  Numbers rows(size() * width, Score().value);
  for (size_t i = 0; i < size(); ++i) std::ranges::copy(outputs(i), rows.data() + i * width);
  archive.field("outputs", rows);
  if (!archive.is_reading()) return;
  require(size() > 0 && rows.size() % size() == 0, "the front's outputs are cut short");
  width = rows.size() / size();
  for (size_t i = 0; i < size(); ++i)
    set_outputs(i, {rows.data() + i * width, rows.data() + (i + 1) * width});
}

}  // namespace fastswarm::detail
