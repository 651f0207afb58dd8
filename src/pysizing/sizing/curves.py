"""Sizing curves: for each scenario, the least PV that meets the limit at each battery size."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field, replace

import numpy as np

from pysizing import _checks as check
from pysizing import _core
from pysizing._checks import Floats
from pysizing._text import figure
from pysizing.errors import DataWarning, InputError
from pysizing.scenarios import Scenarios
from pysizing.sizing.bounds import Grid, Indices
from pysizing.system import Battery, SearchSpace, Target

METHODS = ("simulation", "snc", "optimization")
MAX_CURVE_POINTS = 100_000_000  # scenarios x battery sizes
MAX_TOTAL_STEPS = 100_000_000_000  # scenarios x steps


@dataclass(frozen=True, eq=False)
class SizingCurves:
    """The least PV size that meets the limit, for each scenario and battery size.

    Attributes
    ----------
    battery_kwh : ndarray, shape (b + 1,)
    pv_kw : ndarray, shape (n, b + 1)
        NaN where no PV size on the grid will do.
    notes : tuple of str
    """

    battery_kwh: Floats
    pv_kw: Floats
    notes: tuple[str, ...] = ()


def sizes_at(indices: Indices, sizes: Floats) -> Floats:
    """Turn grid indices into sizes, and NO_SIZE (which is -1) into NaN."""
    return np.append(sizes, np.nan).take(indices)


@dataclass(eq=False)
class CurveSource:
    """Computes the curves of one set of scenarios on any grid, and each grid only once."""

    scenarios: Scenarios
    target: Target
    method: str
    battery: Battery
    threads: int
    time_limit_seconds: float | None = None
    progress: bool | None = None
    notes: tuple[str, ...] = ()
    _found: dict[SearchSpace, tuple[Indices, tuple[str, ...]]] = field(default_factory=dict)

    @classmethod
    def checked(
        cls,
        scenarios: Scenarios,
        target: Target,
        *,
        method: str,
        battery: Battery,
        threads: int | None,
        time_limit_seconds: float | None = None,
        progress: bool | None = None,
    ) -> CurveSource:
        """Check a user's arguments."""
        check.instance("scenarios", scenarios, Scenarios)
        check.instance("target", target, Target)
        check.instance("battery", battery, Battery)
        method = check.choice("method", method, METHODS)
        if time_limit_seconds is not None:
            time_limit_seconds = check.number("time_limit_seconds", time_limit_seconds, above=0)
        if len(scenarios) * scenarios.steps > MAX_TOTAL_STEPS:
            raise InputError(
                f"{len(scenarios):,} scenarios of {scenarios.steps:,} steps pass the limit of "
                f"{MAX_TOTAL_STEPS:,} steps in all. Use fewer scenarios or a longer step."
            )
        notes: tuple[str, ...] = ()
        if round(target.days * 24 / scenarios.step_hours) != scenarios.steps:
            notes = (
                f"The scenarios last {figure(scenarios.days)} days and the target says "
                f"{target.days:g}. The limit was applied to each whole scenario. If that is not "
                "what you meant, check days and step_hours.",
            )
            warnings.warn(notes[0], DataWarning, stacklevel=3)
            target = replace(target, days=min(scenarios.days, 36_600))
        if method == "snc" and battery.initial_charge < 1:
            notes += (
                "Network calculus takes the battery to start full, so the initial_charge of "
                f"{battery.initial_charge:g} did not shape the size.",
            )
        count = check.thread_count(threads)
        return cls(scenarios, target, method, battery, count, time_limit_seconds, progress, notes)

    def check_space(self, space: SearchSpace) -> None:
        """Refuse a grid whose curves would not fit in memory."""
        check.instance("space", space, SearchSpace)
        if len(self.scenarios) * (space.battery_steps + 1) > MAX_CURVE_POINTS:
            raise InputError(
                f"{len(self.scenarios):,} scenarios by {space.battery_steps:,} battery steps pass "
                f"the limit of {MAX_CURVE_POINTS:,} curve points. Use fewer of either."
            )

    def fits_both_axes(self, space: SearchSpace) -> bool:
        """Say whether each scenario's value on every row, too, would fit in memory."""
        return len(self.scenarios) * (space.battery_steps + space.pv_steps) <= MAX_CURVE_POINTS

    def indices(self, space: SearchSpace) -> Indices:
        """Return the least PV index for each scenario and battery index."""
        if space not in self._found:
            self.check_space(space)
            self._found[space] = self._compute(space)
        return self._found[space][0]

    def notes_on(self, space: SearchSpace) -> tuple[str, ...]:
        """Return what there is to say of the curves on a grid, if they have been computed."""
        return self.notes + (self._found[space][1] if space in self._found else ())

    def curves(self, space: SearchSpace) -> SizingCurves:
        """Return the curves as sizes."""
        pv_kw = sizes_at(self.indices(space), space.pv_kw)
        return SizingCurves(space.battery_kwh, pv_kw, self.notes_on(space))

    def in_kernel(self, scenarios: Scenarios, grid: Grid) -> Indices:
        """Return curves on any grid. Simulation stands in for the optimiser."""
        snc = self.method == "snc"
        return _core.curves(scenarios, self.battery, self.target, *grid, snc, self.threads)[0]

    def losses(self, pv_kw: float, battery_kwh: float) -> Floats:
        """Return one system's loss in each scenario, as `in_kernel` judges it."""
        snc = self.method == "snc"
        lolp, eue = _core.losses(
            self.scenarios, self.battery, pv_kw, battery_kwh, snc, self.threads
        )
        return eue if self.target.metric == "eue" else lolp

    def _compute(self, space: SearchSpace) -> tuple[Indices, tuple[str, ...]]:
        if self.method != "optimization":
            return self.in_kernel(self.scenarios, Grid.of(space)), ()

        from pysizing.sizing.optimization.curves import least_pv_indices

        return least_pv_indices(
            self.scenarios,
            self.target,
            space,
            battery=self.battery,
            threads=self.threads,
            time_limit_seconds=self.time_limit_seconds,
            progress=self.progress,
        )


def sizing_curves(
    scenarios: Scenarios,
    target: Target,
    space: SearchSpace,
    *,
    method: str = "simulation",
    battery: Battery = Battery(),
    threads: int | None = None,
    time_limit_seconds: float | None = None,
    progress: bool | None = None,
) -> SizingCurves:
    """Find, for each scenario and battery size, the least PV size that keeps the target's limit.

    Parameters
    ----------
    scenarios : Scenarios
    target : Target
        Its metric and limit apply to each scenario. Its confidence is not used.
    space : SearchSpace
    method, battery, threads, time_limit_seconds, progress
        As for `size_scenarios`.

    References
    ----------
    Kazhamiaka, Ghiassi-Farrokhfal, Keshav and Rosenberg, "Comparison of Different Approaches for
    Solar PV and Storage Sizing", section V.
    """
    source = CurveSource.checked(
        scenarios,
        target,
        method=method,
        battery=battery,
        threads=threads,
        time_limit_seconds=time_limit_seconds,
        progress=progress,
    )
    return source.curves(check.instance("space", space, SearchSpace))
