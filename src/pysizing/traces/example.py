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

    from pysizing.io import read_solar

    path = Path(pvlib.__file__).parent / "data" / _WEATHER_FILE
    solar = read_solar(path).tz_localize(None).asfreq("h")
    temperature_c = pvlib.iotools.read_tmy3(path)[0].temp_air
    kw = household_load(_HOME, temperature_c=temperature_c)
    load = pd.Series(kw, solar.index, name="load_kw")
    year = {"typical_year": True, "clock": "standard"}
    solar.attrs = {"source": "TMY3 for Greensboro, North Carolina", **year}
    load.attrs = {
        "notes": [f"The example's load is modelled, not measured: a home with {_HOME}."],
        "source": "modelled household",
        **year,
    }
    return load, solar
