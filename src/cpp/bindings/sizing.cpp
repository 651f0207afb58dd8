#include "bindings/common.hpp"

namespace pysizing::bindings {

void bind_sizing(py::module_&) {}

}  // namespace pysizing::bindings
