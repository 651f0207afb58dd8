"""The study: plan the district at each granularity, and re-estimate each plan at the others."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from pysizing import _checks as check
from pysizing._progress import progress_bar
from pysizing.errors import InputError
from pysizing.studies.district import inputs
from pysizing.studies.district.decomposition import decompose, draw_order
from pysizing.studies.district.loss import MINUTES_A_DAY, Loss, Profiles
from pysizing.studies.district.neighbourhood import Mix, Neighbourhood
from pysizing.studies.district.parameters import District, Generator, Search, Store
from pysizing.studies.district.result import Plan, Study
from pysizing.studies.district.sampling import PROFILES, Sources, draw_profiles
from pysizing.traces.notes import Notes

MAX_VALUES = 200_000_000  # in all the samples: 1.6 GB
_DISTRICT, _STORE, _SEARCH = District(), Store(), Search()


def run(
    load: Any,
    generators: Sequence[Generator] | Mapping[str, Any],
    *,
    district: District = _DISTRICT,
    store: Store | None = _STORE,
    profiles: str = "bottom-up",
    minutes: Iterable[int] | None = None,
    search: Search = _SEARCH,
    whole_district: bool = False,
    step_hours: float | None = None,
    timezone: str | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> Study:
    """Find how many homes should have each type of generator, so that the least energy is lost.

    The district is planned at each granularity, with the store and without it, and each plan is
    re-estimated at every granularity.

    Parameters
    ----------
    load : trace, or a list, mapping or DataFrame of traces
        In kW: one or more homes that stand for those of the district. The traces of a study need
        not share a step or a year.
    generators : list of Generator, or mapping of name to trace
        Each type, with the kW of one unit.
    district : District
    store : Store or None
    profiles : {"bottom-up", "normal", "gamma"}
        How a day of each season is sampled. Bottom-up profiles add up days of the traces. The
        others are top-down: the season's mean day by hours, with that noise within each hour.
    minutes : iterable of int, optional
        The granularities. The default is 60, 15 and 1, or as fine as bottom-up traces allow.
    search : Search
    whole_district : bool
        Whether `load` is the demand of the whole district, and not of one home.
    step_hours : float, optional
        The step of traces that are arrays, which start on 1 January. The default is an hour.
    timezone : str, optional
        The site's time zone, such as "Europe/Amsterdam", for traces that are not in local time.
    seed : int
    threads : int, optional
        The default is every core. The result does not depend on it.
    progress : bool, optional
        Whether to show a progress bar. By default it appears on a terminal.

    Returns
    -------
    Study

    References
    ----------
    Kools and Phillipson, "Data granularity and the optimal planning of distributed generation",
    2016.
    """
    types = inputs.as_generators(generators)
    check.instance("district", district, District)
    check.instance("search", search, Search)
    no_store = Store(capacity_kwh=0)
    store = no_store if store is None else check.instance("store", store, Store)
    kind = check.choice("profiles", profiles, PROFILES)
    steps = None if minutes is None else inputs.checked_minutes(minutes)
    seed, threads = check.whole("seed", seed), check.thread_count(threads)

    notes = Notes()
    homes = None if whole_district else district.homes
    sources = inputs.gather(load, types, homes, notes, step_hours=step_hours, timezone=timezone)
    if kind == "bottom-up":
        steps = inputs.bottom_up_minutes(steps, sources, notes)
    steps = steps or list(inputs.PAPER_MINUTES)
    sampled = sample(sources, kind, steps, search.samples, seed, notes)

    most = {each.name: each.max_units or district.homes for each in types}
    stores = [store, no_store] if store.capacity_kwh else [no_store]
    plans = []
    with progress_bar("Planning", len(stores) * len(steps), show=progress) as advance:
        for each in stores:
            losses = {step: Loss(sampled[step], district, each, threads) for step in steps}
            for step in steps:
                plans.append(plan(losses, step, most, search, seed))
                advance(1)
    nothing = np.zeros(len(most))
    return Study(
        plans=tuple(plans),
        baselines_percent={step: float(loss(nothing)[0]) for step, loss in losses.items()},
        max_units=most,
        district=district,
        profiles=kind,
        search=search,
        notes=notes.publish(),
    )


def sample(
    sources: Sources, kind: str, steps: list[int], samples: int, seed: int, notes: Notes
) -> dict[int, Profiles]:
    """Return the same samples at each granularity."""
    seasons, finest = inputs.common_seasons(sources, notes), math.gcd(*steps)
    drawn_steps = MINUTES_A_DAY // finest
    values = samples * len(seasons) * drawn_steps * (1 + len(sources.outputs))
    if values > MAX_VALUES:
        raise InputError(
            f"{samples:,} samples would hold {values:,} values, and the limit is {MAX_VALUES:,}. "
            "Use fewer samples or longer steps."
        )
    drawn = draw_profiles(sources, seasons, kind, samples, finest, np.random.default_rng(seed))
    if drawn.demand.max() < 1e-9:
        raise InputError("The load is zero, so no loss can be a share of it. Give a load in kW.")
    return {step: drawn.at(step) for step in steps}


def plan(
    losses: Mapping[int, Loss], minutes: int, most: Mapping[str, int], search: Search, seed: int
) -> Plan:
    """Solve at one granularity as section 4.1 does: repeat, re-estimate, and search nearby."""
    loss, limits = losses[minutes], tuple(most.values())
    estimates: dict[Mix, float] = {}
    for repeat in range(search.repeats):
        rng = np.random.default_rng((seed, 1, repeat))
        order = draw_order(loss.sample_count, search.iterations, rng)
        start = rng.random(len(limits))
        units, estimate = decompose(loss, np.array(limits), order, start, delay=search.delay)
        estimates.setdefault(tuple(round(each) for each in units), estimate)

    neighbourhood = Neighbourhood(loss, limits)
    chosen = neighbourhood.best(list(estimates))
    best = neighbourhood.descend(chosen)
    ranges = neighbourhood.near_optimal(best, search.tolerance_points)
    return Plan(
        minutes=minutes,
        store_kwh=loss.store_kwh,
        units=dict(zip(most, best, strict=True)),
        near_optimal=dict(zip(most, ranges, strict=True)),
        loss_percent={step: float(each(best)[0]) for step, each in losses.items()},
        decomposition_units=dict(zip(most, chosen, strict=True)),
        estimate_percent=estimates[chosen],
    )
