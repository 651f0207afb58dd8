"""Stochastic Decomposition against all 251 x 251 mixes of the example, on the same samples.

Takes about two minutes on one core, nearly all of it in the exhaustive search at one minute.
"""

import itertools

import numpy as np

from pysizing._checks import thread_count
from pysizing.studies.district import District, Search, Store, example_inputs, inputs
from pysizing.studies.district.decomposition import decompose, draw_order
from pysizing.studies.district.loss import Loss
from pysizing.studies.district.study import plan, sample
from pysizing.traces.notes import Notes

DISTRICT, SEARCH, RUNS = District(), Search(samples=20), 10
MOST = {"pv": DISTRICT.homes, "chp": DISTRICT.homes}


def worst_run(loss, delay):
    """Return the highest loss among single runs from random starts, rounded to whole homes."""
    rng, most = np.random.default_rng(0), np.array(list(MOST.values()))
    orders = [draw_order(SEARCH.samples, SEARCH.iterations, rng) for _ in range(RUNS)]
    answers = [decompose(loss, most, order, rng.random(2), delay=delay)[0] for order in orders]
    return loss(np.round(answers)).max()


def main():
    sources = inputs.gather(*example_inputs(), DISTRICT.homes, Notes())
    sampled = sample(sources, "bottom-up", [60, 15, 1], SEARCH.samples, 0, Notes())
    mixes = np.array(list(itertools.product(range(DISTRICT.homes + 1), repeat=2)))
    for capacity_kwh, minutes in itertools.product((2000, 0), sampled):
        store = Store(capacity_kwh=capacity_kwh)
        loss = Loss(sampled[minutes], DISTRICT, store, thread_count(None))
        losses = loss(mixes)
        least = losses.min()
        near = mixes[losses <= least + SEARCH.tolerance_points]
        found = plan({minutes: loss}, minutes, MOST, SEARCH, seed=0)
        print(
            f"{capacity_kwh} kWh, {minutes} min: least loss {least:.4f}%\n"
            f"  worst of {RUNS} runs: {worst_run(loss, SEARCH.delay) - least:.5f} points above, "
            f"or {worst_run(loss, 0) - least:.5f} with no delay\n"
            f"  exhaustive: {mixes[losses.argmin()]}, from {near.min(0)} to {near.max(0)}\n"
            f"  the study:  {found.units}, {found.near_optimal}",
            flush=True,
        )


if __name__ == "__main__":
    main()
