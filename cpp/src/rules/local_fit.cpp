#include "rules/local_fit.hpp"

#include "support/linear_algebra.hpp"
#include "swarm/score.hpp"

namespace fastswarm::detail {
namespace {

using std::size_t;

// With more variables than these, the terms would be too many to pay for.
constexpr size_t most_for_products = 4, most_for_squares = 25, most_for_slopes = 100;

/// How many times its expectation a variance with so many degrees of freedom can be by chance.
double chance_factor(double freedom) { return 1 + 2 * std::sqrt(2 / freedom); }

/// Solves factor^T y = terms.
Numbers divided(const Matrix& factor, Numbers terms) {
  for (size_t i = 0; i < terms.size(); ++i) {
    terms[i] /= factor[i][i];
    for (size_t k = i + 1; k < terms.size(); ++k) terms[k] -= factor[i][k] * terms[i];
  }
  return terms;
}

/// Gives the rank, or 0 on failure. A term that the draws do not fix gets a huge error.
size_t factorise_with_ridge(Matrix normal, Matrix& factor) {
  for (size_t i = 0; i < normal.rows(); ++i) normal[i][i] += 1e-10 * normal[i][i] + 1e-200;
  if (!cholesky(normal, factor)) return 0;
  size_t rank = 0;
  for (size_t i = 0; i < normal.rows(); ++i)
    rank += factor[i][i] * factor[i][i] > 1e-7 * normal[i][i] + 1e-190 ? 1 : 0;
  return rank;
}

}  // namespace

double distance_between(const Space& space, const double* a, const double* b) {
  if (!std::ranges::all_of(space.choices, [&](size_t j) { return a[j] == b[j]; })) return infinity;
  double squares = 0;
  for (size_t j = 0; j < space.dimension; ++j) {
    const double share = space.range[j] > 0 ? (a[j] - b[j]) / space.home_range[j] : 0;
    squares += share * share;
  }
  return std::sqrt(squares);
}

LocalFit::LocalFit(const Space& space, Numbers centre, std::span<const Draw> draws,
                   std::span<const Scatter> noise)
    : space_(&space), centre_(std::move(centre)), variables_(space.free_variables()) {
  std::erase_if(variables_, [&](size_t j) { return space.is_choice(j); });
  if (variables_.size() > most_for_slopes) variables_.clear();
  const size_t size = terms_at(centre_.data()).size();

  std::vector<Growth> growing;
  parabolas_.resize(noise.size());
  for (size_t k = 0; k < noise.size(); ++k) {
    parabolas_[k].scatter = noise[k];
    if (noise[k].variance > 0)
      growing.push_back({k, Numbers(size), noise[k].variance * chance_factor(noise[k].freedom)});
  }
  std::vector<std::pair<double, size_t>> nearest;
  for (size_t i = 0; i < draws.size() && !growing.empty(); ++i) {
    if (const double away = distance(draws[i].x); away < infinity) nearest.emplace_back(away, i);
  }
  std::ranges::sort(nearest);

  Matrix normal(size, size), factor(size, size);
  size_t fitted = size;
  double reach = 0;
  for (size_t count = 1; count <= nearest.size() && !growing.empty(); ++count) {
    const auto [away, index] = nearest[count - 1];
    const Numbers terms = terms_at(draws[index].x);
    for (size_t i = 0; i < size; ++i) {
      double* const row = normal[i];
      for (size_t k = i; k < size; ++k) row[k] += terms[i] * terms[k];
    }
    for (Growth& growth : growing) {
      double& offset = parabolas_[growth.quantity].offset;
      if (count == 1) offset = draws[index].quantities[growth.quantity];
      const double drawn = draws[index].quantities[growth.quantity] - offset;
      add_scaled(growth.products, drawn, terms);
      growth.squares += drawn * drawn;
    }
    // The parabolas are tested whenever the draws have grown by much, in number or in reach.
    double next = infinity;
    if (count < nearest.size()) next = nearest[count].first;
    if (count < fitted + 8 || next == away || (2 * count < 3 * fitted && next < 1.5 * reach))
      continue;
    const size_t rank = factorise_with_ridge(normal, factor);
    if (rank == 0) break;
    fitted = count;
    reach = away;
    for (size_t k = growing.size(); k-- > 0;) {
      if (!extend(growing[k], factor, static_cast<double>(count - rank), reach))
        growing.erase(growing.begin() + static_cast<std::ptrdiff_t>(k));
    }
  }
}

bool LocalFit::extend(Growth& growth, const Matrix& factor, double freedom, double reach) {
  Numbers weights = divided(factor, growth.products);
  const double missed = growth.squares - dot(weights, weights);
  const double gained = std::max(freedom - growth.freedom, 1.0);
  if (!(missed > 0 &&
        (missed - growth.missed) / gained <= growth.most_variance * chance_factor(gained)))
    return false;
  growth.missed = missed;
  growth.freedom = freedom;
  // A few draws can be alike by chance, as those of a rare event often are.
  if (freedom >= 30)
    growth.most_variance =
        std::min(growth.most_variance, missed / freedom * chance_factor(freedom));
  Parabola& parabola = parabolas_[growth.quantity];
  if (freedom > parabola.scatter.freedom) parabola.scatter = {missed / freedom, freedom};
  parabola.reach = reach;
  parabola.factor = factor;
  parabola.weights = std::move(weights);
  return true;
}

Numbers LocalFit::terms_at(const double* x) const {
  const size_t n = variables_.size();
  Numbers terms;
  terms.reserve(2 * n + 7);
  terms.push_back(1);
  for (const size_t j : variables_) terms.push_back((x[j] - centre_[j]) / space_->home_range[j]);
  for (size_t i = 1; i <= n && n <= most_for_squares; ++i) {
    for (size_t k = n <= most_for_products ? 1 : i; k <= i; ++k)
      terms.push_back(terms[i] * terms[k]);
  }
  return terms;
}

bool LocalFit::covers(const double* x) const {
  const double away = distance(x);
  return away == 0 || std::ranges::all_of(parabolas_, [&](const Parabola& parabola) {
           return parabola.scatter.variance == 0 || away <= 0.7 * parabola.reach;
         });
}

std::optional<Estimate> LocalFit::at(const double* x, size_t k) const {
  const Parabola& parabola = parabolas_[k];
  if (!(distance(x) <= parabola.reach)) return std::nullopt;
  const Numbers terms = divided(parabola.factor, terms_at(x));
  // Some misfit goes unseen in the scatter of so many draws. Both are shares of the variance.
  const double leverage = dot(terms, terms), misfit = 0.15 / std::sqrt(parabola.scatter.freedom);
  const Estimate found{parabola.offset + dot(terms, parabola.weights),
                       noise(k) * std::sqrt(leverage + misfit)};
  return std::isfinite(found.mean + found.error) ? std::optional(found) : std::nullopt;
}

}  // namespace fastswarm::detail
