"""The search among whole numbers of generators: the best mix, and those nearly as good."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

from pysizing.studies.district.loss import Loss

Mix = tuple[int, ...]  # the units of each type
Move = Mapping[int, float]  # the change in some of them


class Neighbourhood:
    """Whole mixes from none to `most` of each type, each re-estimated once on all the samples."""

    def __init__(self, loss: Loss, most: Mix) -> None:
        self._loss = loss
        self._most = most
        self._known: dict[Mix, float] = {}

    def loss(self, mix: Mix) -> float:
        """Return the loss of a mix, in percent of the demand."""
        return self._known[self.best([mix])]

    def best(self, mixes: Sequence[Mix]) -> Mix:
        """Return the mix that loses least; on a tie, the one with the fewest units."""
        new = [mix for mix in dict.fromkeys(mixes) if mix not in self._known]
        if new:
            self._known.update(zip(new, self._loss(new).tolist(), strict=True))
        return min(mixes, key=lambda mix: (self._known[mix], sum(mix)))

    def descend(self, mix: Mix, *, held: int | None = None, enough: float = -1.0) -> Mix:
        """Walk downhill until no neighbour is better, or until the loss is `enough` or less.

        The type `held` keeps its number of units.
        """
        free = [kind for kind in range(len(mix)) if kind != held]
        moves = [{kind: sign} for kind in free for sign in (1, -1)]
        moves += [{up: 1, down: -1} for up, down in itertools.permutations(free, 2)]
        stride = 1
        while stride:
            better = self.best([mix, *(self._moved(mix, move, stride) for move in moves)])
            if self._known[better] <= enough:
                return better
            stride = stride // 2 if better == mix else stride * 2
            mix = better
        return mix

    def near_optimal(self, best: Mix, tolerance: float) -> list[tuple[int, int]]:
        """Return the fewest and most units of each type in any mix within `tolerance` of `best`."""
        level = self.loss(best) + tolerance
        return [
            (self._edge(best, kind, -1, level), self._edge(best, kind, 1, level))
            for kind in range(len(best))
        ]

    def _edge(self, best: Mix, kind: int, sign: int, level: float) -> int:
        """Bisect for the farthest units of one type at which the others can keep to `level`."""
        inside, beyond = best[kind], self._most[kind] + 1 if sign > 0 else -1
        valley: Move = {kind: sign}  # how all types moved, for each unit that this one did
        stride = 1 + self._most[kind] // 16
        while (gap := abs(beyond - inside)) > 1:
            distance = abs(inside - best[kind]) + min(stride, gap // 2)
            tried = self.descend(self._moved(best, valley, distance), held=kind, enough=level)
            valley = {each: (tried[each] - units) / distance for each, units in enumerate(best)}
            if self.loss(tried) <= level:
                inside = tried[kind]
            else:
                beyond = tried[kind]
        return inside

    def _moved(self, mix: Mix, move: Move, stride: int) -> Mix:
        return tuple(
            min(max(units + round(stride * move.get(kind, 0)), 0), self._most[kind])
            for kind, units in enumerate(mix)
        )
