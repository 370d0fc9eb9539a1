#include "traced/repetition.hpp"

#include <algorithm>
#include <unordered_map>

#include "support/check.hpp"
#include "traced/program.hpp"

namespace fastswarm::detail {
namespace {

using std::size_t;
using std::uint32_t;

/// The nodes of a round as a graph of their own. Its input is the state, and then what it reads
/// from outside.
class Body {
 public:
  Body(const Graph& whole, Ids state, Ids results)
      : whole_(whole), first_(node_of(std::ranges::min(state))) {
    for (const Id id : state) input_for(id);
    is_inside_.resize(whole.nodes.size() - first_);
    copies_.resize(is_inside_.size());
    std::vector<bool> is_needed(is_inside_.size());
    const auto need = [&](uint32_t n) {
      if (n >= first_) is_needed[n - first_] = true;
    };
    for (const Id id : results) need(id < 0 ? 0 : node_of(id));
    for (size_t k = is_needed.size(); k-- > 0;) {
      if (is_needed[k]) whole.for_sources(whole.nodes[first_ + k], need);
    }
    for (const Id id : state) is_inside_[node_of(id) - first_] = true;
    for (size_t k = 0; k < is_needed.size(); ++k) {
      if (is_needed[k] && reads_the_state(whole.nodes[first_ + k])) copy(k);
    }
    for (const Id id : results) outputs.push_back(own(id));
  }

  Graph graph{0};
  std::vector<Id> inputs;  ///< as the whole graph names them
  std::vector<Id> outputs;

 private:
  bool is_inside(uint32_t n) const { return n >= first_ && is_inside_[n - first_]; }

  bool reads_the_state(const Node& node) const {
    bool reads = false;
    whole_.for_sources(node, [&](uint32_t source) { reads = reads || is_inside(source); });
    return reads;
  }

  Id input_for(Id id) {
    const auto [entry, is_new] = places_.try_emplace(id, static_cast<Id>(inputs.size()));
    if (is_new) inputs.push_back(id);
    graph.nodes[0].size = static_cast<uint32_t>(inputs.size());
    return entry->second;
  }

  Id own(Id id) {
    if (id < 0) return graph.add_constants({&whole_.constants.at(static_cast<size_t>(-1 - id)), 1});
    const bool is_copied = is_inside(node_of(id)) && copies_[node_of(id) - first_] != 0;
    return is_copied ? copies_[node_of(id) - first_] + element_of(id) : input_for(id);
  }

  void copy(size_t k) {
    copies_[k] = graph.add_like(whole_, whole_.nodes[first_ + k], [&](Id id) { return own(id); });
    is_inside_[k] = true;
  }

  const Graph& whole_;
  uint32_t first_;               ///< no node before it depends on the state
  std::vector<bool> is_inside_;  ///< by node from `first_` on, as is the next
  std::vector<Id> copies_;
  std::unordered_map<Id, Id> places_;
};

class Repetition : public Routine {
 public:
  Repetition(Body& body, size_t most_rounds)
      : round_(std::move(body.graph), body.outputs, true, Across::points),
        most_rounds_(most_rounds) {}

  void run(const Exchange& exchange) const override { round_.repeat(exchange, most_rounds_); }
  double cycles_alone() const override {
    constexpr double usual_rounds = 8, cycles_per_operation = 4;
    return usual_rounds * cycles_per_operation *
           static_cast<double>(round_.steps() + round_.elements());
  }

 private:
  Program round_;
  size_t most_rounds_;
};

}  // namespace

std::vector<Id> repeated(Graph& graph, const Round& round, Ids first, size_t most_rounds) {
  const size_t size = first.size();
  require(size > 0 && round.state.size() == size && round.next.size() == size,
          "the state of a loop must keep its size");
  // A point that has finished holds still, so its result does not depend on the other lanes.
  const Ids operands[] = {{&round.goes_on, 1}, round.next, round.state};
  std::vector<Id> results = graph.map(op_where, operands, size);
  results.push_back(round.goes_on);
  Body body(graph, round.state, results);
  std::ranges::copy(first, body.inputs.begin());
  return graph.call(std::make_shared<Repetition>(body, most_rounds), body.inputs, size);
}

}  // namespace fastswarm::detail
