"""A home to try the product on, which needs no download."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from pysizing.traces.households import Household, household_load

if TYPE_CHECKING:
    import pandas as pd

_WEATHER_FILE = "723170TYA.CSV"  # NREL's TMY3 for Greensboro, North Carolina
_HOME = Household(occupants=3, standby_kw=0.15, cooling_kw_per_c=0.12, heating_kw_per_c=0.015)


def example_traces() -> tuple[pd.Series, pd.Series]:
    """Return a year of hourly load and solar for a home in Greensboro, North Carolina.

    The weather is real: the typical year (NREL's TMY3) that pvlib ships. The solar is computed
    from it, and the load is that of a modelled household of three in the same weather.

    Returns
    -------
    load : pandas.Series
        In kW.
    solar : pandas.Series
        In kW per kWp.
    """
    import pandas as pd
    import pvlib

    path = Path(pvlib.__file__).parent / "data" / _WEATHER_FILE
    weather, site = pvlib.iotools.read_tmy3(path, coerce_year=2001)
    sun = pvlib.solarposition.get_solarposition(
        weather.index - pd.Timedelta(minutes=30), site["latitude"], site["longitude"]
    ).set_axis(weather.index)
    plane = pvlib.irradiance.get_total_irradiance(
        30, 180, sun.apparent_zenith, sun.azimuth, weather.dni, weather.ghi, weather.dhi
    )
    index = pd.date_range("2001-01-01", periods=8760, freq="h")
    solar = pd.Series(0.82e-3 * plane.poa_global.to_numpy(), index)
    solar.attrs = {"typical_year": True, "clock": "standard"}
    load = pd.Series(household_load(_HOME, temperature_c=weather.temp_air), index, name="load_kw")
    load.attrs = {
        "notes": [f"The example's load is modelled, not measured: a home with {_HOME}."],
        "source": "modelled household",
        "typical_year": True,
        "clock": "standard",
    }
    return load, solar
