"""The study from end to end: traces in, a Pareto front of policies out."""

from __future__ import annotations

from typing import Any

import numpy as np

from pysizing import _checks as check
from pysizing._checks import Floats
from pysizing._progress import progress_bar
from pysizing._text import figure
from pysizing.errors import InputError
from pysizing.studies.microgrid.days import Days, read_days
from pysizing.studies.microgrid.front import Front
from pysizing.studies.microgrid.model import Simulator, signal_ranges
from pysizing.studies.microgrid.objectives import Objectives, hypervolumes
from pysizing.studies.microgrid.parameters import Microgrid, Search
from pysizing.studies.microgrid.policy import Policy
from pysizing.studies.microgrid.search import best_random, evolve, pareto_rows, simple_rules

MAX_SAMPLE_HOURS = 2**26  # 512 MiB
SCORED_AT_ONCE = 32  # policies, between two steps of the progress bar


def run(
    load: Any,
    solar: Any = None,
    wind: Any = None,
    *,
    price_per_kwh: Any = None,
    grid_kg_per_kwh: Any = None,
    microgrid: Microgrid = Microgrid(),  # noqa: B008
    search: Search = Search(),  # noqa: B008
    samples: int = 0,
    step_hours: float | None = None,
    timezone: str | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> Front:
    """Search for the policies that best trade revenue, emissions, reliability and ramping.

    Parameters
    ----------
    load : pandas.Series or array-like
        In kW. The traces are averaged to hours, and cut to whole days from midnight.
    solar, wind : pandas.Series or array-like, optional
        Output in kW for each kW of the microgrid's `pv_kw` and `wind_kw`.
    price_per_kwh, grid_kg_per_kwh : float, 24 values, pandas.Series or array-like, optional
        The grid's price, at which the microgrid both buys and sells, and its CO2. 24 values are
        a day from midnight. By default each follows a modelled day of a grid with much solar.
    microgrid : Microgrid
    search : Search
    samples : int
        Train on this many synthetic traces of the net load, drawn by `generators.Mfgn`, which
        needs 14 days. With 0, train on the given days themselves.
    step_hours : float, optional
        The step of arrays, which start at midnight. One hour by default.
    timezone : str, optional
        The site's time zone, such as "America/Los_Angeles", which says when its days begin.
    seed : int
    threads : int, optional
        Every core by default. The answer does not depend on it.
    progress : bool, optional
        Whether to show a bar. By default it is shown on a terminal.

    Returns
    -------
    Front

    Notes
    -----
    Section 5 of Liu, Reed and Anderson, "Stochastic Synthetic Data Generation for Electric Net
    Load and Its Application", with pymoo's NSGA-II in place of Borg.
    """
    check.instance("microgrid", microgrid, Microgrid)
    check.instance("search", search, Search)
    samples, seed = check.whole("samples", samples), check.whole("seed", seed)
    workers = check.thread_count(threads)
    check.require("pymoo", extra="microgrid")
    days = read_days(
        microgrid, load, solar, wind, price_per_kwh, grid_kg_per_kwh, step_hours, timezone
    )
    simulator = Simulator(microgrid, days, signal_ranges(days), workers)
    net_load_kw, sample_notes = _training_samples(days, samples, seed, workers)

    search_rng, random_rng = np.random.default_rng(seed).spawn(2)
    candidates = {}
    with progress_bar("Searching", search.generations, show=progress, unit="generations") as bar:
        candidates["search"] = evolve(simulator, net_load_kw, search, search_rng, bar)
    with progress_bar("Trying at random", search.generations, show=progress, unit="sets") as bar:
        candidates["random"] = best_random(simulator, net_load_kw, search, random_rng, bar)
    candidates["rules"] = simple_rules(simulator)
    scores = _score_in_full(simulator, candidates, net_load_kw, progress)

    rows = pareto_rows(scores["search"])
    return Front(
        policies=tuple(
            Policy(microgrid, bases, simulator.ranges, days.given)
            for bases in candidates["search"][rows]
        ),
        objectives=tuple(Objectives(*row) for row in scores["search"][rows].tolist()),
        hypervolume=hypervolumes(scores),
        microgrid=microgrid,
        search=search,
        days=days.count,
        samples=samples,
        seed=seed,
        notes=(*days.notes, *sample_notes, *_scale_notes(microgrid, days)),
    )


def _training_samples(
    days: Days, samples: int, seed: int, threads: int
) -> tuple[Floats, tuple[str, ...]]:
    if samples == 0:
        return days.net_load_kw[np.newaxis], ()
    most = MAX_SAMPLE_HOURS // len(days.index)
    if samples > most:
        raise InputError(
            f"{samples:,} samples of {days.count:,} days are over the limit of 512 MiB. "
            f"Ask for at most {most:,}."
        )
    import pandas as pd

    from pysizing.generators import Mfgn

    history = pd.Series(
        days.net_load_kw, pd.date_range(days.index[0], periods=len(days.index), freq="h")
    )
    history.attrs["clock"] = "standard"
    model = Mfgn(kind="net_load").fit(history)
    return model.sample(samples, seed, threads=threads, progress=False), model.notes_


def _score_in_full(
    simulator: Simulator, candidates: dict[str, Floats], samples: Floats, progress: bool | None
) -> dict[str, Floats]:
    scores = {}
    total = sum(map(len, candidates.values()))
    with progress_bar("Scoring", total, show=progress, unit="policies") as advance:
        for name, bases in candidates.items():
            parts = []
            for first in range(0, len(bases), SCORED_AT_ONCE):
                parts.append(simulator.scores(bases[first : first + SCORED_AT_ONCE], samples))
                advance(len(parts[-1]))
            scores[name] = np.concatenate(parts)
    return scores


def _scale_notes(microgrid: Microgrid, days: Days) -> tuple[str, ...]:
    """Say so if the equipment was plainly not chosen for this load."""
    firm_kw = microgrid.import_kw + microgrid.diesel_kw
    if 10 * days.load_kw.max() < firm_kw or days.net_load_kw.mean() > firm_kw:
        return (
            f"The load averages {figure(days.load_kw.mean())} kW, and the link and the diesel "
            f"can supply {figure(firm_kw)} kW. Check that the ratings are those of your site.",
        )
    return ()
