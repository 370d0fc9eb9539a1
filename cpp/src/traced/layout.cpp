#include "traced/layout.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "support/check.hpp"
#include "support/matrix.hpp"
#include "traced/lanes.hpp"

namespace fastswarm::detail {
namespace {

using std::size_t;
using std::uint32_t;
using Counts = std::vector<uint32_t>;

/// Whether `reader` takes all of a node element by element, and so can share its loop.
bool streams(const Graph& graph, const Node& reader, const Operand& operand) {
  if (operand.kind != Operand::view) return false;
  const Node& source = graph.nodes[operand.source];
  if (reader.is_scalar() || source.is_scalar()) return reader.is_scalar() && source.is_scalar();
  return (source.kind == Node::map || source.kind == Node::product) &&
         source.size == reader.length() && operand.start == 0 && operand.step == 1;
}

/// Calls visit(source, whether it streams) for the nodes that `reader` reads, some more than once.
template <class Visit>
void for_sources(const Graph& graph, const Node& reader, Visit visit) {
  graph.for_operands(reader, [&](const Operand& operand, bool is_elementwise) {
    if (operand.kind == Operand::view)
      visit(operand.source, is_elementwise && streams(graph, reader, operand));
    if (operand.kind != Operand::scattered) return;
    for (const Id id : graph.lists[operand.source]) visit(node_of(id), false);
  });
}

/// How often each node is read by one that an output needs.
Counts count_uses(const Graph& graph, Ids outputs) {
  Counts uses(graph.nodes.size());
  for (const Id id : outputs) ++uses[node_of(id)];
  for (size_t n = graph.nodes.size() - 1; n > 0; --n) {
    if (uses[n] == 0) continue;
    require(graph.nodes[n].kind != Node::input, "a value has been taken out of its loop");
    graph.for_sources(graph.nodes[n], [&](uint32_t source) { ++uses[source]; });
  }
  return uses;
}

/// Takes an operand's own +, -, * or / into the node that reads it.
void fuse(const Graph& graph, Node& node, Counts& uses) {
  const auto absorbable = [&](const Operand& operand, uint32_t reads) -> const Node* {
    if (!streams(graph, node, operand) || uses[operand.source] != reads) return nullptr;
    const Node& source = graph.nodes[operand.source];
    return source.kind == Node::map && source.op <= op_divide ? &source : nullptr;
  };
  const auto absorb = [&](const Operand operand, std::uint8_t op, const Operand other) {
    const Node& source = graph.nodes[operand.source];
    uses[operand.source] = 0;
    node.op = op;
    node.in = {source.in[0], source.in[1], other};
  };
  const auto [a, b, c] = node.in;
  if (node.kind == Node::fold && node.op == static_cast<std::uint8_t>(Fold::sum)) {
    const Node* const source = absorbable(a, 1);
    if (source != nullptr && source->op == op_multiply)
      absorb(a, static_cast<std::uint8_t>(Fold::dot), {});
  }
  if (node.kind != Node::map || node.op > op_divide) return;
  if (const Node* both = a == b && node.op == op_multiply ? absorbable(a, 2) : nullptr) {
    absorb(a, fused(both->op, Then::square), {});
  } else if (const Node* right = absorbable(b, 1)) {
    constexpr Then reflected[] = {Then::add_c, Then::from_c, Then::multiply_c, Then::into_c};
    absorb(b, fused(right->op, reflected[node.op]), a);
  } else if (const Node* left = absorbable(a, 1)) {
    absorb(a, fused(left->op, static_cast<Then>(node.op)), b);
  }
}

/// A node comes as early as it can: in the round of what it streams, and after the round of any
/// array that it needs whole. Within a round, single numbers come before loops.
std::vector<Group> make_groups(const Graph& graph, const Counts& uses) {
  Counts rounds(graph.nodes.size());
  std::map<std::pair<uint32_t, size_t>, Counts> members;
  for (uint32_t n = 1; n < graph.nodes.size(); ++n) {
    if (uses[n] == 0) continue;
    const Node& node = graph.nodes[n];
    for_sources(graph, node, [&](uint32_t source, bool streamed) {
      const bool waits = source != 0 && !streamed && !graph.nodes[source].is_step();
      rounds[n] = std::max(rounds[n], rounds[source] + (waits ? 1 : 0));
    });
    members[{rounds[n], node.is_step() ? 0 : node.length()}].push_back(n);
  }
  std::vector<Group> groups;
  groups.reserve(members.size());
  for (auto& [key, nodes] : members) groups.push_back({key.second, std::move(nodes)});
  return groups;
}

/// NumPy takes each operation for all rows of an array before the next. Here a node follows at once
/// on one that only it reads, so that few tiles are in use at a time.
void follow_chains(const Graph& graph, std::vector<Group>& groups) {
  constexpr uint32_t several = ~uint32_t{0};
  Counts readers(graph.nodes.size());
  std::vector<bool> is_done(graph.nodes.size());
  is_done[0] = true;
  const auto is_ready = [&](uint32_t n) {
    if (n == 0 || n == several || is_done[n] || graph.nodes[n].kind == Node::product) return false;
    bool ready = true;
    for_sources(graph, graph.nodes[n], [&](uint32_t source, bool) { ready &= is_done[source]; });
    return ready;
  };
  for (Group& group : groups) {
    const Counts given = std::exchange(group.nodes, {});
    const auto take = [&](uint32_t n) {
      group.nodes.push_back(n);
      is_done[n] = true;
    };
    for (const uint32_t n : group.length > 0 ? given : Counts()) {
      for_sources(graph, graph.nodes[n], [&](uint32_t source, bool) {
        readers[source] = readers[source] == 0 || readers[source] == n ? n : several;
      });
    }
    for (std::span rest(given); !rest.empty();) {
      const std::span block = rest.first(block_at(graph, rest));
      rest = rest.subspan(block.size());
      if (is_done[block[0]]) continue;
      std::ranges::for_each(block, take);
      for (uint32_t n : block) {
        while (is_ready(readers[n])) take(n = readers[n]);
      }
    }
  }
}

class Slots {
 public:
  explicit Slots(size_t taken) : count_(taken) {}

  size_t count() const { return count_; }
  void give_back(uint32_t first, uint32_t size) { free_[size].push_back(first); }
  uint32_t take(uint32_t size) {
    Counts& fitting = free_[size];
    if (fitting.empty()) return static_cast<uint32_t>(std::exchange(count_, count_ + size));
    const uint32_t first = fitting.back();
    fitting.pop_back();
    return first;
  }

 private:
  size_t count_;
  std::map<uint32_t, Counts> free_;  ///< by size
};

}  // namespace

size_t block_at(const Graph& graph, std::span<const uint32_t> nodes) {
  const Operand& matrix = graph.nodes[nodes[0]].in[1];
  const auto shares_it = [&](uint32_t n) { return graph.nodes[n].in[1] == matrix; };
  const bool is_block = matrix.kind == Operand::columns && nodes.size() >= product_block &&
                        std::ranges::all_of(nodes.first(product_block), shares_it);
  return is_block ? product_block : 1;
}

Layout::Layout(Graph& graph, Ids outputs, std::optional<Across> lanes)
    : is_kept(graph.nodes.size()), slots(graph.nodes.size()) {
  Counts uses = count_uses(graph, outputs);
  for (size_t n = 1; n < graph.nodes.size(); ++n) {
    if (uses[n] > 0) fuse(graph, graph.nodes[n], uses);
  }
  groups = make_groups(graph, uses);
  follow_chains(graph, groups);
  across = lanes ? *lanes : cheaper_lanes(graph, groups);

  Counts group_of(graph.nodes.size());
  for (const Id id : outputs) is_kept[node_of(id)] = true;
  for (uint32_t g = 0; g < groups.size(); ++g) {
    for (const uint32_t n : groups[g].nodes) {
      group_of[n] = g;
      if (groups[g].length == 0) is_kept[n] = true;
      for_sources(graph, graph.nodes[n], [&](uint32_t source, bool streamed) {
        if (!streamed || group_of[source] != g) is_kept[source] = true;
      });
    }
  }

  const auto slots_for = [&](size_t size) {
    return static_cast<uint32_t>(across == Across::data ? padded(size) / row_lanes : size);
  };
  Slots pool(slots_for(padded(graph.nodes[0].size)));
  const auto release_sources = [&](uint32_t n) {
    for_sources(graph, graph.nodes[n], [&](uint32_t source, bool) {
      if (--uses[source] > 0 || source == 0 || !is_kept[source]) return;
      pool.give_back(slots[source], slots_for(graph.nodes[source].size));
    });
  };
  for (const Group& group : groups) {
    // A single number may overwrite its operand. A loop needs all its operands to its end.
    for (const uint32_t n : group.nodes) {
      if (graph.nodes[n].is_scalar()) release_sources(n);
      if (is_kept[n]) slots[n] = pool.take(slots_for(graph.nodes[n].size));
      if (graph.nodes[n].kind == Node::call) release_sources(n);
    }
    if (group.length > 0) std::ranges::for_each(group.nodes, release_sources);
  }
  slot_count = pool.count();
}

}  // namespace fastswarm::detail
