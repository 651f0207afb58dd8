#include "lifetime/bills.hpp"

#include <algorithm>

#include "lifetime/loop.hpp"

namespace pysizing::lifetime {
namespace {

#ifdef __GNUC__
using Portable = double __attribute__((vector_size(16)));
#else
using Portable = double;
#endif

auto loop_in_use() {
#ifdef PYSIZING_X86_DISPATCH
  if (&instruction_set() != &kPortable) return run_avx2;
#endif
  return run_block<Portable>;
}

}  // namespace

std::vector<Bill> bills(const Model& model, const std::vector<Year>& years,
                        const std::vector<System>& systems, Team& team) {
  const auto run = loop_in_use();
  const std::size_t blocks = (systems.size() + kBlock - 1) / kBlock;
  std::vector<Bill> result(systems.size() * years.size());
  team.for_each(blocks * years.size(), [&](std::size_t task, int) {
    const std::size_t year = task / blocks, first = task % blocks * kBlock;
    const std::size_t count = std::min<std::size_t>(kBlock, systems.size() - first);
    Block block;
    for (std::size_t i = 0; i < count; ++i) {
      block.pv_kw[i] = systems[first + i].pv_kw;
      block.battery_kwh[i] = systems[first + i].battery_kwh;
    }
    run(model, years[year], block);
    for (std::size_t i = 0; i < count; ++i) {
      result[(first + i) * years.size() + year] = block.bills[i];
    }
  });
  return result;
}

}  // namespace pysizing::lifetime
