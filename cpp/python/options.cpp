#include "bindings.hpp"
#include "engine/constraints.hpp"

namespace fastswarm::python {

void bind_options(py::module_& module) {
  py::class_<Box>(module, "Box")
      .def(py::init([](const Doubles& lower, const Doubles& upper, std::vector<bool> integrality) {
        return Box{{to_vector(lower), to_vector(upper)}, std::move(integrality)};
      }))
      .def_property_readonly("dimension", [](const Box& box) { return box.bounds.lower.size(); })
      .def_property_readonly("lower", [](const Box& box) { return to_array(box.bounds.lower); })
      .def_property_readonly("upper", [](const Box& box) { return to_array(box.bounds.upper); })
      .def("__reduce__",
           [](const Box& box) {
             return py::make_tuple(
                 py::type::of<Box>(),
                 py::make_tuple(box.bounds.lower, box.bounds.upper, box.integrality));
           })
      .def("probes", [](const Box& box) {
        const detail::Matrix rows = detail::Space(box.bounds, box.integrality).probes();
        return to_array({rows[0], rows.rows(), rows.columns(), rows.stride()});
      });

  py::class_<Constraint>(module, "Constraint")
      .def(py::init([](std::function<Doubles(Doubles)> function, const Doubles& lower,
                       const Doubles& upper) {
        const auto call = [function = std::move(function)](const Points& points,
                                                           std::span<double> values) {
          const py::gil_scoped_acquire locked;
          const Doubles returned = function(to_array(points));
          std::copy_n(returned.data(), values.size(), values.begin());  // Python checked the shape
        };
        return Constraint{call, to_vector(lower), to_vector(upper)};
      }))
      .def("values", [](const Constraint& constraint, const Doubles& rows) {
        const Points points = to_points(rows);
        Doubles values({points.count, constraint.lower.size()});
        constraint.function(points, {values.mutable_data(), to_span(values).size()});
        return values;
      });
  module.def("linear_constraint", &detail::linear_constraint);

  py::enum_<History>(module, "History")
      .value("none", History::none)
      .value("best", History::best)
      .value("swarm", History::swarm);

  py::class_<Options>(module, "Options")
      .def(py::init([](const Box& box) {
        Options options;
        options.integrality = box.integrality;
        return options;
      }))
      .def_readwrite("method", &Options::method)
      .def_readwrite("swarm_size", &Options::swarm_size)
      .def_readwrite("seed", &Options::seed)
      .def("set_x0",
           [](Options& options, const Doubles& rows) {
             const Points points = to_points(rows);
             options.x0.resize(points.count);
             for (std::size_t i = 0; i < points.count; ++i) {
               options.x0[i].assign(points[i].begin(), points[i].end());
             }
           })
      .def_readwrite("maxiter", &Options::max_iterations)
      .def_readwrite("maxfev", &Options::max_evaluations)
      .def_readwrite("maxtime", &Options::max_time)
      .def_readwrite("target", &Options::target)
      .def_readwrite("patience", &Options::patience)
      .def_readwrite("tol", &Options::tolerance)
      .def_readwrite("constraints", &Options::constraints)
      .def_readwrite("eq_tol", &Options::equality_tolerance)
      .def_readwrite("threads", &Options::threads)
      .def_readwrite("history", &Options::history);
}

}  // namespace fastswarm::python
