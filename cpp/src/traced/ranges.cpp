#include "traced/ranges.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace fastswarm::detail {
namespace {

using Range = std::pair<double, double>;

constexpr Range any_number{-std::numeric_limits<double>::infinity(),
                           std::numeric_limits<double>::infinity()};

/// Rounding keeps the order of results, so the ends need no margin.
class Ranges {
 public:
  Ranges(const Graph& graph, std::span<const double> lower, std::span<const double> upper)
      : graph_(graph), lower_(lower), upper_(upper) {}

  Range of(Id id) {
    if (id < 0) return {graph_.constant(id), graph_.constant(id)};
    if (node_of(id) == 0)
      return element_of(id) < lower_.size() ? Range{lower_[element_of(id)], upper_[element_of(id)]}
                                            : any_number;
    const Node& node = graph_.nodes.at(node_of(id));
    if (node.kind != Node::map || node.op >= op_fused || visits_left_-- <= 0) return any_number;
    if (node.op >= op_less && node.op <= op_not_equal) return {0, 1};
    const auto operand = [&](std::size_t k) {
      return of(graph_.id_in(node.in[k], element_of(id)));
    };
    if (node.op == op_where) {
      const std::uint8_t op = choice_in(node);
      return op == op_where ? hull(operand(1), operand(2)) : of_two(op, operand(1), operand(2));
    }
    const bool is_unary = node.op >= op_copy && node.op <= op_floor;
    const Range found =
        is_unary ? of_one(node.op, operand(0)) : of_two(node.op, operand(0), operand(1));
    return found.first <= found.second ? found : any_number;
  }

 private:
  /// op_minimum or op_maximum if it chooses as Python's `min` or `max` does, and else op_where.
  std::uint8_t choice_in(const Node& node) const {
    if (!node.is_scalar() || node.in[0].kind != Operand::view) return op_where;
    const Node& test = graph_.nodes[node.in[0].source];
    if (!test.is_scalar() || test.op != op_less) return op_where;
    if (test.in[0] == node.in[1] && test.in[1] == node.in[2]) return op_minimum;
    return test.in[0] == node.in[2] && test.in[1] == node.in[1] ? op_maximum : op_where;
  }

  static Range hull(Range a, Range b) {
    return {std::min(a.first, b.first), std::max(a.second, b.second)};
  }

  static Range of_one(std::uint8_t op, Range a) {
    const auto [low, high] = a;
    switch (op) {
      case op_negative: return {-high, -low};
      case op_absolute: return {std::max({low, -high, 0.0}), std::max(-low, high)};
      case op_sqrt: return {std::sqrt(std::max(low, 0.0)), std::sqrt(high)};
      case op_rint: return {std::rint(low), std::rint(high)};
      case op_floor: return {std::floor(low), std::floor(high)};
      default: return a;
    }
  }

  static Range of_two(std::uint8_t op, Range a, Range b) {
    switch (op) {
      case op_add: return {a.first + b.first, a.second + b.second};
      case op_subtract: return {a.first - b.second, a.second - b.first};
      case op_minimum: return {std::min(a.first, b.first), std::min(a.second, b.second)};
      case op_maximum: return {std::max(a.first, b.first), std::max(a.second, b.second)};
      case op_copysign: {
        const Range size = of_one(op_absolute, a), negated = of_one(op_negative, size);
        return b.first > 0 ? size : b.second < 0 ? negated : hull(size, negated);
      }
      default: break;
    }
    if (op == op_divide && b.first <= 0 && b.second >= 0) return any_number;
    Range found{any_number.second, any_number.first};
    for (const double left : {a.first, a.second}) {
      for (const double right : {b.first, b.second}) {
        const double corner = op == op_divide ? left / right : left * right;
        found = std::isnan(corner) ? any_number : hull(found, {corner, corner});
      }
    }
    return found;
  }

  const Graph& graph_;
  std::span<const double> lower_, upper_;
  int visits_left_ = 200;  ///< a count is a short formula
};

}  // namespace

std::pair<double, double> range_of(const Graph& graph, Id id, std::span<const double> lower,
                                   std::span<const double> upper) {
  return Ranges(graph, lower, upper).of(id);
}

}  // namespace fastswarm::detail
