"""Stochastic Decomposition against all 251 x 251 mixes of the example, on the same samples.

Takes about three minutes, nearly all in the exhaustive search, so finer steps have fewer samples.
"""

import itertools

import numpy as np

from pysizing._checks import thread_count
from pysizing.studies.district import District, Search, Store, example_inputs, inputs
from pysizing.studies.district.decomposition import decompose, draw_order
from pysizing.studies.district.loss import Loss
from pysizing.studies.district.study import plan, sample
from pysizing.traces.notes import Notes

DISTRICT, SEARCH, RUNS = District(), Search(), 10
SAMPLES = {60: 500, 15: 100, 1: 20}
MOST = {"pv": DISTRICT.homes, "chp": DISTRICT.homes}


def worst_run(loss, delay):
    """Return the highest loss among single runs from random starts, rounded to whole homes."""
    rng, most = np.random.default_rng(0), np.array(list(MOST.values()))
    orders = [draw_order(loss.sample_count, SEARCH.iterations, rng) for _ in range(RUNS)]
    answers = [decompose(loss, most, order, rng.random(2), delay=delay)[0] for order in orders]
    return loss(np.round(answers)).max()


def main():
    sources = inputs.gather(*example_inputs(), DISTRICT.homes, Notes())
    mixes = np.array(list(itertools.product(range(DISTRICT.homes + 1), repeat=2)))
    for capacity_kwh, minutes in itertools.product((2000, 0), SAMPLES):
        sampled = sample(sources, "bottom-up", [minutes], SAMPLES[minutes], 0, Notes())
        store = Store(capacity_kwh=capacity_kwh)
        loss = Loss(sampled[minutes], DISTRICT, store, thread_count(None))
        losses = loss(mixes)
        least = losses.min()
        near = mixes[losses <= least + SEARCH.tolerance_points]
        found = plan({minutes: loss}, minutes, MOST, SEARCH, seed=0)
        decomposed = list(found.decomposition_units.values())
        print(
            f"{capacity_kwh} kWh, {minutes} min: least loss {least:.4f}%\n"
            f"  worst of {RUNS} runs: {worst_run(loss, SEARCH.delay) - least:.5f} points above, "
            f"or {worst_run(loss, 0) - least:.5f} with no delay\n"
            f"  best of {SEARCH.repeats} runs: {loss(decomposed)[0] - least:.5f} points above\n"
            f"  exhaustive: {mixes[losses.argmin()]}, from {near.min(0)} to {near.max(0)}\n"
            f"  the study:  {found.units}, {found.near_optimal}",
            flush=True,
        )


if __name__ == "__main__":
    main()
