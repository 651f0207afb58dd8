// What the bindings share. Only the files in this folder know about Python.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <stdexcept>

#include "team.hpp"

namespace pysizing::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

// Python checks what users pass. This only keeps a faulty caller from reading out of bounds.
inline void expect(bool holds, const char* what) {
  if (!holds) throw std::invalid_argument(what);
}

// Runs work(team) with the GIL released. Ctrl-C stops it and is raised in Python.
template <class Work>
void run_released(int threads, Work work) {
  try {
    py::gil_scoped_release released;
    Team team(threads, [] {
      py::gil_scoped_acquire acquired;
      return PyErr_CheckSignals() != 0;
    });
    work(team);
  } catch (const Interrupted&) {
    throw py::error_already_set();
  }
}

void bind_sizing(py::module_& module);
void bind_lifetime(py::module_& module);
void bind_hybrid(py::module_& module);
void bind_district(py::module_& module);
void bind_microgrid(py::module_& module);

}  // namespace pysizing::bindings
