"""What the hybrid study found."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from pysizing._text import aligned, figure, percent
from pysizing.studies.hybrid.operation import NEEDED, RAMPS
from pysizing.studies.hybrid.parameters import Plant
from pysizing.traces.notes import duration

if TYPE_CHECKING:
    import pandas as pd

LABELS = {
    "mean_wind_mw": "Mean wind power (MW)",
    "down_share": "Turbine down time (%)",
    "ramp_up_mw_per_minute": "Largest ramp up (MW/min)",
    "ramp_down_mw_per_minute": "Largest ramp down (MW/min)",
    "shortfall_mwh": "Shortfall (MWh)",
    "spill_mwh": "Spill (MWh)",
    "battery_peak_mw": "Battery's peak power (MW)",
    NEEDED: "Battery needed (MWh)",
}
_QUANTILES = {"min": 0, "p5": 0.05, "median": 0.5, "p95": 0.95, "max": 1}
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True, eq=False)
class Study:
    """How the plant fared in each year, and the battery that holds its ramp limit.

    Attributes
    ----------
    smallest_battery_mwh : float or None
        The least capacity, to three digits, that holds the limit at the confidence.
    years : pandas.DataFrame
        A row for each synthetic year, with the plant's own battery:

        - `mean_wind_mw`, of the whole farm, and `down_share`, of the steps in which it gives none;
        - `ramp_up_mw_per_minute` and `ramp_down_mw_per_minute`, the desalination plant's largest;
        - `shortfall_mwh`, which is missing with that plant at its least, and `spill_mwh`, which
          is left over with it at its most;
        - `battery_peak_mw`, in either direction;
        - with a ramp limit, `needed_battery_mwh`: the least that holds it all year, or infinity.
    history : pandas.DataFrame
        The same for each whole year of the trace itself.
    plant : Plant
    ramp_limit_mw_per_minute : float or None
    confidence : float
    step_hours : float
        The step of the wind, over which ramps are taken.
    notes : tuple of str
        What was assumed and repaired.
    """

    smallest_battery_mwh: float | None
    years: pd.DataFrame = field(repr=False)
    history: pd.DataFrame = field(repr=False)
    plant: Plant
    ramp_limit_mw_per_minute: float | None
    confidence: float
    step_hours: float
    notes: tuple[str, ...]
    _day: pd.DataFrame = field(repr=False)

    @property
    def pass_rate(self) -> float | None:
        """The share of the synthetic years in which the plant's own battery holds the limit."""
        if self.ramp_limit_mw_per_minute is None:
            return None
        largest = self.years[RAMPS].max(axis=1)
        return float((largest <= self.ramp_limit_mw_per_minute + _ROUNDING).mean())

    def to_dict(self) -> dict[str, Any]:
        """Return the study as plain values, with the distribution of each column of `years`."""
        return {
            "smallest_battery_mwh": self.smallest_battery_mwh,
            "pass_rate": self.pass_rate,
            "ramp_limit_mw_per_minute": self.ramp_limit_mw_per_minute,
            "confidence": self.confidence,
            "years": len(self.years),
            "distributions": {name: _distribution(self.years[name]) for name in self.years},
            "history": self.history.to_dict("list"),
            "plant": asdict(self.plant),
            "step_hours": self.step_hours,
            "notes": list(self.notes),
        }

    def plot(self) -> Any:
        """Draw the distributions, the battery's curve and a rough day, and return the axes."""
        from pysizing.studies.hybrid.plots import plot_study

        return plot_study(self)

    def __str__(self) -> str:
        lines = [self._headline(), "", *aligned(self._table())]
        verdict = self._verdict()
        return "\n".join([*lines, "", *verdict] if verdict else lines)

    def _repr_html_(self) -> str:
        from pysizing.report.notebook import result_html

        return result_html(self._headline(), self._table(), *self._verdict(), notes=self.notes)

    def _headline(self) -> str:
        count, plant = len(self.years), self.plant
        return (
            f"{count:,} synthetic year{'s' * (count > 1)} in steps of {duration(self.step_hours)}, "
            f"with {figure(plant.farm_mw)} MW of wind and a battery of {plant.battery_mwh:g} MWh."
        )

    def _verdict(self) -> list[str]:
        if self.smallest_battery_mwh is None:
            return []
        return [
            f"That battery keeps the desalination plant within {self.ramp_limit_mw_per_minute:g} "
            f"MW a minute in {percent(self.pass_rate or 0)} of the years.",
            f"The smallest that does so with {percent(self.confidence, 6)} confidence is "
            f"{figure(self.smallest_battery_mwh)} MWh.",
        ]

    def _table(self) -> list[list[str]]:
        rows = [["", "mean", "5%", "95%", "most", "trace's mean"]]
        width = max(map(len, LABELS.values()))
        for name in self.years:
            spread, scale = _distribution(self.years[name]), 100 if name == "down_share" else 1
            values = [spread[key] for key in ("mean", "p5", "p95", "max")]
            cells = [figure(scale * value) for value in (*values, self.history[name].mean())]
            rows.append([LABELS[name].ljust(width), *cells])
        return rows


def _distribution(column: pd.Series) -> dict[str, float]:
    values = column.to_numpy()
    quantiles = np.quantile(values, list(_QUANTILES.values()), method="inverted_cdf")
    deviation = float(values.std()) if np.isfinite(values).all() else np.inf
    named = zip(_QUANTILES, quantiles.tolist(), strict=True)
    return {"mean": float(values.mean()), "std": deviation, **dict(named)}
