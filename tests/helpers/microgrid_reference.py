"""The microgrid one hour at a time, in plain Python, written from the docs and not the kernel."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def scaled(value, low, high):
    return min(max((value - low) / (high - low), 0), 1) if high > low else 0


def actions(bases, state):
    distances = (((state - bases[:, :7]) * bases[:, 7:14]) ** 2).sum(axis=1)
    return np.average(bases[:, 14:], axis=0, weights=(1 + distances) ** -4.0)


def battery_limits(site, stored):
    cell, size = site.battery, site.battery_kwh
    room = (cell.max_soc * size - stored) / (cell.charge_efficiency + cell.charge_derating_hours)
    left = (stored - cell.min_soc * size) / (
        1 / cell.discharge_efficiency + cell.discharge_derating_hours
    )
    return -min(room, cell.max_charge_rate * size), min(left, cell.max_discharge_rate * size)


def operate(policy, load, net_load, price, emission_rate):
    """Return a row an hour: diesel, battery, shift, grid, unmet, curtailed, stored, deferred."""
    site, cell = policy.microgrid, policy.microgrid.battery
    empty, full = cell.min_soc * site.battery_kwh, cell.max_soc * site.battery_kwh
    stored, deferred, diesel = empty + cell.initial_charge * (full - empty), 0, 0
    rows = []
    for t, signals in enumerate(zip(net_load, price, emission_rate, strict=True)):
        state = [scaled(value, *span) for value, span in zip(signals, policy.ranges, strict=True)]
        state += [t % 24 / 23, scaled(stored, empty, full)]
        state += [scaled(deferred, -site.shift_kwh, site.shift_kwh)]
        state += [scaled(diesel, 0, site.diesel_kw)]
        wanted = actions(policy.bases, np.array(state))

        movable = min(site.shift_kw, load[t - t % 24 :][:24].min())
        owed = min(site.shift_kwh, (23 - t % 24) * movable)
        ramp = site.diesel_ramp_kw if t else np.inf
        limits = [
            (max(0, diesel - ramp), min(site.diesel_kw, diesel + ramp)),
            battery_limits(site, stored),
            (max(-movable, -owed - deferred), min(movable, owed - deferred)),
        ]
        rate = min(1, cell.max_discharge_rate if wanted[1] > 0 else cell.max_charge_rate)
        wanted *= (site.diesel_kw, rate * site.battery_kwh, movable)
        supply = [np.clip(kw, *span) for kw, span in zip(wanted, limits, strict=True)]
        export = site.export_kw if price[t] >= 0 else 0
        grid = np.clip(net_load[t] - sum(supply), -export, site.import_kw)
        for i, span in enumerate(limits):
            supply[i] = np.clip(supply[i] + net_load[t] - grid - sum(supply), *span)
        gap = net_load[t] - grid - sum(supply)

        diesel, battery, shift = supply
        stored -= battery * (
            1 / cell.discharge_efficiency if battery > 0 else cell.charge_efficiency
        )
        deferred += shift
        rows.append([*supply, grid, max(gap, 0), max(-gap, 0), stored, deferred])
    return np.array(rows)


def revenue_with_foresight(site, hours):
    """Bound any policy's revenue a day by a linear programme that knows the future.

    It leaves out the diesel's ramp limit and the battery's derating, and starts full.
    """
    n, cell, price = len(hours), site.battery, hours.price_per_kwh
    same = sparse.eye(n)
    change = same - sparse.eye(n, k=-1)
    owed = np.where(np.arange(n) % 24 == 23, 0, site.shift_kwh)
    # Each variable's cost, its bounds, and its part in the balances of power, charge and load.
    variables = [
        (site.diesel_cost_per_kwh, 0, site.diesel_kw, same, None, None),
        (site.battery_cost_per_kwh, 0, np.inf, same, same / cell.discharge_efficiency, None),
        (0, 0, np.inf, -same, -same * cell.charge_efficiency, None),
        (site.shift_cost_per_kwh, 0, site.shift_kw, same, None, -same),
        (0, 0, site.shift_kw, -same, None, same),
        (price, -site.export_kw, site.import_kw, same, None, None),
        (site.tariff_per_kwh, 0, hours.unmet_kw.max(), same, None, None),
        (0, 0, site.battery_kwh, None, change, None),
        (0, -owed, owed, None, None, change),
    ]
    columns = list(zip(*variables, strict=True))
    cost, low, high = (np.concatenate([np.broadcast_to(x, n) for x in c]) for c in columns[:3])
    totals = np.concatenate([hours.net_load_kw, [site.battery_kwh], np.zeros(2 * n - 1)])
    best = linprog(cost, A_eq=sparse.bmat(columns[3:]), b_eq=totals, bounds=np.c_[low, high])
    return (site.tariff_per_kwh * hours.load_kw.sum() - best.fun) / (n / 24)
