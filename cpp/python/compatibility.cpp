// What the drop-in layers need of an engine, whose libraries let users reach into the swarm.
#include "bindings.hpp"
#include "searches/swarm_search.hpp"
#include "support/random.hpp"

namespace fastswarm::python {
namespace {

using detail::Engine;
using detail::Matrix;
using detail::Score;

detail::Flight& flight_of(Engine& engine) {
  return dynamic_cast<detail::SwarmSearch&>(engine.episode().search()).flight();
}

/// A live view, which keeps `owner` alive. A restart would leave it dangling.
template <detail::Matrix detail::Swarm::* Member>
py::array swarm_view(const py::object& owner) {
  auto& engine = owner.cast<Engine&>();
  detail::require(!engine.options().method.restarts, "a swarm that restarts has no lasting view");
  detail::Swarm& swarm = engine.episode().swarm();
  detail::Matrix& matrix = swarm.*Member;
  return py::array_t<double>({matrix.rows(), matrix.columns()},
                             {matrix.stride() * sizeof(double), sizeof(double)}, matrix[0], owner);
}

/// Copies `count` rows in, from row `first` on.
void take_rows(const char* name, const Doubles& from, Matrix& to, std::size_t first,
               std::size_t count) {
  const std::size_t d = to.columns();
  detail::require(to_span(from).size() == count * d &&
                      static_cast<std::size_t>(from.shape(from.ndim() - 1)) == d,
                  name, " must have shape (", count, ", ", d, ")");
  for (std::size_t i = 0; i < count; ++i) std::copy_n(from.data() + i * d, d, to[first + i]);
}

Doubles first_rows(const Matrix& rows, std::size_t count) {
  return to_array(Points{rows[0], count, rows.columns(), rows.stride()});
}

double cost_of(const Score& score) { return score.valid() ? score.value : detail::infinity; }

/// Takes over a Python swarm, whatever the user has done to it, and tells its costs. Gives back the
/// personal bests, their costs and the mean of those, and the leader with its cost.
py::tuple tell_swarm(Engine& engine, const py::tuple& state) {
  const auto array = [&](std::size_t k) {  // a conversion is slow even if it has nothing to do
    const py::object given = state[k];
    return Doubles::check_(given) ? py::reinterpret_borrow<Doubles>(given) : given.cast<Doubles>();
  };
  const Doubles costs = array(0), positions = array(1), velocities = array(2), bests = array(3),
                best_costs = array(4), leader = array(5);
  const auto leader_cost = state[6].cast<double>();
  detail::Swarm& swarm = engine.episode().swarm();
  const std::size_t n = swarm.size, d = engine.dimension();
  take_rows("swarm.position", positions, swarm.positions, 0, n);
  take_rows("swarm.velocity", velocities, swarm.velocities, 0, n);
  take_rows("swarm.pbest_pos", bests, swarm.bests, 0, n);
  detail::require(to_span(best_costs).size() == n, "swarm.pbest_cost must have ", n, " values");
  const bool has_leader = to_span(leader).size() == d;
  std::copy_n(has_leader ? leader.data() : swarm.bests[0], d, swarm.bests[n]);
  for (std::size_t i = 0; i <= n; ++i) {
    const double cost = i < n ? best_costs.data()[i] : has_leader ? leader_cost : detail::infinity;
    swarm.best_scores[i] = {cost, 0};
    swarm.bars[i] = swarm.best_scores[i].bar();
  }
  engine.tell(to_span(costs));

  std::vector<double> kept(n);
  double sum = 0;
  for (std::size_t i = 0; i < n; ++i) {
    swarm.promote(i);
    sum += kept[i] = cost_of(swarm.best_scores[i]);
  }
  return py::make_tuple(
      first_rows(swarm.bests, n), to_array(std::move(kept)), sum / static_cast<double>(n),
      to_array(std::vector(swarm.bests[n], swarm.bests[n] + d)), cost_of(swarm.best_scores[n]));
}

/// Writes the next positions and velocities into `out`, of shape (2, n, d).
void move_swarm(Engine& engine, double w, double c1, double c2, const py::object& out) {
  detail::require(std::isfinite(w + c1 + c2), "the options w, c1 and c2 must be finite");
  flight_of(engine).set_coefficients({w, c1, c2});
  const Points points = engine.ask();
  const Matrix& velocities = engine.episode().swarm().velocities;
  auto array = py::reinterpret_borrow<Doubles>(out);
  const std::size_t size = points.count * points.dimension;
  detail::require(Doubles::check_(out) && to_span(array).size() == 2 * size,
                  "out has a wrong shape");
  copy_points(points, array.mutable_data());
  copy_points({velocities[0], points.count, points.dimension, velocities.stride()},
              array.mutable_data() + size);
}

/// Positions that have just made these steps, brought back into the box.
Doubles repaired(const Doubles& positions, const Doubles& steps, const Doubles& low,
                 const Doubles& high, detail::Repair repair, std::uint64_t seed) {
  const Points points = to_points(positions);
  Matrix x(points.count, points.dimension), v(points.count, points.dimension),
      ends(2, points.dimension);
  take_rows("the positions", positions, x, 0, points.count);
  take_rows("the steps", steps, v, 0, points.count);
  take_rows("the lower bounds", low, ends, 0, 1);
  take_rows("the upper bounds", high, ends, 1, 1);
  const detail::Box box{ends[0], ends[1], nullptr, nullptr, x.stride(), {repair, 1, false}};
  detail::Stream stream = detail::make_stream(seed, 0);
  for (std::size_t i = 0; i < points.count; ++i) detail::kernels().confine(box, x[i], v[i], stream);
  return first_rows(x, points.count);
}

}  // namespace

void bind_compatibility(py::module_& module, py::class_<Engine>& engine) {
  using detail::Repair;
  py::enum_<Repair>(module, "Repair")
      .value("clip", Repair::clip)
      .value("mirror", Repair::mirror)
      .value("wrap", Repair::wrap)
      .value("halfway", Repair::halfway)
      .value("shorten_step", Repair::shorten_step)
      .value("redraw_all", Repair::redraw_all);
  module.def("repaired", &repaired);

  engine.def_property_readonly("positions", &swarm_view<&detail::Swarm::positions>)
      .def_property_readonly("velocities", &swarm_view<&detail::Swarm::velocities>)
      .def_property_readonly("bests", &swarm_view<&detail::Swarm::bests>)
      .def("best_values",
           [](Engine& e) {
             const auto& scores = e.episode().swarm().best_scores;
             Doubles values(static_cast<py::ssize_t>(scores.size()));
             std::ranges::transform(scores, values.mutable_data(), &detail::Score::value);
             return values;
           })
      .def("tell_swarm", &tell_swarm)
      .def("move_swarm", &move_swarm)
      .def("asked_violations",
           [](const Engine& e) {
             const auto violations = e.asked_violations();
             return Doubles(static_cast<py::ssize_t>(violations.size()), violations.data());
           })
      .def("set_wall",
           [](Engine& e, Repair repair, double rebound, bool follow_displacement) {
             flight_of(e).set_wall({repair, rebound, follow_displacement});
           })
      .def("set_velocity_limits",
           [](Engine& e, const Doubles& low, const Doubles& high) {
             flight_of(e).set_velocity_limits(to_span(low), to_span(high));
           })
      .def("set_social_guides", [](Engine& e, const std::vector<std::uint32_t>& guides) {
        flight_of(e).set_social_guides(guides);
      });
}

}  // namespace fastswarm::python
