"""A home whose bills can be worked by hand, and lifetime costs written plainly and slowly."""

from dataclasses import replace

import numpy as np
from helpers import reference
from helpers.homes import LOSSLESS

import pysizing as ps

ONE_PLAIN_YEAR = ps.Lifetime(
    years=1, discount_rate=0, pv_upkeep=0, battery_upkeep=0, battery_years=1
)


def square_home(days=365):
    """A load of 1 kW all day, and full sun from 08:00 to 16:00."""
    return np.ones(24 * days), np.tile(np.repeat([0.0, 1.0, 0.0], 8), days)


def size_square(**options):
    """Offer the square home 2 kW of PV for 100 and an ideal 4 kWh battery for 20."""
    usual = {
        "catalogue": ps.Catalogue(panel_kw=2, batteries_kwh=[4]),
        "pv_max_kw": 2,
        "prices": ps.Prices(50, 5),
        "battery": LOSSLESS,
        "lifetime": ONE_PLAIN_YEAR,
    }
    return ps.size_lifetime(*square_home(), **usual | options)


def present_costs(load, solar, hours, pv_kw, battery_kwh, *, supply, life, prices, battery):
    """Return the net present cost of each system in one year of data. Prices are by step."""
    age = np.arange(life.years).reshape(-1, *[1] * np.ndim(pv_kw))
    worn_pv = pv_kw * (1 - life.pv_ageing) ** age
    worn_battery = battery_kwh * (1 - life.battery_ageing) ** (age % life.battery_years)
    warm_up = round(14 * 24 / hours)
    steps = reference.run(
        np.append(load[-warm_up:], load),
        np.append(solar[-warm_up:], solar),
        worn_pv,
        worn_battery,
        replace(battery, initial_charge=0),
        hours,
    )
    _, short, spare = np.moveaxis(np.array(list(steps)[warm_up:]), (1, 0), (0, -1)) * hours
    if isinstance(supply, ps.Tariff):
        limit = np.inf if supply.export_max_kw is None else supply.export_max_kw * hours
        bought = (short * supply.import_per_kwh).sum(axis=-1)
        sold = (np.minimum(spare, limit) * np.maximum(supply.export_per_kwh, 0)).sum(axis=-1)
        energy = bought * (1 + supply.import_escalation) ** age
        energy -= sold * (1 + supply.export_escalation) ** age
    else:
        made = np.minimum(short, supply.generator_kw * hours)
        energy = (made * supply.fuel_per_kwh + (short - made) * supply.unmet_per_kwh).sum(axis=-1)
        energy *= (1 + supply.fuel_escalation) ** age

    pv_price, battery_price = prices.pv_per_kw * pv_kw, prices.battery_per_kwh * battery_kwh
    total, paid, years_left = pv_price + battery_price, battery_price, life.battery_years
    for year in range(1, life.years + 1):
        out = energy[year - 1] + life.pv_upkeep * pv_price + life.battery_upkeep * battery_price
        years_left -= 1
        if year == life.years:
            out = out - paid * years_left / life.battery_years
        elif years_left == 0:
            paid, years_left = life.replacement_share * battery_price, life.battery_years
            out = out + paid
        total = total + out / (1 + life.discount_rate) ** year
    return total


def any_supply(rng, steps):
    """Return a generator, or a tariff whose prices may be wild, negative or best for export."""
    rise, other_rise = rng.uniform(-0.1, 0.1, 2)
    if rng.random() < 0.25:
        fuel = rng.uniform(0.2, 1)
        unmet = fuel * rng.choice([1, 20])
        return ps.Backup(fuel, rng.uniform(0, 2), fuel_escalation=rise, unmet_per_kwh=unmet)

    def price(mean):
        daily = np.resize(rng.exponential(mean, 8), steps)
        return [mean, daily, daily + rng.normal(0, mean, steps)][rng.integers(3)]

    return ps.Tariff(
        price(rng.uniform(0.1, 0.6)),
        price(rng.uniform(0, 0.15)),
        import_escalation=rise,
        export_escalation=other_rise,
        export_max_kw=rng.choice([None, None, 0, rng.uniform(0, 5)]),
    )


def any_life(rng):
    return ps.Lifetime(
        years=rng.integers(2, 6),
        discount_rate=rng.uniform(-0.02, 0.1),
        pv_upkeep=rng.uniform(0, 0.05),
        battery_upkeep=rng.uniform(0, 0.05),
        pv_ageing=rng.choice([0, rng.uniform(0, 0.1)]),
        battery_ageing=rng.choice([0, rng.uniform(0, 0.1)]),
        battery_years=rng.integers(2, 7),
        replacement_share=rng.uniform(0.3, 1.2),
    )
