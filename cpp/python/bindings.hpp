// Shared by the binding files. src/fastswarm/_core.pyi describes what they define.
#pragma once

#include <pybind11/functional.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "fastswarm/fastswarm.hpp"

namespace fastswarm::python {

namespace py = pybind11;

using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;

/// The part of a run's arguments that says where its points lie.
struct Box {
  Bounds bounds;
  std::vector<bool> integrality;
};

/// Hands a vector's memory to NumPy.
template <class T>
py::array_t<T> to_array(std::vector<T> values) {
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(owned.get(), [](void* p) { delete static_cast<std::vector<T>*>(p); });
  const std::vector<T>& kept = *owned.release();
  return py::array_t<T>(static_cast<py::ssize_t>(kept.size()), kept.data(), owner);
}

inline void copy_points(const Points& points, double* to) {
  for (std::size_t i = 0; i < points.count; ++i) to = std::ranges::copy(points[i], to).out;
}

inline Doubles to_array(const Points& points) {
  Doubles array({points.count, points.dimension});
  copy_points(points, array.mutable_data());
  return array;
}

inline std::span<const double> to_span(const Doubles& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

inline std::vector<double> to_vector(const Doubles& array) {
  return {array.data(), array.data() + array.size()};
}

inline Points to_points(const Doubles& array) {
  const auto columns = static_cast<std::size_t>(array.shape(1));
  return {array.data(), static_cast<std::size_t>(array.shape(0)), columns, columns};
}

void bind_methods(py::module_& module);
void bind_functions(py::module_& module);
void bind_objectives(py::module_& module);
void bind_traced(py::module_& module);
void bind_options(py::module_& module);
void bind_engine(py::module_& module);
void bind_study(py::module_& module);

}  // namespace fastswarm::python
