"""Small inputs and slow plain references for the district study."""

import itertools

import numpy as np
import pandas as pd

from pysizing.studies.district.loss import Profiles

HOURS = np.arange(24) + 0.5
SUN = np.maximum(np.sin((HOURS - 6) / 12 * np.pi), 0).round(12)
EVENING_PEAK = 0.4 + 0.2 * np.cos((HOURS - 19) / 24 * 2 * np.pi)
HEATING = ((HOURS > 6) & (HOURS < 10)) | (HOURS > 17)


def random_profiles(seed, *, homes=250, samples=12, steps=24, types=2):
    """Noisy demand, PV with cloudy days, a steady CHP, and then winds."""
    rng = np.random.default_rng(seed)
    shape = (samples, 4, steps)

    def spread(hourly):
        return np.repeat(hourly, steps // 24, axis=-1)

    demand = homes * spread(EVENING_PEAK) * rng.gamma(16, 1 / 16, shape)
    pv = spread(SUN) * rng.random((samples, 4, 1)) * rng.gamma(4, 1 / 4, shape)
    chp = spread(HEATING * np.array([[[1.0], [0.6], [0.1], [0.7]]]))
    winds = [0.3 * rng.gamma(2, 1 / 2, shape) for _ in range(types - 2)]
    return Profiles(demand, (pv, chp, *winds)[:types])


def table_a8(delta, b, *, b_max, alpha_l, alpha_u, beta_w, beta_g):
    """Return w, g, l and u by the six rows of the paper's table, in its unit of kWh a step."""
    imports, exports = (1 - alpha_u) / (2 * beta_g), (1 - alpha_l) / (2 * beta_w)
    room = (b_max - b) / alpha_l
    if delta <= -imports - alpha_u * b:
        return 0, -delta - alpha_u * b, 0, alpha_u * b
    if delta <= -imports:
        return 0, imports, 0, -delta - imports
    if delta <= 0:
        return 0, -delta, 0, 0
    if delta <= exports:
        return delta, 0, 0, 0
    if delta <= room + exports:
        return exports, 0, delta - exports, 0
    return delta - room, 0, room, 0


def reference_loss(profiles, district, store, mix):
    """Return the loss in percent, one step at a time."""
    hours = 24 / profiles.demand.shape[-1]
    demand = profiles.demand * hours
    supply = sum(units * kw * hours for units, kw in zip(mix, profiles.supply, strict=True))
    beta_g = district.grid_loss * demand.sum() / (demand**2).sum()
    beta_w = beta_g * district.export_loss_ratio
    alpha_l, alpha_u = store.charge_efficiency, store.discharge_efficiency
    network = {"alpha_l": alpha_l, "alpha_u": alpha_u, "beta_w": beta_w, "beta_g": beta_g}
    lost = 0.0
    for day in (supply - demand).reshape(-1, demand.shape[-1]):
        b = store.initial_charge * store.capacity_kwh
        for delta in day.tolist():
            w, g, load, unload = table_a8(delta, b, b_max=store.capacity_kwh, **network)
            b += alpha_l * load - unload / alpha_u
            lost += beta_w * w**2 + beta_g * g**2
            lost += (1 - alpha_l) * load + (1 - alpha_u) * unload / alpha_u
    return 100 * lost / demand.sum()


def every_mix(loss, most):
    """Return every whole mix, and the loss of each."""
    mixes = np.array(list(itertools.product(*(range(units + 1) for units in most))))
    return mixes, loss(mixes)


def series(hourly, *, minutes=60, days=365, start="2021-01-01", seed=None):
    """Repeat a day's hours at any step; with a seed, make each step noisy."""
    values = np.tile(np.repeat(np.asarray(hourly, dtype=float), 60 // minutes), days)
    if seed is not None:
        values *= np.random.default_rng(seed).uniform(0.2, 1.2, len(values))
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=f"{minutes}min"))
