#include "bindings/common.hpp"

namespace pysizing::bindings {

void bind_hybrid(py::module_&) {}

}  // namespace pysizing::bindings
