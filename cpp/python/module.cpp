#include "bindings.hpp"
#include "support/machine.hpp"
#include "support/system.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace fastswarm;
  using namespace fastswarm::python;

  py::register_local_exception<CheckpointError>(module, "CheckpointError", PyExc_ValueError)
      .attr("__doc__") = "A saved run is damaged, too new, or from another problem.";
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(std::move(thrown));
    } catch (const MemoryError& error) {
      py::set_error(PyExc_MemoryError, error.what());
    } catch (const std::filesystem::filesystem_error& error) {
      // On Windows, neither the code nor the path's characters are those of C.
      const py::str name(py::cast(error.path1()));
      errno = error.code().default_error_condition().value();
      PyErr_SetFromErrnoWithFilenameObject(PyExc_OSError, name.ptr());
    }
  });

  module.attr("version") = FASTSWARM_VERSION;
  module.def("info", [] {
    using namespace py::literals;
    const Info found = info();
    return py::dict("version"_a = found.version, "instruction_set"_a = found.instruction_set,
                    "instruction_sets"_a = found.instruction_sets, "openmp"_a = found.openmp,
                    "threads"_a = found.threads);
  });
  module.def("require_memory", &detail::require_memory);
  module.def("usable_cpus", &detail::usable_cpus);
  module.def("usable_threads", &detail::usable_threads);
  module.def("kill_process_tree", &detail::kill_process_tree);
  module.def("die_with", &detail::die_with);

  bind_domain(module);
  bind_methods(module);
  bind_functions(module);
  bind_objectives(module);
  bind_options(module);
  bind_traced(module);
  bind_engine(module);
  bind_study(module);
}
