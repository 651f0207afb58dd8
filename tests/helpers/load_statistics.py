"""The figures by which modelled households are compared with measured ones."""

import numpy as np
import pandas as pd


def measured_homes(shared):
    """Yield the hourly load of every measured home, on about local time."""
    for source in ("ausgrid", "citylearn", "konstanz", "refit", "sundance"):
        for path in sorted((shared / "data" / source).glob("*.csv.gz")):
            table = pd.read_csv(path)
            table.index = pd.to_datetime(table.timestamp.str[:19])
            if source == "sundance":  # its clocks are up to four hours off
                noon = np.average(table.index.hour + 0.5, weights=table.pv_kw.fillna(0))
                table.index -= pd.Timedelta(hours=round(noon - 12.3))
            yield table.load_kw.resample("h").mean()


def load_statistics(load):
    """Describe an hourly Series of about a year."""
    relative = load / load.mean()
    days = relative.resample("D").mean()
    hours = relative.groupby(load.index.hour).mean() / 24
    months = relative.groupby(load.index.month).mean()
    return {
        "kWh a year": load.mean() * 8760,
        "Peak hour over the mean": relative.max(),
        "Heaviest week over the mean": days.rolling(7).mean().max(),
        "Heaviest month over the lightest": months.max() / months.min(),
        "Correlation of an hour with the next": load.autocorr(1),
        "Correlation of an hour with a day later": load.autocorr(24),
        "Correlation of a day's total with the next": days.autocorr(1),
        "Share used from 00:00 to 06:00": hours.iloc[:6].sum(),
        "Share used from 09:00 to 16:00": hours.iloc[9:16].sum(),
        "Share used from 17:00 to 23:00": hours.iloc[17:23].sum(),
    }
