"""The money and the energy of given systems over their life, and the cheapest one on offer."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from pysizing import _core
from pysizing._checks import Floats
from pysizing.sizing.bounds import Indices
from pysizing.sizing.economics import cash
from pysizing.sizing.economics.catalogue import Offer
from pysizing.sizing.economics.market import Market, hours_a_step
from pysizing.sizing.economics.result import Spread
from pysizing.sizing.economics.settings import Lifetime
from pysizing.system import Battery


@dataclass(frozen=True, eq=False)
class Ledger:
    """Runs systems through every year of their life, in each scenario."""

    market: Market
    lifetime: Lifetime
    battery: Battery
    threads: int

    @cached_property
    def ages(self) -> Floats:
        """The states of wear, and what the bills in each are worth."""
        return cash.ages(self.lifetime, self.market.bought_escalation, self.market.sold_escalation)

    def cheapest(self, offered: Offer, first_rows: Indices) -> tuple[int, int, int]:
        """Return the battery and PV index of the least cost, and how many systems were run."""
        pv_factor, battery_factor = cash.ownership_factors(self.lifetime)
        costs = (battery_factor * offered.battery_price, pv_factor * offered.pv_price)
        return _core.lifetime_cheapest(
            self.market, self.battery, self.ages, *offered.grid, *costs, first_rows, self.threads
        )

    def present_costs(self, offered: Offer, columns: Indices, rows: Indices) -> Floats:
        """Return the expected net present cost of each system in a list."""
        pv_left, battery_left, bought_worth, sold_worth = self.ages.T
        pv_kw = np.outer(offered.grid.pv_kw[rows], pv_left)
        battery_kwh = np.outer(offered.grid.battery_kwh[columns], battery_left)
        bills = self.market.bills(self.battery, pv_kw, battery_kwh, self.threads)
        bought, sold = (bill.mean(axis=1).reshape(pv_kw.shape) for bill in bills)
        pv_factor, battery_factor = cash.ownership_factors(self.lifetime)
        owning = (
            battery_factor * offered.battery_price[columns] + pv_factor * offered.pv_price[rows]
        )
        return owning + (bought * bought_worth - sold * sold_worth).sum(axis=1)

    def export_worth_per_kw(self) -> float:
        """Return what a kW of PV earns over its life if all that it makes is sold."""
        market = self.market
        earnings = [
            (solar * market.export_price[market.prices_of(year)]).sum()
            for year, (_, solar) in enumerate(market.years)
        ]
        return float(np.mean(earnings) * (self.ages[:, 0] * self.ages[:, 3]).sum())

    def figures(self, offered: Offer, column: int, row: int) -> dict[str, Any]:
        """Return the spreads and the cash flows of one system, against the first on offer."""
        sizes = offered.grid.pv_kw[row], offered.grid.battery_kwh[column]
        prices = offered.pv_price[row], offered.battery_price[column]
        flows = cash.equipment_flows(self.lifetime, *prices) | self._energy_flows(*sizes)
        total = sum(flows.values(), np.zeros(1))
        baseline = sum(self._energy_flows(offered.grid.pv_kw[0], 0).values(), np.zeros(1))
        cost, baseline_cost = (
            (flow * cash.discounts(self.lifetime)).sum(axis=1) for flow in (total, baseline)
        )
        payback = [
            cash.payback_years(savings) if column or row else np.nan
            for savings in baseline - (total - flows["salvage"])  # which nobody pays out
        ]
        values = {
            "net_present_cost": cost,
            "baseline_cost": baseline_cost,
            "saving": baseline_cost - cost,
            "payback_years": np.array(payback),
            **self._shares(*sizes),
        }
        flows |= {"total": total, "baseline": baseline}
        return {
            **{name: Spread._of(each) for name, each in values.items()},
            "cash_flows": {name: np.atleast_2d(flow).mean(axis=0) for name, flow in flows.items()},
        }

    def monthly_kwh(self, pv_kw: float, battery_kwh: float) -> dict[str, Floats]:
        """Return where a new system's energy comes from and goes to, in each month."""
        market, years = self.market, self.market.years
        assert years._origin is not None
        times = years._origin.timeline.times(len(years._origin))[market.positions]
        months = times.astype("datetime64[M]").astype(np.int64) % 12
        sums: dict[str, Floats] = defaultdict(lambda: np.zeros(12))
        for year in range(len(years)):
            for name, kw in self._power_flows(year, pv_kw, battery_kwh).items():
                sums[name] += np.bincount(months[market.prices_of(year)], kw, 12)
        return {name: kw * hours_a_step(years) / len(years) for name, kw in sums.items()}

    def _worn(self, pv_kw: float, battery_kwh: float) -> tuple[Floats, Floats]:
        pv_left, battery_left = cash.wear(self.lifetime)
        return pv_kw * pv_left, battery_kwh * battery_left

    def _energy_flows(self, pv_kw: float, battery_kwh: float) -> dict[str, Floats]:
        """Return the money out for energy, by scenario (a row) and year from 0 (a column)."""
        market = self.market
        bought, sold = market.bills(self.battery, *self._worn(pv_kw, battery_kwh), self.threads)
        flows = {
            "bought": bought.T * cash.growth(self.lifetime, market.bought_escalation),
            "sold": 0 - sold.T * cash.growth(self.lifetime, market.sold_escalation),
        }
        return {name: np.insert(flow, 0, 0, axis=1) for name, flow in flows.items()}

    def _shares(self, pv_kw: float, battery_kwh: float) -> dict[str, Floats]:
        worn, years = self._worn(pv_kw, battery_kwh), self.market.years
        short, unmet, spare = self.market.energy_kwh(self.battery, *worn, self.threads).mean(axis=1)
        sums = np.array([(load.sum(), solar.sum()) for load, solar in years])
        load_kwh, solar_kwh = (sums * hours_a_step(years) * [1, worn[0].mean()]).T
        with np.errstate(invalid="ignore"):
            return {
                "self_sufficiency": (1 - short / load_kwh).clip(0, 1) if pv_kw else 0 * short,
                "self_consumption": (1 - spare / solar_kwh).clip(0, 1),
                "unmet_share": np.nan_to_num(unmet / load_kwh).clip(0, 1),
            }

    def _power_flows(self, year: int, pv_kw: float, battery_kwh: float) -> dict[str, Floats]:
        market, warm_up = self.market, self.market.warm_up_steps
        load, solar = market.years[year]
        steps = np.arange(-warm_up, len(load))
        empty = replace(self.battery, initial_charge=0)
        run = _core.trajectory(
            load[steps], solar[steps], market.years.step_hours, empty, pv_kw, battery_kwh
        )
        short, spare = run[3][warm_up:], run[4][warm_up:]
        output = pv_kw * solar
        direct, bought = np.minimum(load, output), np.minimum(short, market.supply_max_kw)
        paid = market.export_price[market.prices_of(year)] > 0
        sold = np.minimum(spare, market.export_max_kw) * paid
        return {
            "load": load,
            "solar": output,
            "direct": direct,
            "from_battery": (load - direct - short).clip(0),
            "bought": bought,
            "unmet": short - bought,
            "to_battery": (output - direct - spare).clip(0),
            "sold": sold,
            "curtailed": spare - sold,
        }
