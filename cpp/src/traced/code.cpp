#include "traced/code.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "traced/lanes.hpp"
#include "traced/loops.hpp"
#include "traced/tables.hpp"

namespace fastswarm::detail {
namespace {

using std::size_t;
using std::uint32_t;

// Further constants, as when a loop walks through data, are fetched each time.
constexpr size_t most_residents = 48;

/// Gives slots to the constants that steps use most.
void settle_constants(const Graph& graph, const Layout& layout, Store& store) {
  std::unordered_map<std::int32_t, size_t> uses;
  for (const Group& group : layout.groups) {
    for (const uint32_t n : group.nodes) {
      for (const Operand& operand : graph.nodes[n].in) {
        if (group.length == 0 && operand.kind == Operand::constants) ++uses[operand.start];
      }
    }
  }
  std::vector<std::pair<size_t, std::int32_t>> ranked;
  ranked.reserve(uses.size());
  for (const auto& [constant, count] : uses) ranked.emplace_back(count, constant);
  std::ranges::sort(ranked, std::greater());
  for (size_t k = 0; k < std::min(ranked.size(), most_residents); ++k)
    store.resident(ranked[k].second);
}

RoutineCall call_of(const Graph& graph, uint32_t n, const Store& store) {
  const Node& node = graph.nodes[n];
  RoutineCall call{graph.routines[node.run], {}, store.place_of(n, 0)};
  for (const Id id : graph.lists[node.in[0].source])
    call.operands.push_back(static_cast<uint32_t>(store.place_of(node_of(id), element_of(id))));
  return call;
}

/// An operand that fills no pack is first put into one of the `spare` slots.
void add_steps(const Graph& graph, const Group& group, const std::array<size_t, 3>& spare,
               Store& store, Code& code) {
  Block block{code.steps.size(), 0};
  const auto end_block = [&] {
    block.last = code.steps.size();
    code.blocks.push_back(std::exchange(block, {code.steps.size(), 0}));
  };
  for (const uint32_t n : group.nodes) {
    const Node& node = graph.nodes[n];
    block.cycles += cycles_alone(graph, node);
    if (node.kind == Node::call) {
      block.then = call_of(graph, n, store);
      end_block();
      continue;
    }
    Step step{node.op, in_bytes(store.place_of(n, 0)), {}};
    for (size_t k = 0; k < 3; ++k) {
      const Operand& operand = node.in[k];
      if (operand.kind == Operand::view) {
        step.in[k] = in_bytes(store.place_of(operand.source, static_cast<size_t>(operand.start)));
        if (store.fills_a_pack(operand.source)) continue;
        code.steps.push_back({op_element, in_bytes(spare[k]), {step.in[k]}});
        step.in[k] = in_bytes(spare[k]);
      } else if (operand.kind == Operand::constants && store.is_resident(operand.start)) {
        step.in[k] = in_bytes(store.resident(operand.start));
      } else if (operand.kind == Operand::constants) {
        step.in[k] = in_bytes(spare[k]);
        code.steps.push_back({op_number, step.in[k], {static_cast<uint32_t>(code.data.size())}});
        code.data.push_back(graph.constant(-1 - operand.start));
      }
    }
    code.steps.push_back(step);
  }
  end_block();
}

}  // namespace

Code assemble(Graph graph, Ids outputs, std::optional<Across> lanes) {
  const std::vector<Id> elements = graph.as_elements(outputs);
  const Layout layout(graph, elements, lanes);
  Code code{};
  code.dimension = graph.nodes[0].size;
  for (const Elementary& entry : std::span(elementary_table().entries, elementary_table().count))
    code.calls.push_back(entry.loop);
  Store store(graph, layout, code);
  const std::array spare = {store.reserve(1), store.reserve(1), store.reserve(1)};
  settle_constants(graph, layout, store);
  for (const Group& group : layout.groups) {
    group.length == 0 ? add_steps(graph, group, spare, store, code)
                      : add_loop(graph, layout, group, store, code);
  }
  for (const Id id : elements) code.outputs.push_back(store.place_of(node_of(id), element_of(id)));
  store.close();
  return code;
}

}  // namespace fastswarm::detail
