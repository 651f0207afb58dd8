"""The four objectives, and how sets of policies compare on them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pysizing import _checks as check
from pysizing._checks import Floats
from pysizing._text import aligned, figure
from pysizing.errors import InputError

NAMES = ("revenue", "emissions", "reliability", "ramping")
HEADINGS = ("Revenue a day", "CO2, kg a day", "Reliability, %", "Ramping, kW a day")
TO_MINIMISE = np.array([-1.0, 1.0, -1.0, 1.0])  # multiplies scores, so that less is better
REFERENCE = 1.1  # the hypervolume's far corner, where the worst value of each objective is 1


class Objectives(NamedTuple):
    """How well a policy does.

    Attributes
    ----------
    revenue_per_day : float
        Sales to customers and to the grid, less purchases and running costs. More is better.
    emissions_kg_per_day : float
        The CO2 of the diesel and of imports.
    reliability : float
        The share of hours in which all load is met. More is better.
    ramping_kw_per_day : float
        The sum of the diesel's changes from hour to hour, up and down.
    """

    revenue_per_day: float
    emissions_kg_per_day: float
    reliability: float
    ramping_kw_per_day: float


def table(rows: Mapping[str, Objectives]) -> str:
    """Write a line for each named set of objectives."""
    width = max(map(len, rows))
    cells = [HEADINGS]
    for revenue, emissions, reliability, ramping in rows.values():
        percent = np.floor(reliability * 10_000 + 1e-6) / 100  # 100.00 only if nothing is unmet
        cells.append((figure(revenue, 4), figure(emissions, 4), f"{percent:.2f}", figure(ramping)))
    lines = zip(["", *rows], aligned(cells), strict=True)
    return "\n".join(name.ljust(width) + line for name, line in lines)


def undominated(scores: Floats) -> NDArray[np.bool_]:
    """Tell for each row whether no other is as good on every objective and better on one."""
    losses = scores * TO_MINIMISE
    kept = np.ones(len(losses), dtype=bool)
    for row, loss in enumerate(losses):
        if kept[row]:
            kept &= ~((loss <= losses).all(axis=1) & (loss < losses).any(axis=1))
    return kept


def regrets(scores: Floats) -> Floats:
    """Scale each objective from 0 for the best row to 1 for the worst; 0 if all are alike."""
    losses = scores * TO_MINIMISE
    span = np.ptp(losses, axis=0)
    is_rounding = span <= 1e-9 * np.maximum(np.abs(losses).max(axis=0), 1)
    return (losses - losses.min(axis=0)) / np.where(is_rounding, np.inf, span)


def hypervolumes(sets: Mapping[str, Floats]) -> dict[str, float]:
    """Return the share of one box that each set dominates. The box holds all their fronts."""
    indicator = check.require("pymoo.indicators.hv", extra="microgrid")
    measure = indicator.HV(ref_point=np.full(len(NAMES), REFERENCE))
    fronts = {name: scores[undominated(scores)] for name, scores in sets.items()}
    scaled = _split(regrets(np.concatenate(list(fronts.values()))), fronts)
    return {name: float(measure(rows)) / REFERENCE ** len(NAMES) for name, rows in scaled.items()}


def joint_front(sets: Mapping[str, Iterable[Objectives]]) -> dict[str, dict[str, float]]:
    """Compare sets of policies that were scored on the same days, as the paper's Figure 14 does.

    Parameters
    ----------
    sets : mapping of str to sequence of Objectives
        Each from `Front.score`, for example.

    Returns
    -------
    dict
        For each name: its number of ``policies``; how many are ``on_front``, which means that no
        policy of any set dominates them; that ``share`` of the joint front; and the set's
        ``hypervolume``, from 0 to 1, which can be compared within this call only.
    """
    if not isinstance(sets, Mapping) or not sets:
        raise InputError("sets must be a dict that gives one or more names their objectives.")
    scores = {name: check.array(name, rows, ndim=2, negative=True) for name, rows in sets.items()}
    for name, rows in scores.items():
        if rows.shape[1] != len(NAMES):
            raise InputError(f"{name} must have four objectives a policy, not {rows.shape[1]}.")
    kept = undominated(np.concatenate(list(scores.values())))
    volumes = hypervolumes(scores)
    return {
        name: {
            "policies": len(own),
            "on_front": int(own.sum()),
            "share": float(own.sum() / kept.sum()),
            "hypervolume": volumes[name],
        }
        for name, own in _split(kept, scores).items()
    }


def _split(rows: np.ndarray, like: Mapping[str, Floats]) -> dict[str, np.ndarray]:
    edges = np.cumsum([len(part) for part in like.values()])[:-1]
    return dict(zip(like, np.split(rows, edges), strict=True))
