#include "bindings/common.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace pysizing::bindings;
  module.doc() = "The pysizing kernel. Private: its callers check every argument.";
  bind_sizing(module);
  bind_lifetime(module);
  bind_hybrid(module);
  bind_district(module);
  bind_microgrid(module);
}
