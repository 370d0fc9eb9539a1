// Shared by the binding files. src/fastswarm/_core.pyi describes what they define.
#pragma once

#include <pybind11/functional.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <span>
#include <vector>

#include "engine/engine.hpp"
#include "fastswarm/fastswarm.hpp"

namespace fastswarm::python {

namespace py = pybind11;

using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;

using detail::Domain;

/// An unwritten array of one or two axes. pybind11's own constructor allocates twice more.
template <class T>
py::array_t<T> new_array(int axes, std::size_t first, std::size_t second) {
  const auto& numpy = py::detail::npy_api::get();
  Py_intptr_t shape[] = {static_cast<Py_intptr_t>(first), static_cast<Py_intptr_t>(second)};
  PyObject* const made =
      numpy.PyArray_NewFromDescr_(numpy.PyArray_Type_, py::dtype::of<T>().release().ptr(), axes,
                                  shape, nullptr, nullptr, 0, nullptr);
  if (made == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::array_t<T>>(made);
}

/// Hands a vector's memory to NumPy, as a matrix if `rows` is given. A short one is quicker copied.
template <class T>
py::array_t<T> to_array(std::vector<T> values, std::size_t rows = 0) {
  const int axes = rows > 0 ? 2 : 1;
  const std::size_t shape[] = {rows > 0 ? rows : values.size(),
                               rows > 0 ? values.size() / rows : 0};
  if (values.size() <= 1000) {
    py::array_t<T> array = new_array<T>(axes, shape[0], shape[1]);
    std::copy_n(values.data(), values.size(), array.mutable_data());
    return array;
  }
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(owned.get(), [](void* p) { delete static_cast<std::vector<T>*>(p); });
  return py::array_t<T>(std::vector(shape, shape + axes), owned.release()->data(), owner);
}

inline void copy_points(const Points& points, double* to) {
  for (std::size_t i = 0; i < points.count; ++i)
    std::memcpy(to + i * points.dimension, points[i].data(), points[i].size_bytes());
}

inline Doubles to_array(const Points& points) {
  auto array = py::reinterpret_steal<Doubles>(
      new_array<double>(2, points.count, points.dimension).release());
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

/// From a sequence that starts with two lists or arrays: the values and the outputs.
inline Answer to_answer(const py::handle& pair) {
  const auto numbers = [&](int k) {
    const py::object part = pair[py::int_(k)];
    return PyList_Check(part.ptr()) ? part.cast<std::vector<double>>()
                                    : to_vector(part.cast<Doubles>());
  };
  return {numbers(0), numbers(1)};
}

/// From a list of such sequences, or from one pair of matrices with a row for each point.
inline std::vector<Answer> to_answers(const py::handle& given) {
  std::vector<Answer> answers;
  if (PyList_Check(given.ptr())) {
    for (const py::handle pair : given) answers.push_back(to_answer(pair));
    return answers;
  }
  const auto [values, outputs] = given.cast<std::pair<Doubles, Doubles>>();
  const Points v = to_points(values), o = to_points(outputs);
  for (std::size_t i = 0; i < std::min(v.count, o.count); ++i)
    answers.push_back({{v[i].begin(), v[i].end()}, {o[i].begin(), o[i].end()}});
  return answers;
}

void bind_domain(py::module_& module);
void bind_methods(py::module_& module);
void bind_functions(py::module_& module);
void bind_objectives(py::module_& module);
void bind_traced(py::module_& module);
void bind_options(py::module_& module);
void bind_engine(py::module_& module);
void bind_compatibility(py::module_& module, py::class_<detail::Engine>& engine);
void bind_study(py::module_& module);

}  // namespace fastswarm::python
