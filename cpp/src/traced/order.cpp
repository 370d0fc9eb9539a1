#include "traced/order.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "support/matrix.hpp"
#include "traced/tables.hpp"

namespace fastswarm::detail {
namespace {

using std::size_t;

// A network grows faster than the work of an ordinary sort.
constexpr size_t longest_network = 4096;

bool sorts_before(double a, double b) { return a < b || (std::isnan(b) && !std::isnan(a)); }

/// The pairs of Batcher's merge exchange (Knuth 1998, algorithm 5.2.2M), one after the other.
std::vector<std::uint32_t> network_for(size_t length) {
  std::vector<std::uint32_t> pairs;
  const size_t top = std::bit_ceil(length) / 2;
  for (size_t p = top; p > 0; p /= 2) {
    for (size_t q = top, r = 0, d = p; d > 0; d = q - p, q /= 2, r = p) {
      for (size_t i = 0; i + d < length; ++i) {
        if ((i & p) != r) continue;
        pairs.push_back(static_cast<std::uint32_t>(i));
        pairs.push_back(static_cast<std::uint32_t>(i + d));
      }
    }
  }
  return pairs;
}

/// Eight points go through a network together. Being the same for all, it keeps the order of two
/// zeros from depending on the other points.
class NetworkSort : public Routine {
 public:
  explicit NetworkSort(size_t run) : run_(run), pairs_(network_for(run)) {}

  void run(const Exchange& e) const override {
    Row packs(run_ * row_lanes);
    for (size_t start = 0; start < e.operands.size(); start += run_) {
      for (size_t first = 0; first < e.points; first += row_lanes) {
        const size_t lanes = std::min(row_lanes, e.points - first);
        for (size_t k = 0; k < run_; ++k) {
          for (size_t i = 0; i < lanes; ++i) packs[k * row_lanes + i] = e.in(start + k, first + i);
        }
        arithmetic_table().order_pairs(packs.data(), pairs_.data(), pairs_.size() / 2);
        for (size_t k = 0; k < run_; ++k) {
          for (size_t i = 0; i < lanes; ++i) e.out(start + k, first + i) = packs[k * row_lanes + i];
        }
      }
    }
  }
  double cycles_alone() const override { return static_cast<double>(pairs_.size()); }

 private:
  size_t run_;
  std::vector<std::uint32_t> pairs_;
};

class StableSort : public Routine {
 public:
  StableSort(size_t run, bool gives_places) : run_(run), gives_places_(gives_places) {}

  void run(const Exchange& e) const override {
    std::vector<std::pair<double, double>> items(run_);
    for (size_t start = 0; start < e.operands.size(); start += run_) {
      for (size_t i = 0; i < e.points; ++i) {
        for (size_t k = 0; k < run_; ++k) items[k] = {e.in(start + k, i), static_cast<double>(k)};
        std::ranges::sort(items, [](const auto& a, const auto& b) {
          return a.second < b.second ? !sorts_before(b.first, a.first)
                                     : sorts_before(a.first, b.first);
        });
        for (size_t k = 0; k < run_; ++k)
          e.out(start + k, i) = gives_places_ ? items[k].second : items[k].first;
      }
    }
  }

 private:
  size_t run_;
  bool gives_places_;
};

/// Its operands are the keys, and then the entries unless those are all constants.
template <class Find>
class InTable : public Routine {
 public:
  InTable(size_t keys, std::vector<double> constants, Find find)
      : keys_(keys), constants_(std::move(constants)), find_(find) {}

  void run(const Exchange& e) const override {
    const size_t live = e.operands.size() - keys_;
    for (size_t k = 0; k < keys_; ++k) {
      for (size_t i = 0; i < e.points; ++i) {
        e.out(k, i) =
            live > 0
                ? find_(e.in(k, i), live, [&](size_t j) { return e.in(keys_ + j, i); })
                : find_(e.in(k, i), constants_.size(), [&](size_t j) { return constants_[j]; });
      }
    }
  }

 private:
  size_t keys_;
  std::vector<double> constants_;
  Find find_;
};

template <class Find>
std::vector<Id> in_table(Graph& graph, Ids table, Ids keys, Find find) {
  std::vector<Id> operands(keys.begin(), keys.end());
  std::vector<double> constants;
  if (std::ranges::all_of(table, [](Id id) { return id < 0; })) {
    for (const Id id : table) constants.push_back(graph.constant(id));
  } else {
    operands.insert(operands.end(), table.begin(), table.end());
  }
  return graph.call(std::make_shared<InTable<Find>>(keys.size(), std::move(constants), find),
                    operands, keys.size());
}

}  // namespace

std::vector<Id> sorted(Graph& graph, Ids ids, size_t run) {
  if (run > longest_network)
    return graph.call(std::make_shared<StableSort>(run, false), ids, ids.size());
  return graph.call(std::make_shared<NetworkSort>(run), ids, ids.size());
}

std::vector<Id> sorting_order(Graph& graph, Ids ids, size_t run) {
  return graph.call(std::make_shared<StableSort>(run, true), ids, ids.size());
}

std::vector<Id> looked_up(Graph& graph, Ids table, Ids places) {
  return in_table(graph, table, places, [](double place, size_t length, auto entry) {
    const bool exists = place >= 0 && place < static_cast<double>(length);
    return exists ? entry(static_cast<size_t>(place)) : std::numeric_limits<double>::quiet_NaN();
  });
}

std::vector<Id> searched(Graph& graph, Ids table, Ids values, bool or_equal) {
  return in_table(graph, table, values, [or_equal](double value, size_t length, auto entry) {
    const auto counts = [&](size_t j) {
      return or_equal ? !sorts_before(value, entry(j)) : sorts_before(entry(j), value);
    };
    size_t count = 0;
    for (; length > 1; length -= length / 2) count += counts(count + length / 2 - 1) * (length / 2);
    return static_cast<double>(count + (length == 1 && counts(count)));
  });
}

}  // namespace fastswarm::detail
