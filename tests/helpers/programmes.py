"""The sizing paper's programmes as printed, solved from cold, and LOLP by exhaustive search."""

from itertools import combinations

import numpy as np
from helpers import reference
from scipy import sparse
from scipy.optimize import linprog


def cold_eue(load, solar, limit, battery, hours, *, prices=(1, 0), battery_kwh=None):
    """Equations 1 to 10 and 15. Returns (pv_kw, battery_kwh), or None if there is no solution."""
    steps = len(load)
    one, ones = sparse.eye_array(steps), sparse.coo_array(np.ones((steps, 1)))
    eta_c, eta_d = battery.charge_efficiency, 1 / battery.discharge_efficiency
    u1, u2 = battery.discharge_derating_hours, -battery.charge_derating_hours
    v1, v2 = battery.min_soc, battery.max_soc
    start = sparse.coo_array(np.eye(steps, 1) * (v1 + battery.initial_charge * (v2 - v1)))
    change = one - sparse.eye_array(steps, k=-1)
    rows = [  # C, B, P_c, P_d, P_dir, delta, E
        [None, None, None, one, one, one, None],
        [None, -start, -eta_c * hours * one, eta_d * hours * one, None, None, change],
        [sparse.coo_array(-np.asarray(solar)[:, None]), None, one, None, one, None, None],
        [None, v1 * ones, None, u1 * one, None, None, -one],
        [None, -v2 * ones, -u2 * one, None, None, None, one],
        [None, -battery.max_charge_rate * ones, one, None, None, None, None],
        [None, -battery.max_discharge_rate * ones, None, one, None, None, None],
        [None, None, None, None, None, ones.T, None],
    ]
    matrix = sparse.block_array(rows, format="csr")
    bounds = [(0, None), (battery_kwh or 0, battery_kwh)] + [(0, None)] * (5 * steps)
    result = linprog(
        np.append(prices, np.zeros(5 * steps)),
        A_ub=matrix[2 * steps :],
        b_ub=np.append(np.zeros(5 * steps), limit * np.sum(load)),
        A_eq=matrix[: 2 * steps],
        b_eq=np.append(load, np.zeros(steps)),
        bounds=bounds,
    )
    return tuple(result.x[:2]) if result.success else None


def loads_after_shedding(load, count):
    """Yield the load with every choice of `count` steps set to zero."""
    for shed in combinations(range(len(load)), count):
        yield np.where(np.isin(np.arange(len(load)), shed), 0, load)


def exhaustive_lolp_curve(load, solar, lost_steps, space, battery, hours):
    """Return the least PV index at each battery size that serves all but some `lost_steps`."""
    battery_kwh, pv_kw = np.meshgrid(space.battery_kwh, space.pv_kw, indexing="ij")
    serves = [
        reference.losses(rest, solar, pv_kw, battery_kwh, battery, hours)["lolp"] == 0
        for rest in loads_after_shedding(load, lost_steps)
    ]
    return reference.least_passing(np.any(serves, axis=0))


def tiny_window(rng, steps=9):
    """Return load and solar with spikes, dark steps and a step with no load."""
    load = rng.gamma(2, 0.5, steps) * (np.arange(steps) != rng.integers(2 * steps))
    return load, rng.uniform(0.05, 1, steps) * (rng.random(steps) < 0.6)
