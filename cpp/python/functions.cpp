#include "bindings.hpp"
#include "functions/instance.hpp"

namespace fastswarm::python {
namespace {

template <class BuiltIn>
auto ends_of(const BuiltIn& function, std::size_t dimension) {
  Bounds box = function.bounds(dimension);
  return std::pair(to_array(std::move(box.lower)), to_array(std::move(box.upper)));
}

}  // namespace

void bind_functions(py::module_& module) {
  using detail::Instance;

  py::class_<Function>(module, "Function")
      .def(py::init<std::string_view>())
      .def("default_dimension", &Function::default_dimension)
      .def("bounds", &ends_of<Function>)
      .def("minimum", &Function::minimum)
      .def("minimizer", &Function::minimizer)
      .def("within", &Function::within)
      .def("shifted", &Function::shifted)
      .def("rotated", &Function::rotated);
  module.def("function_names", &function_names);

  py::class_<FrontFunction>(module, "FrontFunction")
      .def(py::init<std::string_view, std::size_t>())
      .def_property_readonly("objectives", &FrontFunction::objectives)
      .def_property_readonly("default_dimension", &FrontFunction::default_dimension)
      .def_property_readonly("best_distance", &FrontFunction::best_distance)
      .def("bounds", &ends_of<FrontFunction>)
      .def("evaluate", [](const FrontFunction& function, const Doubles& rows) {
        const Points points = to_points(rows);
        Doubles values({points.count, function.objectives()});
        for (std::size_t i = 0; i < points.count; ++i)
          function.evaluate(points[i], values.mutable_data(i));
        return values;
      });
  module.def("front_function_names", &front_function_names);

  py::class_<Instance>(module, "Instance")
      .def(py::init<const Function&, std::size_t>())
      .def_property_readonly("noisy", &Instance::is_noisy)
      .def("evaluate", [](const Instance& instance, const Doubles& rows, std::uint64_t noise) {
        const Points points = to_points(rows);
        Doubles values(rows.shape(0));
        double* const out = values.mutable_data();
        {
          const py::gil_scoped_release unlocked;
          instance.evaluate_unaligned(points, out, noise);
        }
        return values;
      });
}

}  // namespace fastswarm::python
