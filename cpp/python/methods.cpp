#include "bindings.hpp"
#include "methods/method.hpp"
#include "methods/released.hpp"

namespace fastswarm::python {

void bind_methods(py::module_& module) {
  using detail::Archive;
  using detail::Numbers;
  using Fields = std::map<std::string, std::variant<std::string, Numbers>>;
  using Custom = std::function<double(double)>;

  py::class_<Method>(module, "Method")
      .def(py::init([](const Fields& fields, Custom inertia, Custom c1, Custom c2) {
        detail::Records records;
        for (const auto& [name, field] : fields) {
          std::visit([&record = records[name]](const auto& value) { record = value; }, field);
        }
        Method method;
        if (inertia) method.inertia = Schedule::custom(std::move(inertia));
        if (c1) method.c1 = Schedule::custom(std::move(c1));
        if (c2) method.c2 = Schedule::custom(std::move(c2));
        detail::transfer_method(Archive::reading(records), method);
        detail::validate(method);
        return method;
      }))
      .def("fields", [](Method& method) {
        detail::Records records;
        detail::transfer_method(Archive::writing(records), method);
        return records;
      });
  module.def("preset", &preset);
  module.def("is_earlier_form", &detail::is_earlier_form);
  module.def("methods", &methods);

  py::class_<Schedule>(module, "Schedule")
      .def(py::init<std::string, Numbers>())
      .def("weights", [](const Schedule& schedule, std::size_t iterations) {
        return to_array(schedule.weights(iterations));
      });
  module.def("feiw_shape", [](double w1, double w2, double psi) {
    const FeiwShape shape = feiw_shape(w1, w2, psi);
    return std::tuple(shape.a1, shape.a2, shape.minimum_at);
  });
}

}  // namespace fastswarm::python
