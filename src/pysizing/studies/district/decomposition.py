"""Stochastic Decomposition (Higle and Sen, 1991), with the delayed update of Kools and Phillipson.

Each iteration draws one more sample, and cuts the mean loss of all the samples so far at a
candidate mix. The next candidate minimises the highest of the cuts. A mix is held here as shares of
the most units of each type, so that every type runs from 0 to 1.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from pysizing._checks import Floats
from pysizing.studies.district.loss import Loss

_NUDGE = 1e-6  # of a share, for slopes: the loss is piecewise quadratic, and exact to 1e-15
_WIDEST, _NARROWEST = 0.5, 0.002  # how far a candidate may lie from the incumbent, in shares


@dataclass(frozen=True)
class Cut:
    """The plane that touches the mean loss of the first `count` samples at `shares`."""

    shares: Floats
    loss: float
    slope: Floats
    count: int

    def weight(self, iteration: int, delay: int) -> float:
        """Return the product of (k - 1) / k over the iterations k that have updated this cut.

        No loss is negative, so with no delay the weighted cut stays below the mean of more samples.
        """
        return min(1.0, (self.count + delay) / iteration)

    def joined(self, other: Cut) -> Cut:
        """Return the cut of both sets of samples, given two cuts at one mix."""
        count = self.count + other.count
        share = other.count / count
        loss = self.loss + share * (other.loss - self.loss)
        return Cut(self.shares, loss, self.slope + share * (other.slope - self.slope), count)


def draw_order(count: int, iterations: int, rng: np.random.Generator) -> Any:
    """Return the sample that each iteration adds. None recurs until all have been drawn."""
    rounds = -(-iterations // count)
    return np.concatenate([rng.permutation(count) for _ in range(rounds)])[:iterations]


def decompose(
    loss: Loss, most: Floats, order: Any, start: Floats, *, delay: int
) -> tuple[Floats, float]:
    """Return the units of each type that one run ends on, and their loss on the samples it drew.

    `most` is the most units of each type, `order` the samples to draw, and `start` the first
    candidate, in shares. The incumbent is the best candidate so far; its cut is kept exact.
    """
    nudges = np.vstack([np.zeros(len(most)), _NUDGE * np.eye(len(most))])

    def cut_at(shares: Floats, samples: Any) -> Cut:
        losses = loss((shares + nudges) * most, samples)
        return Cut(shares, losses[0], (losses[1:] - losses[0]) / _NUDGE, len(samples))

    master = _Master()
    incumbent = cut_at(start, order[:1])
    cuts: list[Cut] = []
    reach = _WIDEST
    kept = delay + 4 * (len(most) + 1)  # older cuts have faded too far to bind
    for k in range(2, len(order) + 1):
        weights = [1.0, *(cut.weight(k - 1, delay) for cut in cuts)]
        shares = master.lowest([incumbent, *cuts], weights, incumbent.shares, reach)
        candidate = cut_at(shares, order[:k])
        incumbent = incumbent.joined(cut_at(incumbent.shares, order[k - 1 : k]))
        if candidate.loss < incumbent.loss:
            incumbent, candidate = candidate, incumbent
            reach = min(2 * reach, _WIDEST)
        else:
            reach = max(0.7 * reach, _NARROWEST)
        cuts = [*cuts, candidate][-kept:]
    return incumbent.shares * most, float(incumbent.loss)


class _Master:
    """The linear programme that minimises the highest cut."""

    def __init__(self) -> None:
        import highspy

        self._optimal = highspy.HighsModelStatus.kOptimal
        self._solver = highspy.Highs()
        self._solver.setOptionValue("output_flag", False)
        self._solver.setOptionValue("presolve", "off")

    def lowest(self, cuts: list[Cut], weights: list[float], centre: Floats, reach: float) -> Floats:
        """Return the shares, within `reach` of `centre`, at which the highest cut is lowest."""
        types, count = len(centre), len(cuts)
        scale = np.array(weights) / max(*(cut.loss for cut in cuts), 1e-12)
        slopes = np.array([cut.slope for cut in cuts]) * scale[:, None]
        heights = np.array([cut.loss - cut.slope @ cut.shares for cut in cuts]) * scale
        low, high = np.maximum(centre - reach, 0), np.minimum(centre + reach, 1)

        # The columns are the shares and then eta. Each row is: eta - slope . shares >= height.
        solver = self._solver
        solver.clearModel()
        solver.addVars(types + 1, np.append(low, -np.inf), np.append(high, np.inf))
        solver.changeColCost(types, 1.0)
        rows = np.column_stack([-slopes, np.ones(count)])
        starts = np.arange(count, dtype=np.int32) * (types + 1)
        columns = np.tile(np.arange(types + 1, dtype=np.int32), count)
        solver.addRows(
            count, heights, np.full(count, np.inf), rows.size, starts, columns, rows.ravel()
        )
        solver.run()
        if solver.getModelStatus() != self._optimal:
            return np.where(cuts[0].slope > 0, low, high)  # the incumbent's cut alone
        return np.clip(solver.getSolution().col_value[:types], low, high)
