// The variables.
#include "bindings.hpp"
#include "swarm/mapping.hpp"
#include "typing.hpp"

namespace fastswarm::python {
namespace {

using Description = std::tuple<int, std::string, double, double, std::vector<double>>;

Domain from_descriptions(const std::vector<Description>& descriptions) {
  std::vector<Variable> variables;
  for (const auto& [kind, name, lower, upper, values] : descriptions)
    variables.push_back({static_cast<Variable::Kind>(kind), name, lower, upper, values});
  return Domain(std::move(variables));
}

std::vector<Description> descriptions_of(const Domain& domain) {
  std::vector<Description> descriptions;
  for (const auto& [kind, name, lower, upper, values] : domain.variables)
    descriptions.emplace_back(static_cast<int>(kind), name, lower, upper, values);
  return descriptions;
}

}  // namespace

void bind_domain(py::module_& module) {
  py::class_<Domain>(module, "Domain")
      .def(py::init(
          [](std::vector<double> lower, std::vector<double> upper, std::vector<bool> integrality) {
            return Domain({std::move(lower), std::move(upper)}, std::move(integrality));
          }))
      .def(py::init(&from_descriptions))
      .def_property_readonly("dimension", &Domain::dimension)
      .def_property_readonly("lower", [](const Domain& d) { return to_array(d.bounds.lower); })
      .def_property_readonly("upper", [](const Domain& d) { return to_array(d.bounds.upper); })
      .def_property_readonly("descriptions", &descriptions_of)
      .def_readonly("integrality", &Domain::integrality)
      .def("__reduce__",
           [](const Domain& d) {
             const py::tuple box = py::make_tuple(d.bounds.lower, d.bounds.upper, d.integrality);
             const py::tuple listed = py::make_tuple(descriptions_of(d));
             return py::make_tuple(py::type::of<Domain>(), d.is_plain() ? box : listed);
           })
      .def("probes", [](const Domain& domain) {
        const detail::Matrix rows = detail::Mapping::probes(domain);
        return to_array({rows[0], rows.rows(), rows.columns(), rows.stride()});
      });

  py::class_<Typing>(module, "Typing")
      .def(py::init<const Domain&, const py::list&, const py::list&>())
      .def("named", &Typing::named);
}

}  // namespace fastswarm::python
