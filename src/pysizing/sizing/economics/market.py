"""Whole years of load and solar, with the price of energy in each step."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pysizing import _checks as check
from pysizing import _core, traces
from pysizing._checks import Floats
from pysizing._text import figure
from pysizing.errors import InputError
from pysizing.scenarios import WINDOW_KINDS, Ints, Scenarios, cut_windows, draw_scenarios
from pysizing.sizing.economics.rates import step_prices
from pysizing.sizing.economics.settings import Backup, Tariff
from pysizing.system import Battery
from pysizing.traces.notes import Notes
from pysizing.traces.seasons import SLACK_DAYS
from pysizing.traces.timeline import YEAR_DAYS

SYNTHETIC_YEARS, MOST_SYNTHETIC_YEARS = 30, 200
SPARE_DAYS = 30  # beyond whole years, which are not worth another scenario
WARM_UP_DAYS = 14


def draw_years(
    pair: traces.Pair, kind: Any, count: int | None, notes: Notes, **options: Any
) -> Scenarios:
    """Return whole years, so that each season has its true weight: measured, or synthetic."""
    if pair.days < YEAR_DAYS - SLACK_DAYS:
        raise InputError(
            f"The traces cover {figure(pair.days, 4)} days, and a lifetime cost needs every "
            "season. Give a year of each (load_from_bills makes one from twelve bills), or check "
            "step_hours."
        )
    if not (isinstance(kind, str) and kind.lower() in WINDOW_KINDS):
        count = SYNTHETIC_YEARS if count is None else check.whole("n_scenarios", count, at_least=1)
        if count > MOST_SYNTHETIC_YEARS:
            notes.add(
                f"The costs rest on {MOST_SYNTHETIC_YEARS} synthetic years, the most allowed."
            )
        days, count = min(pair.days, YEAR_DAYS), min(count, MOST_SYNTHETIC_YEARS)
        return draw_scenarios(pair, days, kind, count=count, **options)

    steps = min(len(pair), max(1, round(YEAR_DAYS * 24 / pair.step_hours)))
    count = math.ceil((pair.days - SPARE_DAYS) / 365.25)
    if count == 1:
        notes.add(
            "The costs rest on one year of data, so they have no spread. For one, give more "
            "years, or synthetic scenarios such as 'arma'."
        )
    elif count * YEAR_DAYS > pair.days + SPARE_DAYS:
        notes.add(f"The {figure(pair.days, 4)} days of data make {count} years that overlap.")
    starts = np.linspace(0, len(pair) - steps, count).round().astype(np.int64)
    years = cut_windows(pair, starts, steps)
    years._kind = "measured"
    return years


@dataclass(frozen=True, eq=False)
class Market:
    """What the kernel needs to bill a system. Prices are for a kW that lasts one step.

    The shortfall is charged in one or two tiers, each of one sign. The second applies to what
    exceeds `second_tier_kw`: it holds the negative prices, or the premium on unmet load.
    """

    years: Scenarios
    positions: Ints  # the step of the traces that each price is for; a year may wrap round
    tier_prices: Floats
    export_price: Floats
    second_tier_kw: float = 0.0
    export_max_kw: float = math.inf
    supply_max_kw: float = math.inf  # of the grid or the generator
    bought_escalation: float = 0.0
    sold_escalation: float = 0.0

    @classmethod
    def of(
        cls,
        pair: traces.Pair,
        years: Scenarios,
        tariff: Tariff | None,
        backup: Backup | None,
        notes: Notes,
    ) -> Market:
        """Price the years' steps. With neither a tariff nor a backup, a shortfall goes unmet."""
        beyond = max(0, int(years._starts.max()) + years.steps - len(pair))
        again = np.resize(np.arange(pair.wrap_to or 0, len(pair)), beyond)
        positions = np.concatenate([np.arange(len(pair)), again])
        hours, free = hours_a_step(years), np.zeros(len(positions))
        market = cls(years, positions, free[None], free, supply_max_kw=0.0)
        if tariff is not None:
            buy, sell = (
                hours * step_prices(name, getattr(tariff, name), pair, notes)[positions]
                for name in ("import_per_kwh", "export_per_kwh")
            )
            return replace(
                market,
                tier_prices=_tiers(np.maximum(buy, 0), np.minimum(buy, 0)),
                export_price=np.maximum(sell, 0),
                export_max_kw=_or_unlimited(tariff.export_max_kw),
                supply_max_kw=math.inf,
                bought_escalation=tariff.import_escalation,
                sold_escalation=tariff.export_escalation,
            )
        if backup is not None:
            fuel, power_kw = backup.fuel_per_kwh, _or_unlimited(backup.generator_kw)
            premium = (backup.unmet_per_kwh or fuel) - fuel
            return replace(
                market,
                tier_prices=_tiers(free + hours * fuel, free + hours * premium),
                second_tier_kw=power_kw,
                supply_max_kw=power_kw,
                bought_escalation=backup.fuel_escalation,
            )
        return market

    @property
    def warm_up_steps(self) -> int:
        """The last steps of a year, through which an empty battery runs to get its first charge."""
        return min(self.years.steps, math.ceil(WARM_UP_DAYS * 24 / self.years.step_hours))

    def bills(
        self, battery: Battery, pv_kw: ArrayLike, battery_kwh: ArrayLike, threads: int
    ) -> tuple[Floats, Floats]:
        """Return what each system (a row) pays and earns in each year (a column)."""
        both = _core.lifetime_bills(self, battery, pv_kw, battery_kwh, threads)
        return both[..., 0] + both[..., 1], both[..., 2]

    def energy_kwh(
        self, battery: Battery, pv_kw: ArrayLike, battery_kwh: ArrayLike, threads: int
    ) -> Floats:
        """Return the shortfall, the unmet part of it, and the solar output not used at home."""
        hours = np.full(len(self.positions), hours_a_step(self.years))
        meter = Market(
            self.years, self.positions, np.stack([hours, hours]), hours, self.supply_max_kw
        )
        return np.moveaxis(_core.lifetime_bills(meter, battery, pv_kw, battery_kwh, threads), 2, 0)

    def prices_of(self, year: int) -> slice:
        """Return where the prices and positions of one of the years are."""
        return slice(self.years._starts[year], self.years._starts[year] + self.years.steps)


def hours_a_step(years: Scenarios) -> float:
    """Return the hours that a step stands for, which are more if the year is a little short."""
    return YEAR_DAYS * 24 / years.steps


def _tiers(first: Floats, second: Floats) -> Floats:
    return np.stack([first, second]) if second.any() else first[None]


def _or_unlimited(limit_kw: float | None) -> float:
    return math.inf if limit_kw is None else limit_kw
