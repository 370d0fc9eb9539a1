// A dual active-set method, after Goldfarb and Idnani 1983: take in the most violated limit, and
// let go of any whose multiplier would change its sign.
#include "rules/quadratic_program.hpp"

#include <cmath>
#include <tuple>

#include "support/linear_algebra.hpp"

namespace fastswarm::detail {
namespace {

using std::size_t;

class ActiveSet {
 public:
  struct Member {
    size_t limit;
    double side;    ///< 1 at the high end, -1 at the low one
    Numbers image;  ///< the inverse metric times its row
    double multiplier = 0;
    Numbers factor = {};  ///< its row of the Cholesky factor of the members' products
  };

  ActiveSet(const StepLimits& limits, const Numbers& wanted) : limits_(limits), wanted_(wanted) {}

  const std::vector<Member>& members() const { return members_; }

  double value(size_t limit, const Numbers& p) const {
    return limit < limits_.rows.size() ? dot(limits_.rows[limit], p)
                                       : p[limit - limits_.rows.size()];
  }

  Numbers step() const {
    Numbers p = wanted_;
    for (const Member& member : members_) add_scaled(p, -member.multiplier, member.image);
    return p;
  }

  void add(Member member) {
    members_.push_back(std::move(member));
    factorise_from(members_.size() - 1);
    while (!move_to(solved())) continue;
  }

 private:
  void factorise_from(size_t first) {
    for (size_t i = first; i < members_.size(); ++i) {
      Numbers& row = members_[i].factor;
      row.assign(i + 1, 0);
      for (size_t k = 0; k <= i; ++k) {
        const double product = value(members_[k].limit, members_[i].image);
        double rest = product;
        for (size_t l = 0; l < k; ++l) rest -= row[l] * members_[k].factor[l];
        // The floor lets a row that depends on the others in, with a large multiplier.
        row[k] = k < i ? rest / members_[k].factor[k] : std::sqrt(std::max(rest, 1e-12 * product));
      }
    }
  }

  /// The multipliers with which all members hold as equalities.
  Numbers solved() const {
    Numbers y(members_.size());
    for (size_t i = 0; i < y.size(); ++i) {
      const Member& m = members_[i];
      y[i] = value(m.limit, wanted_) - (m.side > 0 ? limits_.high : limits_.low)[m.limit];
      for (size_t k = 0; k < i; ++k) y[i] -= m.factor[k] * y[k];
      y[i] /= m.factor[i];
    }
    for (size_t i = y.size(); i-- > 0;) {
      y[i] /= members_[i].factor[i];
      for (size_t k = 0; k < i; ++k) y[k] -= members_[i].factor[k] * y[i];
    }
    return y;
  }

  /// Goes as far as no multiplier changes its sign. If one would, drops it and returns false.
  bool move_to(const Numbers& target) {
    double share = 1;
    size_t blocking = members_.size();
    for (size_t i = 0; i < members_.size(); ++i) {
      const Member& m = members_[i];
      if (limits_.low[m.limit] == limits_.high[m.limit] || !(m.side * target[i] < 0)) continue;
      const double reach = m.multiplier / (m.multiplier - target[i]);
      if (reach <= share) std::tie(share, blocking) = std::pair(reach, i);
    }
    for (size_t i = 0; i < members_.size(); ++i) {
      members_[i].multiplier += share * (target[i] - members_[i].multiplier);
    }
    if (blocking == members_.size()) return true;
    members_.erase(members_.begin() + static_cast<std::ptrdiff_t>(blocking));
    factorise_from(blocking);
    return false;
  }

  const StepLimits& limits_;
  const Numbers& wanted_;
  std::vector<Member> members_;
};

}  // namespace

LimitedStep nearest_within(const StepLimits& limits, const Numbers& wanted,
                           const std::function<Numbers(const Numbers&)>& inverse) {
  const size_t rows = limits.rows.size(), count = limits.low.size();
  Numbers lengths(count, 1.0);
  for (size_t k = 0; k < rows; ++k) lengths[k] = std::sqrt(dot(limits.rows[k], limits.rows[k]));

  ActiveSet active(limits, wanted);
  LimitedStep result{wanted, Numbers(rows)};
  for (size_t round = 0; round < 4 * wanted.size() + 20; ++round) {
    Numbers weights = lengths;
    for (const auto& member : active.members()) weights[member.limit] = 0;
    double worst = 1e-13 * largest_size(result.step), side = 0;
    size_t chosen = count;
    for (size_t k = 0; k < count; ++k) {
      if (!(weights[k] > 0)) continue;
      const double value = active.value(k, result.step);
      const double beyond = std::max(value - limits.high[k], limits.low[k] - value) / weights[k];
      if (beyond > worst)
        std::tie(worst, chosen, side) = std::tuple(beyond, k, value > limits.high[k] ? 1.0 : -1.0);
    }
    if (chosen == count) break;
    Numbers row = chosen < rows ? limits.rows[chosen] : Numbers(wanted.size());
    if (chosen >= rows) row[chosen - rows] = 1;
    active.add({chosen, side, inverse(row)});
    result.step = active.step();
  }
  for (const auto& member : active.members()) {
    if (member.limit < rows) result.multipliers[member.limit] = member.multiplier;
  }
  return result;
}

}  // namespace fastswarm::detail
