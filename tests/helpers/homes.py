"""Small modelled homes, batteries and sizing jobs, drawn from a seed."""

import numpy as np

import pysizing as ps

LOSSLESS = ps.Battery(
    charge_efficiency=1, discharge_efficiency=1, charge_derating_hours=0, discharge_derating_hours=0
)


def home(days=365, step_hours=1.0, seed=0):
    """Return load (about 0.7 kW) and solar, with seasons, cloudy spells and evening peaks."""
    rng = np.random.default_rng(seed)
    hours = (np.arange(round(days * 24 / step_hours)) + 0.5) * step_hours
    day, hour = (hours // 24).astype(int), hours % 24
    winter = np.cos(2 * np.pi * hours / 8760)
    sky = np.convolve(rng.beta(1.5, 0.8, day[-1] + 2), [0.5, 0.5], "valid")[day]
    solar = np.maximum(0, np.cos((hour - 12) * np.pi / 12) - 0.2 * winter) * sky * 0.7
    evening = np.exp(-((hour - 19) ** 2) / 6)
    return (0.5 + 0.1 * winter + evening) * rng.gamma(4, 0.25, len(hours)), solar


def any_battery(rng):
    def pick(*values):
        return values[rng.integers(len(values))]

    return ps.Battery(
        charge_efficiency=pick(1.0, 0.99, rng.uniform(0.5, 1)),
        discharge_efficiency=pick(1.0, 0.9, rng.uniform(0.5, 1)),
        max_charge_rate=pick(1.0, 100.0, rng.uniform(0.03, 0.5)),
        max_discharge_rate=pick(1.0, 100.0, rng.uniform(0.03, 0.5)),
        min_soc=pick(0.0, rng.uniform(0, 0.4)),
        max_soc=pick(1.0, rng.uniform(0.6, 1)),
        charge_derating_hours=pick(0.0, 0.125, rng.uniform(0, 2)),
        discharge_derating_hours=pick(0.0, 0.053, rng.uniform(0, 2)),
        initial_charge=pick(0.0, 1.0, rng.uniform(0, 1)),
    )


def any_job(seed, *, count=7, most_steps=40):
    """Return scenarios, a target, a space and a battery, each of an arbitrary kind and scale."""
    rng = np.random.default_rng(seed)
    hours = rng.choice([0.25, 0.5, 1.0, 1.0, 3.0])
    scale = 10.0 ** rng.integers(-3, 6) if rng.random() < 0.3 else 1.0
    load, solar = home(30, hours, seed)
    days = int(rng.integers(1, 7))
    starts = rng.integers(len(load), size=count)
    scenarios = ps.Scenarios.from_windows(scale * load, solar, starts, days=days, step_hours=hours)
    if rng.random() < 0.3:
        scenarios = ps.Scenarios(*np.swapaxes(list(scenarios), 0, 1), step_hours=hours)
    limit = rng.choice([0, 0.01, 0.025, rng.uniform(0, 0.4)])
    target = ps.Target(rng.choice(["eue", "lolp"]), limit, days, rng.choice([0.5, 0.8]))
    steps = rng.integers(1, most_steps, size=2)
    space = ps.SearchSpace(scale * rng.uniform(5, 60), scale * rng.uniform(10, 150), *steps)
    return scenarios, target, space, any_battery(rng) if rng.random() < 0.8 else ps.Battery()
