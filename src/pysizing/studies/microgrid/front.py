"""The result of a search: the policies that no other beats on all four objectives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from pysizing import _checks as check
from pysizing.studies.microgrid import plots
from pysizing.studies.microgrid.days import read_days
from pysizing.studies.microgrid.objectives import NAMES, Objectives, regrets, table
from pysizing.studies.microgrid.parameters import Microgrid, Search
from pysizing.studies.microgrid.policy import Policy

CHOICES = ("compromise", *NAMES)


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """The Pareto set, by falling revenue.

    Attributes
    ----------
    policies : tuple of Policy
    objectives : tuple of Objectives
        Each policy's, on all the days or samples that it was trained on.
    hypervolume : dict
        Of the ``search``, of as many ``random`` policies as it tried, and of ten simple
        ``rules``: the share of one box that each dominates. More is better.
    microgrid, search, days, samples, seed
        What was searched, and on how much.
    notes : tuple of str
    """

    policies: tuple[Policy, ...]
    objectives: tuple[Objectives, ...]
    hypervolume: Mapping[str, float]
    microgrid: Microgrid
    search: Search
    days: int
    samples: int
    seed: int
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.policies)

    def __repr__(self) -> str:
        return f"<Front of {len(self):,} policies>"

    def __str__(self) -> str:
        trained_on = f"{self.days:,} day{'s' * (self.days > 1)}"
        if self.samples:
            trained_on = f"{self.samples:,} synthetic samples of {trained_on}"
        rows = {}
        for name in CHOICES:
            position = self.position(name)
            label = f"Best {name}" if name in NAMES else name.capitalize()
            rows[f"{label} (policy {position})"] = self.objectives[position]
        volume = self.hypervolume
        return (
            f"{len(self):,} {'policy' if len(self) == 1 else 'policies'} on the Pareto front, "
            f"trained on {trained_on}\n\n{table(rows)}\n\n"
            f"Hypervolume: {volume['search']:.3f}, against {volume['random']:.3f} for random "
            f"policies and {volume['rules']:.3f} for simple rules"
        )

    def position(self, choice: int | str = "compromise") -> int:
        """Return where in `policies` a choice stands. See `policy`."""
        if not isinstance(choice, str):
            return check.whole("The policy's number", choice, at_most=len(self) - 1)
        choice = check.choice("choice", choice, CHOICES)
        regret = regrets(np.array(self.objectives))
        distance = np.linalg.norm(regret, axis=1)
        first = distance if choice == "compromise" else regret[:, NAMES.index(choice)]
        return int(np.lexsort((distance, first))[0])

    def policy(self, choice: int | str = "compromise") -> Policy:
        """Return one policy.

        Parameters
        ----------
        choice : int or str
            Its position, from 0; the best for "revenue", "emissions", "reliability" or "ramping";
            or the "compromise": the nearest to the best of all four, with each scaled by its
            range on the front. That distance also settles ties.
        """
        return self.policies[self.position(choice)]

    def score(
        self,
        load: Any,
        solar: Any = None,
        wind: Any = None,
        *,
        price_per_kwh: Any = None,
        grid_kg_per_kwh: Any = None,
        step_hours: float | None = None,
        timezone: str | None = None,
        threads: int | None = None,
    ) -> tuple[Objectives, ...]:
        """Return each policy's objectives on other days. The arguments are those of `run`."""
        days = read_days(
            self.microgrid, load, solar, wind, price_per_kwh, grid_kg_per_kwh, step_hours, timezone
        )
        simulator = self.policies[0]._simulator(days, check.thread_count(threads))
        scores = simulator.scores(np.array([policy.bases for policy in self.policies]))
        return tuple(Objectives(*row) for row in scores.tolist())

    def to_dict(self) -> dict[str, Any]:
        """Return each policy's objectives, the notable positions and the settings."""
        return {
            "front": [objectives._asdict() for objectives in self.objectives],
            "positions": {name: self.position(name) for name in CHOICES},
            "hypervolume": dict(self.hypervolume),
            "days": self.days,
            "samples": self.samples,
            "seed": self.seed,
            "microgrid": asdict(self.microgrid),
            "search": asdict(self.search),
            "notes": list(self.notes),
        }

    def plot(self, choice: int | str = "compromise") -> Any:
        """Draw revenue against each other objective, with one policy ringed. Returns three axes."""
        return plots.draw_front(np.array(self.objectives), self.position(choice))
