"""The granularity tables on modelled and measured traces, and the same question for one home.

The measured traces are REFIT (University of Strathclyde) and irradiance from DTU Construct. Takes
about three minutes.
"""

import os
import warnings
from pathlib import Path

import pandas as pd
import pvlib

import pysizing as ps
from pysizing.studies import district

DATA = Path(os.environ["PYSIZING_SHARED"], "data")
HOUSES = ("02", "20")
# With the number of windows. Those of 365 days differ only in their start, so a few will do.
TARGETS = {ps.Target("eue", 0.5, days=365): 20, ps.Target("eue"): None, ps.Target("lolp"): None}


def read(name):
    return pd.read_csv(DATA / name, index_col=0, parse_dates=True, date_format="ISO8601")


def refit_load(house):
    """Return the year in which both houses have the fewest gaps: about 5%."""
    return read(f"refit/house_{house}.csv.gz").load_kw["2014-03-21":"2015-03-21"]


def dtu_solar():
    """Return the kW of 1 kWp that faces south at 45 degrees, as in the paper, less 14% losses."""
    sky = read("dtu/dtu_2016.csv.gz").clip(lower=0)
    sun = pvlib.solarposition.ephemeris(sky.index, 55.79, 12.53)
    plane = pvlib.irradiance.get_total_irradiance(
        45, 180, sun.apparent_zenith, sun.azimuth, sky.dni_w_m2, sky.ghi_w_m2, sky.dhi_w_m2
    )
    solar = (0.86e-3 * plane.poa_global).tz_convert("Etc/GMT-1").tz_localize(None)
    solar.attrs = {"clock": "standard"}
    return solar


def main():
    warnings.simplefilter("ignore", ps.DataWarning)
    loads, solar = {house: refit_load(house) for house in HOUSES}, dtu_solar()
    inputs = {
        "Modelled": district.example_inputs(),
        "REFIT and DTU": (loads, [district.Generator("pv", solar), district.micro_chp()]),
    }
    for name, (load, generators) in inputs.items():
        for profiles in ("bottom-up", "normal", "gamma"):
            study = district.run(load, generators, profiles=profiles)
            print(f"\n{name}: {study}", study.baselines_percent, sep="\n", flush=True)
        print(*study.notes, sep="\n")

    for house, load in loads.items():
        for target, count in TARGETS.items():
            found = district.size_by_step(load, solar, target, minutes=(60, 15), n_scenarios=count)
            print(f"\nREFIT house {house}. {found}", flush=True)


if __name__ == "__main__":
    main()
