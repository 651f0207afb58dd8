"""The expected loss of a mix of generators, on samples of the district's days."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from pysizing import _core
from pysizing._checks import Floats
from pysizing.studies.district.parameters import District, Store

MINUTES_A_DAY = 1440
_STEPS_WORTH_A_THREAD = 500_000
_MIXES_AT_ONCE = 1024


def at_step(days: Floats, minutes: int) -> Floats:
    """Return days of power (the last axis) as means over steps of `minutes`."""
    steps, wanted = days.shape[-1], MINUTES_A_DAY // minutes
    if steps == wanted:
        return days
    common = int(np.lcm(steps, wanted))
    fine = days if common == steps else np.repeat(days, common // steps, axis=-1)
    return fine.reshape(*days.shape[:-1], wanted, -1).mean(axis=-1)


@dataclass(frozen=True)
class Profiles:
    """Samples of a day in each season, in kW, as (samples, seasons, steps) arrays.

    `demand` is the whole district's. `supply` has one unit of each type of generator, and holds a
    single sample for a type whose days are always the same.
    """

    demand: Floats
    supply: tuple[Floats, ...]

    def at(self, minutes: int) -> Profiles:
        """Return the same samples at a coarser step."""
        supply = tuple(at_step(each, minutes) for each in self.supply)
        return Profiles(at_step(self.demand, minutes), supply)


class Loss:
    """The objective (equation A.9), in percent of the mean demand of all the samples."""

    def __init__(self, profiles: Profiles, district: District, store: Store, threads: int) -> None:
        demand = profiles.demand
        step_hours = 24 / demand.shape[-1]
        total = demand.sum()
        beta = district.grid_loss * total / np.square(demand).sum()  # equation 1
        self.sample_count = len(demand)
        self.store_kwh = store.capacity_kwh
        self._profiles = profiles
        self._threads = threads
        self._percent_per_kwh = 100 * len(demand) / (total * step_hours)
        self._network = {
            "step_hours": step_hours,
            "export_loss_per_kw": beta * district.export_loss_ratio,
            "import_loss_per_kw": beta,
            "store_kwh": store.capacity_kwh,
            "initial_kwh": store.capacity_kwh * store.initial_charge,
            "charge_efficiency": store.charge_efficiency,
            "discharge_efficiency": store.discharge_efficiency,
        }

    def __call__(self, mixes: Any, samples: Any = None) -> Floats:
        """Return the mean loss of each row of `mixes` over `samples`, or over all of them."""
        mixes = np.atleast_2d(np.asarray(mixes, dtype=np.float64))
        samples = np.arange(self.sample_count) if samples is None else np.asarray(samples)
        starts = range(0, len(mixes), _MIXES_AT_ONCE)
        lost_kwh = [self._mean_kwh(mixes[i : i + _MIXES_AT_ONCE], samples) for i in starts]
        return np.concatenate(lost_kwh) * self._percent_per_kwh

    def _mean_kwh(self, mixes: Floats, samples: Any) -> Floats:
        demand, supply = self._profiles.demand, self._profiles.supply
        steps = len(mixes) * len(samples) * demand[0].size
        threads = min(self._threads, 1 + steps // _STEPS_WORTH_A_THREAD)
        lost_kwh = _core.district_losses(
            demand, supply, samples, mixes, threads=threads, **self._network
        )
        return lost_kwh.mean(axis=1)
