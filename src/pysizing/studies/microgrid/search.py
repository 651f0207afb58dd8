"""Direct policy search, and the two baselines that it has to beat."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from pysizing._checks import Floats
from pysizing.studies.microgrid.model import (
    ACTION,
    BASIS_SIZE,
    CENTRE,
    INPUTS,
    SHARPNESS,
    Simulator,
)
from pysizing.studies.microgrid.objectives import NAMES, TO_MINIMISE, undominated
from pysizing.studies.microgrid.parameters import Search

# A generation is scored on about this many days of samples. The next draws others.
BATCH_DAYS = 256


def bounds(bases: int) -> tuple[Floats, Floats]:
    """Return the least and the greatest parameters of a policy."""
    low, high = np.zeros((bases, BASIS_SIZE)), np.ones((bases, BASIS_SIZE))
    high[:, SHARPNESS] = 1.5
    # Beyond each rating, so that a mean of several actions can still reach it.
    low[:, ACTION], high[:, ACTION] = (-1, -2, -2), (1.5, 2, 2)
    return low, high


def evolve(
    simulator: Simulator,
    samples: Floats,
    search: Search,
    rng: np.random.Generator,
    advance: Callable[[int], None],
) -> Floats:
    """Return the last generation of NSGA-II. Each generation is one call to the kernel."""
    algorithm = _nsga2(search, seed=int(rng.integers(2**32)))
    for generation in range(search.generations):
        offspring = algorithm.ask()
        batch = _batch(samples, rng)
        # On new samples the parents are scored again, or a lucky batch would keep them alive.
        again = generation > 0 and len(batch) < len(samples)
        scored = offspring.merge(offspring, algorithm.pop) if again else offspring
        bases = scored.get("X").reshape(-1, search.bases, BASIS_SIZE)
        scored.set("F", simulator.scores(bases, batch) * TO_MINIMISE)
        algorithm.tell(infills=offspring)
        advance(1)
    return algorithm.pop.get("X").reshape(-1, search.bases, BASIS_SIZE)


def _nsga2(search: Search, *, seed: int) -> Any:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.config import Config
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

    Config.warnings["not_compiled"] = False  # It would be printed on standard output.
    low, high = bounds(search.bases)
    problem = Problem(n_var=low.size, n_obj=len(NAMES), xl=low.ravel(), xu=high.ravel())
    algorithm = NSGA2(
        pop_size=search.population,
        crossover=SBX(eta=5, prob=0.9),
        mutation=PM(eta=5, prob_var=0.04),
        # Nearest neighbours spread a front of four objectives better than crowding distance does.
        survival=RankAndCrowding(crowding_func="mnn"),
        eliminate_duplicates=False,
    )
    return algorithm.setup(problem, termination=NoTermination(), seed=seed)


def _batch(samples: Floats, rng: np.random.Generator) -> Floats:
    count = max(1, BATCH_DAYS * 24 // samples.shape[1])
    return samples if count >= len(samples) else rng.choice(samples, count, replace=False)


def best_random(
    simulator: Simulator,
    samples: Floats,
    search: Search,
    rng: np.random.Generator,
    advance: Callable[[int], None],
) -> Floats:
    """Draw as many policies as the search tries, and return those that no other dominates."""
    low, high = bounds(search.bases)
    batch = _batch(samples, rng)
    bases, scores = np.empty((0, *low.shape)), np.empty((0, len(NAMES)))
    for _ in range(search.generations):
        drawn = rng.uniform(low, high, (search.population, *low.shape))
        bases = np.concatenate([bases, drawn])
        scores = np.concatenate([scores, simulator.scores(drawn, batch)])
        kept = pareto_rows(scores)
        bases, scores = bases[kept], scores[kept]
        advance(1)
    return bases


def pareto_rows(scores: Floats) -> np.ndarray:
    """Return the rows that no other dominates, one for each score, by falling revenue."""
    _, rows = np.unique(scores * TO_MINIMISE, axis=0, return_index=True)
    return rows[undominated(scores[rows])]


def simple_rules(simulator: Simulator) -> Floats:
    """Return ten rules of thumb, written as policies of two bases.

    The diesel idles at 0, 25, 50, 75 or 100% of its rating. The battery is either kept full for
    emergencies, or it charges, and load is moved to the hour, while the price is below its mean,
    and the reverse above it.
    """
    low, high = simulator.ranges[1]
    mean_price = (simulator.days.price_per_kwh.mean() - low) / ((high - low) or 1)
    price = INPUTS.index("price")
    rules = np.zeros((10, 2, BASIS_SIZE))
    for rule, (diesel, trades) in zip(rules, product(np.linspace(0, 1, 5), (0, 1)), strict=True):
        # Two bases on either side of the mean price, whose vast actions make a step between them.
        rule[:, CENTRE][:, price] = mean_price - 0.5, mean_price + 0.5
        rule[:, SHARPNESS][:, price] = 1
        step = [(diesel, -1e6, -1e6), (diesel, 1e6, 1e6)]
        rule[:, ACTION] = step if trades else (diesel, -1, 0)
    return rules
