"""The sizing paper's methods, written plainly and slowly, sharing no code with the product."""

import math
from fractions import Fraction

import numpy as np


def run(load, solar, pv_kw, battery_kwh, battery, hours):
    """Model 1* in terms of stored energy. Sizes may be arrays. Yields stored, unmet, curtailed."""
    eta_c, eta_d = battery.charge_efficiency, 1 / battery.discharge_efficiency
    u1, u2 = battery.discharge_derating_hours, -battery.charge_derating_hours
    floor, top = battery.min_soc * battery_kwh, battery.max_soc * battery_kwh
    energy = floor + battery.initial_charge * (top - floor)
    for demand, sun in zip(load, solar, strict=True):
        net = sun * pv_kw - demand
        room = np.minimum(
            battery.max_charge_rate * battery_kwh, (top - energy) / (eta_c * hours - u2)
        )
        left = np.minimum(
            battery.max_discharge_rate * battery_kwh, (energy - floor) / (eta_d * hours + u1)
        )
        surplus, deficit = np.maximum(net, 0), np.maximum(-net, 0)
        charge, discharge = np.minimum(surplus, room), np.minimum(deficit, left)
        energy = energy + eta_c * hours * charge - eta_d * hours * discharge
        yield energy, deficit - discharge, surplus - charge


def losses(load, solar, pv_kw, battery_kwh, battery, hours):
    unmet = np.array([step[1] for step in run(load, solar, pv_kw, battery_kwh, battery, hours)])
    total = np.sum(load)
    return {"lolp": (unmet > 1e-9).mean(axis=0), "eue": unmet.sum(axis=0) / (total or math.inf)}


def least_passing(passes):
    """From a table of verdicts by battery and PV: the least PV index in each row, or -1."""
    return np.where(passes.any(axis=-1), passes.argmax(axis=-1), -1)


def curves(scenarios, target, space, battery):
    """Simulate every point of the grid."""
    battery_kwh, pv_kw = np.meshgrid(space.battery_kwh, space.pv_kw, indexing="ij")
    tables = [
        losses(*each, pv_kw, battery_kwh, battery, scenarios.step_hours) for each in scenarios
    ]
    return least_passing(np.array([table[target.metric] for table in tables]) <= target.limit)


def indices(found, space):
    """Turn the product's curves back into PV indices."""
    return np.where(np.isnan(found.pv_kw), -1, np.searchsorted(space.pv_kw, found.pv_kw))


def robust_points(least, space, bound, confidence):
    """Return a table, by battery and PV index, of the points that a bound accepts."""
    n, g = len(least), Fraction(str(confidence))
    passes = (least[:, :, None] >= 0) & (least[:, :, None] <= np.arange(space.pv_steps + 1))
    if bound == "quantile":
        return passes.sum(axis=0) >= math.ceil(g * n)
    k = math.floor((1 - g) * (n + 1))
    squared = (n + 1) * (n**2 - 1) / (n * (k * n - 1)) if bound == "chebyshev" else 1 / (1 - g)

    def upper(index, sizes):
        values = np.where(index < 0, np.nan, sizes[index])
        return (values.mean(axis=0) + math.sqrt(squared) * values.std(axis=0, ddof=1)) * (1 - 1e-12)

    pv_needed = upper(least, space.pv_kw)
    battery_needed = upper(least_passing(passes.swapaxes(1, 2)), space.battery_kwh)
    return (space.pv_kw >= pv_needed[:, None]) & (space.battery_kwh[:, None] >= battery_needed)


def cheapest(robust, space, prices):
    """Return (pv_kw, battery_kwh) of the cheapest accepted point, or None."""
    points = [(space.pv_kw[row], space.battery_kwh[column]) for column, row in np.argwhere(robust)]
    costs = [prices.pv_per_kw * pv + prices.battery_per_kwh * battery for pv, battery in points]
    least = min(costs, default=0) * (1 + 1e-12)
    return next((point for point, cost in zip(points, costs, strict=True) if cost <= least), None)


def snc_losses(load, solar, pv_kw, battery_kwh, battery, hours):
    """Network calculus, with the area under the two tails by quadrature."""
    eta_c, eta_d = battery.charge_efficiency, 1 / battery.discharge_efficiency
    deficit = np.asarray(load) - np.asarray(solar) * pv_kw
    charge = np.clip(-deficit, 0, battery.max_charge_rate * battery_kwh)
    discharge = np.clip(deficit, 0, battery.max_discharge_rate * battery_kwh)
    queue, backlog = 0.0, []
    for p_c, p_d in zip(charge, discharge, strict=True):
        queue = max(queue, 0) + (eta_d * p_d - eta_c * p_c) * hours
        backlog.append(queue + battery.discharge_derating_hours * p_d)

    def tail(values):
        positive = values[values > 0]
        return len(positive) / len(values), positive.mean() if len(positive) else 1.0

    (p1, m1), (p, m2) = tail(deficit * hours), tail(np.array(backlog))
    p2 = p * math.exp(-(battery.max_soc - battery.min_soc) * battery_kwh / m2)
    beyond = np.maximum(deficit - discharge, 0) * hours
    unmet = min(p1 * m1, area_under_both(p1, m1, p2, m2) + beyond.mean())
    return {"lolp": min(p1, p2 + (beyond > 0).mean()), "eue": unmet / (np.mean(load) * hours)}


def area_under_both(p1, m1, p2, m2):
    y = np.linspace(0, 40 * min(m1, m2), 400_001)
    return np.trapezoid(np.minimum(p1 * np.exp(-y / m1), p2 * np.exp(-y / m2)), y)
