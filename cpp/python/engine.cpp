#include "engine/engine.hpp"

#include "bindings.hpp"
#include "engine/lender.hpp"
#include "support/encoding.hpp"
#include "support/file.hpp"

namespace fastswarm::python {
namespace {

using detail::Engine;
using detail::Lender;

/// Wraps a function of an engine so that it holds the engine's Claim.
template <class Returned, class... Arguments>
auto claimed(Returned (*function)(Engine&, Arguments...)) {
  return [function](Engine& engine, Arguments... arguments) {
    const Engine::Claim claim(engine);
    return function(engine, std::forward<Arguments>(arguments)...);
  };
}

void advance(Engine& engine, const detail::Evaluator& objective, std::int64_t iterations,
             double seconds) {
  std::optional<py::gil_scoped_release> unlocked;
  if (objective.thread_safe) unlocked.emplace();
  engine.advance(objective, iterations, seconds);
}

/// The fields of Result in _results/result.py, in their order.
py::tuple result(Engine& engine, bool with_history) {
  Result r = engine.result(with_history);
  py::list swarms;
  for (auto& swarm : r.swarm_history) swarms.append(to_array(std::move(swarm)));
  py::object history = py::none(), history_nfev = py::none();
  if (with_history && engine.options().history != History::none) {
    history = to_array(std::move(r.history));
    history_nfev = to_array(std::move(r.history_nfev));
  }
  py::list optima;
  for (auto& [x, fun] : r.optima) optima.append(py::make_tuple(to_array(std::move(x)), fun));
  py::object outputs = py::none();
  if (!r.outputs.empty()) outputs = to_array(std::move(r.outputs));
  const std::size_t particles = r.population_energies.size();
  return py::make_tuple(to_array(std::move(r.x)), r.fun, r.nit, r.nfev, r.success,
                        static_cast<int>(r.status), r.message, r.maxcv, r.n_invalid, r.seed,
                        history, history_nfev, swarms, to_array(std::move(r.population), particles),
                        to_array(std::move(r.population_energies)), r.fun_error, optima,
                        py::tuple(py::cast(r.on_bounds)), outputs);
}

/// The points, their values, and the rest of the fields of Front in _results/front.py.
py::tuple front(Engine& engine) {
  Front f = engine.front();
  const auto joined = [](const std::vector<std::vector<double>>& rows) {
    std::vector<double> all;
    for (const auto& row : rows) all.insert(all.end(), row.begin(), row.end());
    return to_array(std::move(all), rows.size());
  };
  py::object outputs = py::none();
  if (!f.outputs.empty()) outputs = joined(f.outputs);
  return py::make_tuple(joined(f.x), joined(f.fun), f.nit, f.nfev, f.success,
                        static_cast<int>(f.status), f.message, f.maxcv, f.n_invalid, f.seed,
                        outputs);
}

py::bytes to_bytes(Engine& engine, const std::string& identity) {
  detail::Records records = engine.save();
  if (!identity.empty()) records["identity"] = identity;
  return detail::encode(records);
}

std::string saved_identity(std::string_view bytes) {
  detail::Records records = detail::decode(bytes);
  const auto* const identity = std::get_if<std::string>(&records["identity"]);
  return identity == nullptr ? "" : *identity;
}

py::list samples(Engine& engine) {
  py::list pairs;
  for (auto [x, value] : engine.tally().samples()) {
    engine.setup().mapping.to_user(x);
    pairs.append(py::make_tuple(to_array(x), engine.setup().sign() * value));
  }
  return pairs;
}

/// Rows of a point, its value and its violation.
py::array trail(Engine& engine) {
  std::vector<double> rows = engine.tally().trail().rows();
  const std::size_t d = engine.dimension();
  for (std::size_t first = 0; first < rows.size(); first += d + 2) {
    engine.setup().mapping.to_user(&rows[first], &rows[first]);
    rows[first + d] *= engine.setup().sign();
  }
  return to_array(std::move(rows));
}

/// At the user's points, which have a row of outputs each, if only an empty one.
detail::Setup::Violations measured(const Engine& engine, const Points& points,
                                   const Points& outputs) {
  const detail::OutputLimits& limits = engine.setup().returned;
  detail::require(outputs.count == points.count, "there must be a row of outputs for each point");
  detail::require(outputs.dimension == 0 || limits.fits(outputs.dimension), "got ",
                  outputs.dimension, " outputs, which the run has no limits for");
  detail::Setup::Violations found = engine.setup().violations_at(points);
  for (std::size_t i = 0; i < points.count; ++i)
    limits.measure(outputs[i], found.total[i], found.largest[i]);
  return found;
}

double violation(Engine& engine, const Doubles& x, const std::vector<double>& outputs) {
  const auto as_row = [](std::span<const double> v) {
    return Points{v.data(), 1, v.size(), v.size()};
  };
  return measured(engine, as_row(to_span(x)), as_row(outputs)).largest[0];
}

/// The largest at each point, and whether the point is barred.
py::tuple violations(Engine& engine, const Doubles& points, const Doubles& outputs) {
  detail::Setup::Violations found = measured(engine, to_points(points), to_points(outputs));
  py::array_t<bool> barred = new_array<bool>(1, found.barred.size(), 0);
  std::ranges::copy(found.barred, barred.mutable_data());
  return py::make_tuple(to_array(std::move(found.largest)), barred);
}

py::object lend(Lender& lender) {
  const Engine::Claim claim(lender.engine());
  auto loan = lender.lend();
  if (!loan) return py::none();
  return py::make_tuple(loan->slot, to_array(std::move(loan->x)));
}

void settle(Lender& lender, std::size_t slot, const py::object& answer) {
  const Engine::Claim claim(lender.engine());
  lender.settle(slot, to_answer(answer));
}

}  // namespace

void bind_engine(py::module_& module) {
  py::class_<Engine> engine(module, "Engine");
  engine
      .def(py::init([](const Domain& domain, const Options& options) {
        return std::make_unique<Engine>(domain, options);
      }))
      .def("spread", [](Engine& e, const Doubles& design) { e.spread(to_points(design)); })
      .def("advance", claimed(advance))
      .def("ask", claimed(+[](Engine& e) { return to_array(e.ask()); }))
      .def("tell", claimed(+[](Engine& e, const Doubles& values, bool partly) {
             e.tell(to_span(values), partly);
           }))
      .def("ask_for_some", claimed(+[](Engine& e) { return to_array(e.ask_for_some()); }))
      .def("look_ahead", claimed(+[](Engine& e) { e.look_ahead(); }))
      .def("tell_answers", claimed(+[](Engine& e, const py::object& answers, bool partly) {
             e.tell(to_answers(answers), partly);
           }))
      .def("trail", claimed(trail))
      .def("stop", [](Engine& e, int status) { e.stop(static_cast<Status>(status)); })
      .def("result", claimed(result))
      .def("front", claimed(front))
      .def_property_readonly("front_size",
                             [](Engine& e) -> std::optional<std::size_t> {
                               const auto* const search = e.front_search();
                               return search ? std::optional(search->size()) : std::nullopt;
                             })
      .def_property_readonly(
          "stated_objectives",
          [](const Engine& e) { return e.options().pareto.value_or(Pareto{}).maximize.size(); })
      .def("sign", [](const Engine& e, std::size_t objective) { return e.setup().sign(objective); })
      .def("to_bytes", claimed(to_bytes))
      .def("resume",
           claimed(+[](Engine& e, std::string_view bytes) { e.resume(detail::decode(bytes)); }))
      .def("samples", claimed(samples))
      // They read only what never changes, so an objective may call them in the midst of a run.
      .def("violation", &violation)
      .def("violations", &violations)
      .def("forget_failures", claimed(+[](Engine& e) { e.forget_failures(); }))
      .def("restate", claimed(+[](Engine& e, const Doubles& points, const py::object& answers) {
             e.restate(to_points(points), to_answers(answers));
           }))
      .def_static("from_bytes",
                  [](std::string_view bytes, const Options& code) {
                    return Engine::load(detail::decode(bytes), code);
                  })
      .def_property_readonly("is_eager", &Engine::is_eager)
      .def_property_readonly("done", &Engine::done)
      .def_property_readonly("iterations", [](Engine& e) { return e.tally().iterations(); })
      .def_property_readonly("nfev", [](Engine& e) { return e.tally().evaluations(); })
      .def_property_readonly("fun",
                             [](Engine& e) { return e.setup().sign() * e.tally().best().value; })
      .def_property_readonly("has_outputs", [](Engine& e) { return !e.setup().returned.empty(); })
      .def_property_readonly("is_noisy", [](const Engine& e) { return e.options().noisy; })
      .def_property_readonly("is_timed",
                             [](const Engine& e) { return e.options().max_time.has_value(); })
      .def_property_readonly("bars_points",
                             [](const Engine& e) { return e.setup().constraints.bars_points(); })
      .def_property_readonly("is_flat", [](Engine& e) { return e.tally().is_flat(); })
      .def_property_readonly("lone_points", [](const Engine& e) { return e.setup().lone_points(); })
      .def_property_readonly("likely_points",
                             [](const Engine& e) { return e.setup().likely_points(); })
      .def_property_readonly("seconds_left", &Engine::seconds_left)
      .def_property_readonly("completion", &Engine::completion)
      .def_property_readonly("dimension", &Engine::dimension)
      .def_property_readonly("swarm_size", [](const Engine& e) { return *e.options().swarm_size; })
      .def_property_readonly("seed", [](const Engine& e) { return *e.options().seed; });
  bind_compatibility(module, engine);
  py::class_<Lender>(module, "Lender")
      .def(py::init<Engine&>(), py::keep_alive<1, 2>())
      .def("lend", &lend)
      .def("settle", &settle);

  module.def("saved_identity", &saved_identity);
  module.def("follow_saved", [](std::string_view bytes, Options& options) {
    Engine::follow_saved(detail::decode(bytes), options);
  });
  module.def("saved_domain",
             [](std::string_view bytes) { return Engine::read_domain(detail::decode(bytes)); });
  module.def("read_checkpoint", [](const std::filesystem::path& path) {
    return py::bytes(detail::read_checkpoint(path));
  });
  module.def("replace_file", &detail::replace_file, py::call_guard<py::gil_scoped_release>());
}

}  // namespace fastswarm::python
