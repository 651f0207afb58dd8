import numpy as np
import pandas as pd
import pytest

from pysizing import InputError
from pysizing.studies.microgrid import Microgrid, Policy, example_inputs

IDLE = Policy(Microgrid(pv_kw=10, wind_kw=20, battery_kwh=0), np.zeros((1, 17)), [[0, 99]] * 3)


def counting(start, steps, freq="h", tz=None):
    return pd.Series(
        np.arange(1.0, steps + 1), pd.date_range(start, periods=steps, freq=freq, tz=tz)
    )


def test_fine_steps_are_averaged_and_coarse_ones_held():
    wind = counting("2020-03-01", 8, "3h") / 10
    hours = IDLE.run(counting("2020-03-01", 96, "15min"), wind=wind).hours
    np.testing.assert_allclose(hours.load_kw, 2.5 + 4 * np.arange(24))
    np.testing.assert_allclose(hours.wind_kw, 2 * np.repeat(np.arange(1, 9), 3))


def test_arrays_go_step_for_step_and_24_values_are_a_day():
    load = np.arange(96.0)
    hours = IDLE.run(
        load, 0.5, price_per_kwh=-load, grid_kg_per_kwh=np.arange(24) / 24, step_hours=0.5
    ).hours
    np.testing.assert_allclose(hours.load_kw, 0.5 + 2 * np.arange(48))
    np.testing.assert_allclose(hours.price_per_kwh, -hours.load_kw)
    np.testing.assert_allclose(hours.grid_kg_per_kwh, hours.index.hour / 24)
    np.testing.assert_allclose(hours.net_load_kw, hours.load_kw - 5)


def test_only_the_whole_days_that_all_traces_cover_are_kept():
    load, price = counting("2020-03-01 05:00", 120), counting("2020-03-02 23:00", 60)
    dispatch = IDLE.run(load, price_per_kwh=price)
    assert dispatch.hours.index.equals(pd.date_range("2020-03-03", periods=48, freq="h"))
    assert dispatch.hours.load_kw.tolist() == load["2020-03-03":"2020-03-04"].tolist()
    assert dispatch.hours.price_per_kwh.tolist() == price["2020-03-03":"2020-03-04"].tolist()
    assert any(note.startswith("Left out 72 hours") for note in dispatch.notes)


@pytest.mark.parametrize("with_solar", [False, True])
@pytest.mark.parametrize(
    ("zone", "timezone"), [("America/Los_Angeles", None), ("UTC", "America/Los_Angeles")]
)
def test_traces_in_different_zones_meet_in_local_standard_time(zone, timezone, with_solar):
    load = counting("2020-07-01 08:00", 72, tz="UTC")
    sun = np.tile(example_inputs(month=7)["solar"][:24], 3)
    solar = pd.Series(sun, load.index).tz_convert(zone) if with_solar else None
    price = load.tz_convert("Asia/Tokyo")
    hours = IDLE.run(load.tz_convert(zone), solar, price_per_kwh=price, timezone=timezone).hours
    assert hours.index[0] == pd.Timestamp("2020-07-01")
    assert hours.price_per_kwh.tolist() == hours.load_kw.tolist() == load.tolist()


def test_a_gap_in_the_prices_is_filled_with_a_note():
    price = counting("2020-03-01", 72) / 100
    price.iloc[30] = np.nan
    dispatch = IDLE.run(counting("2020-03-01", 72), price_per_kwh=price)
    assert dispatch.hours.price_per_kwh.iloc[30] == pytest.approx(0.31)
    assert any(note.startswith("price_per_kwh: ") for note in dispatch.notes)


def test_a_price_that_is_labelled_per_mwh_is_converted():
    load = counting("2020-03-01", 48)
    dispatch = IDLE.run(load, price_per_kwh=load.rename("LMP ($/MWh)"))
    np.testing.assert_allclose(dispatch.hours.price_per_kwh, load / 1000)
    assert any("divided by 1,000" in note for note in dispatch.notes)


def test_what_stands_in_for_a_missing_trace_is_noted():
    notes = " ".join(IDLE.run(np.ones(24)).notes)
    for name in ("solar", "wind", "price_per_kwh", "grid_kg_per_kwh"):
        assert f"No {name} " in notes
    assert any("not a MWh" in note for note in IDLE.run(np.ones(24), price_per_kwh=45).notes)


@pytest.mark.parametrize(
    ("traces", "message"),
    [
        ({"wind": np.full(48, 7.0)}, "not a speed"),
        ({"solar": 300}, "divide the output by the rating"),
        ({"grid_kg_per_kwh": 400}, "g/kWh"),
        ({"grid_kg_per_kwh": -counting("2020-03-01", 48)}, "grid_kg_per_kwh has a negative"),
        ({"price_per_kwh": np.ones(47)}, "47 values and the load 48"),
        ({"price_per_kwh": float("nan")}, "price_per_kwh has NaN"),
        ({"price_per_kwh": "prices.csv"}, "not the text"),
        ({"price_per_kwh": counting("2021-03-01", 48)}, "share a whole day"),
    ],
)
def test_bad_traces_are_refused(traces, message):
    with pytest.raises(InputError, match=message):
        IDLE.run(counting("2020-03-01", 48), **traces)


def test_the_example_is_seeded_and_dark_at_night():
    june = example_inputs(month=6)
    assert june["load"].equals(example_inputs(month=6)["load"])
    assert not june["load"].equals(example_inputs(month=6, seed=1)["load"])
    assert not june["solar"].between_time("20:00", "04:00").any()
    assert june["solar"].mean() > example_inputs(month=12)["solar"].mean()
