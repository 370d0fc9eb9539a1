#include "traced/lanes.hpp"

#include <algorithm>

namespace fastswarm::detail {
namespace {

// The cycles that a point pays for these only if it goes alone.
constexpr double step_cycles = 4, loop_cycles = 15, run_cycles = 20;
constexpr double gathered_cycles = 1, scanned_cycles = 4;  // per element

// What they may add to the rest. A full batch loses that share, and a single point gains manifold.
constexpr double most_extra = 0.3;
// Eight points' worth of arrays of this length leave the cache, which costs far more.
constexpr std::size_t uncached_length = 16'384;
constexpr double most_extra_if_uncached = 3;

}  // namespace

double cycles_alone(const Graph& graph, const Node& node) {
  if (node.is_scalar()) return step_cycles;
  if (node.kind == Node::call) return graph.routines[node.run]->cycles_alone();
  const auto length = static_cast<double>(node.length());
  double cycles = loop_cycles;
  if (node.kind == Node::fold) cycles += run_cycles * node.size;
  if (node.kind == Node::scan) cycles += scanned_cycles * length;
  graph.for_operands(node, [&](const Operand& operand, bool is_elementwise) {
    const bool is_strided = operand.kind == Operand::view && operand.step != 0 && operand.step != 1;
    if (is_elementwise && (is_strided || operand.kind == Operand::scattered))
      cycles += gathered_cycles * length;
  });
  return cycles;
}

double cycles_per_pack(const Node& node) {
  if (node.kind == Node::product) return 0.5 * node.run;
  return node.kind == Node::map && (node.op >= op_elementary || divides(node.op)) ? 16 : 2;
}

Across cheaper_lanes(const Graph& graph, std::span<const Group> groups) {
  double common = 0, extra = 0;
  std::size_t longest = 0;
  for (const Group& group : groups) {
    longest = std::max(longest, group.length);
    for (const std::uint32_t n : group.nodes) {
      common += cycles_per_pack(graph.nodes[n]) * static_cast<double>(group.length) / row_lanes;
      extra += cycles_alone(graph, graph.nodes[n]);
    }
  }
  const double allowed = longest < uncached_length ? most_extra : most_extra_if_uncached;
  return extra < allowed * common ? Across::data : Across::points;
}

}  // namespace fastswarm::detail
