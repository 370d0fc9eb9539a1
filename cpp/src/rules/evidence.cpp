#include "rules/evidence.hpp"

namespace fastswarm::detail {
namespace {

using std::size_t;

constexpr size_t most_fits = 6, most_kept = 1 << 15, longest_shortlist = 12;
/// How many standard errors inside its limits an answer should seem to lie.
constexpr double safe = 1.5;

std::vector<Numbers> split_points(const Numbers& points, size_t dimension) {
  std::vector<Numbers> rows;
  for (size_t first = 0; first < points.size(); first += dimension)
    rows.emplace_back(&points[first], &points[first] + dimension);
  return rows;
}

Numbers joined_points(const std::vector<Numbers>& rows) {
  Numbers points;
  for (const Numbers& x : rows) points.insert(points.end(), x.begin(), x.end());
  return points;
}

}  // namespace

Evidence::Violation Evidence::add(std::span<const double> x, Violation stated, double value,
                                  const Numbers& outputs) {
  if (quantities_ == 0 && outputs.empty()) return stated;
  if (quantities_ == 0) quantities_ = 1 + outputs.size();
  spreads_.resize(quantities_ - 1);
  if (size() >= std::clamp<size_t>(4'000'000 / row_length(), 64, most_kept)) make_room();
  const size_t row = size();
  draws_.insert(draws_.end(), x.begin(), x.end());
  draws_.insert(draws_.end(), {stated.total, stated.largest, value});
  draws_.insert(draws_.end(), outputs.begin(), outputs.end());
  draws_.resize((row + 1) * row_length(), Score().value);
  ++drawn_;
  const Entry& entry = pool_draw(row);
  if (std::isfinite(value)) return violation(entry);
  limits_.measure(outputs, stated.total, stated.largest);
  return stated;
}

const Evidence::Entry& Evidence::pool_draw(size_t row) {
  const double *const x = &draws_[row * row_length()], *const rest = x + space_.dimension;
  Entry& entry = *pools_.try_emplace(Numbers(x, rest)).first;
  Pool& pool = entry.second;
  pool.stated = {rest[0], rest[1]};
  pool.quantities.resize(quantities_);
  if (!std::isfinite(rest[2])) {
    ++pool.failures;
    return entry;
  }
  for (size_t k = 0; k < quantities_; ++k) pool.quantities[k].add(rest[2 + k]);
  return entry;
}

void Evidence::make_room() {
  draws_.erase(draws_.begin(),
               draws_.begin() + static_cast<std::ptrdiff_t>(size() / 2 * row_length()));
  pools_.clear();
  for (size_t row = 0; row < size(); ++row) pool_draw(row);
  survey(centres());
}

std::vector<Numbers> Evidence::centres() const {
  std::vector<Numbers> found;
  for (const LocalFit& fit : fits_) found.push_back(fit.centre());
  return found;
}

std::vector<Scatter> Evidence::noise_near(const Numbers& centre) const {
  std::vector<std::pair<double, const Pool*>> repeated;
  for (const auto& [x, pool] : pools_) {
    if (pool.quantities[0].count > 1)
      repeated.emplace_back(distance_between(space_, x.data(), centre.data()), &pool);
  }
  std::ranges::stable_sort(repeated, {}, [](const auto& pair) { return pair.first; });
  std::vector<Scatter> noise(quantities_);
  for (size_t k = 0; k < quantities_; ++k) {
    if (k > 0 && !limits_.bounds(k - 1)) continue;
    double squares = 0, freedom = 0;
    for (size_t i = 0; i < repeated.size() && (freedom < 20 || squares == 0); ++i) {
      squares += repeated[i].second->quantities[k].squares;
      freedom += repeated[i].second->quantities[k].count - 1;
    }
    if (squares > 0 && squares < infinity) noise[k] = {squares / freedom, freedom};
  }
  return noise;
}

void Evidence::survey(const std::vector<Numbers>& centres) {
  std::vector<LocalFit::Draw> draws;
  for (size_t row = 0; row < size(); ++row) {
    const double *const x = &draws_[row * row_length()], *const drawn = x + space_.dimension + 2;
    bool is_sound = std::isfinite(drawn[0]);
    for (size_t k = 1; k < quantities_; ++k)
      is_sound = is_sound && (std::isfinite(drawn[k]) || !limits_.bounds(k - 1));
    if (is_sound) draws.push_back({x, drawn});
  }
  surveyed_ = size();
  fits_.clear();
  for (const Numbers& centre : centres) {
    const auto covers = [&](const LocalFit& fit) { return fit.covers(centre.data()); };
    if (fits_.size() < most_fits && std::ranges::none_of(fits_, covers))
      fits_.emplace_back(space_, centre, draws, noise_near(centre));
  }
}

double Evidence::noise_at(const Numbers& x, size_t k) const {
  const auto distance = [&](const LocalFit& fit) { return fit.distance(x.data()); };
  return fits_.empty() ? 0 : std::ranges::min_element(fits_, {}, distance)->noise(k);
}

Estimate Evidence::estimate(const Entry& entry, size_t k) const {
  const Moments& pooled = entry.second.quantities[k];
  const Estimate own{pooled.mean, noise_at(entry.first, k) / std::sqrt(pooled.count)};
  if (own.error == 0 || !std::isfinite(own.mean)) return {own.mean, 0};
  Estimate fitted{own.mean, infinity};
  for (const LocalFit& fit : fits_) {
    const std::optional<Estimate> found = fit.at(entry.first.data(), k);
    if (found && found->error < fitted.error) fitted = *found;
  }
  // The fit may have seen the point's own draws, so the two together are no surer than the surer.
  const double ratio = fitted.error / own.error;
  return {own.mean + (fitted.mean - own.mean) / (1 + ratio * ratio),
          std::min(own.error, fitted.error)};
}

Evidence::Violation Evidence::violation(const Entry& entry) const {
  Violation found = entry.second.stated;
  for (size_t k = 0; k + 1 < quantities_; ++k) {
    const auto [mean, error] = estimate(entry, k + 1);
    // A swarm cannot follow a band that is narrower than itself, or than the error of what it sees.
    const double half_band = error > 0 ? std::max(error, spreads_[k]) : 0;
    const double slack = std::max(half_band - limits_.half_width(k), 0.0);
    const double beyond = std::max(limits_.excess(k, mean) - slack, 0.0);
    found.total += beyond;
    found.largest = std::max(found.largest, beyond);
  }
  return found;
}

Score Evidence::score(const Entry& entry, double caution) const {
  const Pool& pool = entry.second;
  if (pool.quantities[0].count <= pool.failures) return {};
  Score found{0, pool.stated.total};
  for (size_t k = 0; k < quantities_; ++k) {
    const auto [mean, error] = estimate(entry, k);
    const double noise = noise_at(entry.first, k);
    // The best of many points that were drawn only once or twice has had a great deal of luck.
    const double margin = error > 0 ? error * (caution + 2 * error / noise) : 0;
    if (k == 0) {
      found.value = mean + margin;
    } else if (error == 0) {
      found.violation += limits_.excess(k - 1, mean);
    } else {
      // Where the limits leave no room for the margin, their middle will do, if it is well known.
      const double middle = std::min(error / 4, 0.3 * noise - error);
      const double inset = std::min(margin, limits_.half_width(k - 1) - middle);
      found.violation +=
          std::max({limits_.lower(k - 1) + inset - mean, mean + inset - limits_.upper(k - 1), 0.0});
    }
  }
  return found;
}

const Evidence::Entry* Evidence::best(double caution) const {
  const Entry* found = nullptr;
  Score record;
  for (const Entry& entry : pools_) {
    const Score own = score(entry, caution);
    if (!better(own, record)) continue;
    record = own;
    found = &entry;
  }
  return found;
}

Numbers Evidence::point_at(const double* position) const {
  Numbers x(position, position + space_.dimension);
  space_.round_integers(x.data());
  return x;
}

const Evidence::Entry* Evidence::valued_at(const double* position) const {
  const auto entry = pools_.find(point_at(position));
  return entry != pools_.end() && entry->second.quantities[0].count > 0 ? &*entry : nullptr;
}

void Evidence::measure_spreads(const Swarm& swarm) {
  for (size_t k = 0; k < spreads_.size(); ++k) {
    Moments means;
    for (size_t i = 0; i < swarm.size; ++i) {
      if (const Entry* entry = valued_at(swarm.positions[i]))
        means.add(estimate(*entry, k + 1).mean);
    }
    const double spread = std::sqrt(means.squares / means.count);
    spreads_[k] = std::isfinite(spread) ? spread : 0;
  }
}

void Evidence::review(Swarm& swarm) {
  if (size() <= surveyed_ + std::max<size_t>(size() / 32, 8)) return;
  const std::vector<std::uint32_t> order = ranking(swarm.scores);
  std::vector<Numbers> centres = {point_at(swarm.bests[swarm.leader()])};
  for (size_t rank = 0; rank < (swarm.size + 1) / 2; ++rank)
    centres.push_back(point_at(swarm.positions[order[rank]]));
  std::swap(centres[0], centres[1]);
  survey(centres);
  measure_spreads(swarm);

  // A best that held the limits by luck would otherwise lead the swarm for ever.
  for (size_t i = 0; i <= swarm.size; ++i) {
    const Entry* const entry = valued_at(swarm.bests[i]);
    if (entry == nullptr) continue;
    swarm.best_scores[i].violation = violation(*entry).total;
    swarm.bars[i] = swarm.best_scores[i].bar();
  }
  for (size_t i = 0; i < swarm.size; ++i) swarm.promote(i);
}

std::int64_t Evidence::take_repeats() {
  if (drawn_ < next_repeats_) return 0;
  next_repeats_ = drawn_ + std::max<std::int64_t>(drawn_ / 3, 40);
  return std::clamp<std::int64_t>(drawn_ / 64, 4, 16);
}

Numbers Evidence::shortlist(const Numbers& candidates) {
  if (pools_.empty()) return candidates;
  std::vector<Numbers> listed = split_points(candidates, space_.dimension);
  const auto put_first = [&](const Entry* entry) {
    if (entry == nullptr) return;
    std::erase(listed, entry->first);
    listed.insert(listed.begin(), entry->first);
  };
  // A point can seem the best for want of a fit around it.
  for (int round = 0; round < 2; ++round) {
    survey(listed);
    put_first(best(safe));
  }
  survey(listed);

  std::vector<std::pair<Score, Numbers>> ranked;
  for (Numbers& x : listed) {
    const auto is_same = [&](const auto& other) { return other.second == x; };
    if (std::ranges::any_of(ranked, is_same)) continue;
    const auto entry = pools_.find(x);
    const Score untried{-std::numeric_limits<double>::max(), 0};
    ranked.emplace_back(entry == pools_.end() ? untried : score(*entry, 0), std::move(x));
  }
  std::ranges::stable_sort(ranked, better, [](const auto& pair) { return pair.first; });
  listed.clear();
  for (auto& [rank, x] : ranked) listed.push_back(std::move(x));
  put_first(best(0));
  put_first(best(safe));
  listed.resize(std::min(listed.size(), longest_shortlist));
  return joined_points(listed);
}

Evidence::Violation Evidence::stated_at(std::span<const double> x) const {
  const auto entry = pools_.find(Numbers(x.begin(), x.end()));
  return entry == pools_.end() ? Violation() : entry->second.stated;
}

void Evidence::transfer(Archive archive) {
  if (!archive.includes("draws")) return;  // the run was begun by 0.2.0
  archive.count("quantities", quantities_, 100'000'000);
  archive.field("draws", draws_);
  archive.count("surveyed", surveyed_, size());
  archive.count("drawn", drawn_, Archive::largest_count / 2);
  archive.count("next_repeats", next_repeats_);
  archive.field("spreads", spreads_);
  Numbers fitted = joined_points(centres());
  archive.field("centres", fitted);
  if (!archive.is_reading()) return;

  const auto is_finite = [](double v) { return std::isfinite(v); };
  const bool is_blank = quantities_ == 0 && draws_.empty() && fitted.empty();
  require(is_blank || (quantities_ == spreads_.size() + 1 && limits_.fits(spreads_.size()) &&
                       !draws_.empty()),
          "the draws do not fit the outputs");
  require(draws_.size() % row_length() == 0 && fitted.size() % space_.dimension == 0,
          "a draw is cut short");
  for (size_t row = 0; row < size(); ++row) {
    const std::span x(&draws_[row * row_length()], space_.dimension);
    require(std::ranges::all_of(x, is_finite) && x.data()[space_.dimension] >= 0,
            "a draw makes no sense");
  }
  // The fits are made again, from the draws that they had then.
  const Numbers all = draws_;
  draws_.resize(surveyed_ * row_length());
  for (size_t row = 0; row < surveyed_; ++row) pool_draw(row);
  survey(split_points(fitted, space_.dimension));
  draws_ = all;
  for (size_t row = surveyed_; row < size(); ++row) pool_draw(row);
}

}  // namespace fastswarm::detail
