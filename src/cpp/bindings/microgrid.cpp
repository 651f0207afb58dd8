#include "bindings/common.hpp"

namespace pysizing::bindings {

void bind_microgrid(py::module_&) {}

}  // namespace pysizing::bindings
