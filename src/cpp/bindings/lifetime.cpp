#include "bindings/common.hpp"

namespace pysizing::bindings {

void bind_lifetime(py::module_&) {}

}  // namespace pysizing::bindings
