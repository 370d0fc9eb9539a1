#include "bindings.hpp"
#include "traced/order.hpp"
#include "traced/program.hpp"
#include "traced/ranges.hpp"
#include "traced/repetition.hpp"

namespace fastswarm::python {
namespace {

using detail::Graph;
using detail::Id;
using detail::Ids;
using detail::Program;
using IdArray = py::array_t<Id, py::array::c_style | py::array::forcecast>;

Ids to_ids(const IdArray& array) { return {array.data(), static_cast<std::size_t>(array.size())}; }

py::array_t<Id> map(Graph& graph, std::uint8_t op, const std::vector<IdArray>& arrays,
                    std::size_t size, std::size_t spacing) {
  std::vector<Ids> operands(arrays.size());
  std::ranges::transform(arrays, operands.begin(), to_ids);
  return to_array(graph.map(op, operands, size, spacing));
}

py::array_t<Id> repeat(Graph& graph, const IdArray& first, const IdArray& state,
                       const IdArray& next, Id goes_on, std::size_t most_rounds) {
  return to_array(
      detail::repeated(graph, {to_ids(state), to_ids(next), goes_on}, to_ids(first), most_rounds));
}

Doubles values_of(const Graph& graph, const IdArray& ids) {
  Doubles values(ids.size());
  std::ranges::transform(to_ids(ids), values.mutable_data(),
                         [&](Id id) { return graph.constant(id); });
  return values;
}

/// `original`, if there is one, gives the values of a point at which one of them is within
/// `share * (|value| + size)` of a limit, so that rounding could decide on which side it lies.
Constraint constraint_of(const std::shared_ptr<Program>& program, const Doubles& lower,
                         const Doubles& upper, const std::function<Doubles(Doubles)>& original,
                         double share, double size) {
  const std::size_t width = program->outputs();
  detail::require(to_span(lower).size() == width, "a constraint has changed its size");
  Constraint constraint{{}, to_vector(lower), to_vector(upper)};
  constraint.function = [=, low = constraint.lower, high = constraint.upper](
                            const Points& points, std::span<double> values) {
    program->evaluate(points, values.data());
    for (std::size_t i = 0; original && i < points.count; ++i) {
      double* const row = &values[i * width];
      bool is_tied = false;
      for (std::size_t k = 0; k < width; ++k) {
        const double gap = std::min(std::abs(row[k] - low[k]), std::abs(row[k] - high[k]));
        is_tied = is_tied || (low[k] < high[k] && gap < share * (std::abs(row[k]) + size));
      }
      if (!is_tied) continue;
      const py::gil_scoped_acquire locked;
      const Doubles own = original(to_array(std::vector(points[i].begin(), points[i].end())));
      if (to_span(own).size() == width) std::ranges::copy(to_span(own), row);
    }
  };
  return constraint;
}

}  // namespace

void bind_traced(py::module_& module) {
  module.def("operation_codes", &detail::operation_codes);

  py::class_<Graph>(module, "Graph")
      .def(py::init<std::size_t>())
      .def("number", [](Graph& g, double value) { return g.add_constants({&value, 1}); })
      .def("constants",
           [](Graph& g, const Doubles& values) { return g.add_constants(to_span(values)); })
      .def("values", &values_of)
      .def("apply", [](Graph& g, std::uint8_t op, Id a, Id b) { return g.apply(op, a, b, b); })
      .def("where",
           [](Graph& g, Id truth, Id a, Id b) { return g.apply(detail::op_where, truth, a, b); })
      .def("map", &map)
      .def("fold", [](Graph& g, std::uint8_t op, const IdArray& ids,
                      std::size_t run) { return to_array(g.fold(op, to_ids(ids), run)); })
      .def("scan", [](Graph& g, std::uint8_t op, const IdArray& ids,
                      std::size_t run) { return to_array(g.scan(op, to_ids(ids), run)); })
      .def("product",
           [](Graph& g, const IdArray& left, const IdArray& right, std::size_t terms) {
             return to_array(g.product(to_ids(left), to_ids(right), terms));
           })
      .def("sort", [](Graph& g, const IdArray& ids,
                      std::size_t run) { return to_array(detail::sorted(g, to_ids(ids), run)); })
      .def("argsort",
           [](Graph& g, const IdArray& ids, std::size_t run) {
             return to_array(detail::sorting_order(g, to_ids(ids), run));
           })
      .def("look_up",
           [](Graph& g, const IdArray& table, const IdArray& places) {
             return to_array(detail::looked_up(g, to_ids(table), to_ids(places)));
           })
      .def("search",
           [](Graph& g, const IdArray& table, const IdArray& values, bool or_equal) {
             return to_array(detail::searched(g, to_ids(table), to_ids(values), or_equal));
           })
      .def("unknowns", [](Graph& g, std::size_t size) { return to_array(g.unknowns(size)); })
      .def("range_of",
           [](const Graph& g, Id id, const Doubles& lower, const Doubles& upper) {
             return detail::range_of(g, id, to_span(lower), to_span(upper));
           })
      .def("repeat", &repeat)
      .def("program", [](Graph& g, const IdArray& outputs) {
        return std::make_shared<Program>(std::exchange(g, Graph(0)), to_ids(outputs));
      });

  py::class_<Program, std::shared_ptr<Program>>(module, "Program")
      .def_property_readonly("outputs", &Program::outputs)
      .def_property_readonly("steps", &Program::steps)
      .def_property_readonly("elements", &Program::elements)
      .def_property_readonly("is_across_data",
                             [](const Program& p) { return p.across() == detail::Across::data; })
      .def("evaluator", [](const std::shared_ptr<Program>& p) { return Program::evaluator(p); })
      .def("answerer", [](const std::shared_ptr<Program>& p,
                          std::size_t values) { return Program::answerer(p, values); })
      .def("constraint", &constraint_of)
      .def("evaluate", [](const Program& program, const Doubles& rows) {
        const Points points = to_points(rows);
        Doubles values({points.count, program.outputs()});
        program.evaluate(points, values.mutable_data());
        return values;
      });
}

}  // namespace fastswarm::python
