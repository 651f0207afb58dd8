#include "bindings/common.hpp"

namespace pysizing::bindings {

void bind_district(py::module_&) {}

}  // namespace pysizing::bindings
