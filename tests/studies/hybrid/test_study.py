"""The plant over many years, and the size of its battery."""

import json
from dataclasses import replace

import numpy as np
import pytest
from helpers.toy_traces import toy
from matplotlib import pyplot
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from pysizing import DataWarning, InfeasibleError, InputError
from pysizing.generators import FourierAnn
from pysizing.studies.hybrid import Plant, example_inputs, run, simulate, study
from pysizing.studies.hybrid.operation import battery_sizes

pytestmark = pytest.mark.filterwarnings("ignore::pysizing.DataWarning")

STEP, LIMIT = 1 / 6, 0.1
WIND = 1.5 * toy("wind", days=14, step_hours=STEP).to_numpy()
CHARGER = np.random.default_rng(0).uniform(0, 200, len(WIND))
NARROW = Plant(battery_mwh=2, desalination_min_mw=15.5, desalination_max_mw=26)


@pytest.fixture(scope="module")
def model():
    return FourierAnn(lags=1).fit(WIND, STEP)


def go(model, **options):
    defaults = {"years": 39, "ramp_limit_mw_per_minute": LIMIT, "step_hours": STEP}
    return run(model, CHARGER, **defaults | options)


def largest_ramp(speeds, plant, battery_mwh):
    """In MW a minute, from a plain loop in terms of the stored energy."""
    wind, rated, e = plant.turbines * plant.turbine.power_mw(speeds), 15, plant.battery_efficiency
    size = np.asarray(battery_mwh, dtype=float)
    stored, taken = size * wind[0] / rated, []
    for power, charger in zip(wind, CHARGER / 1000, strict=True):
        spare = stored - size * power / rated
        hours = STEP * np.where(spare > 0, 1 / e, e)
        given = spare / (hours + size / rated)
        stored = stored - given * hours
        taken.append(15 + power + given - charger)
    limited = np.clip(taken, plant.desalination_min_mw, plant.desalination_max_mw)
    return np.abs(np.diff(limited, axis=0)).max(axis=0) / 10


def test_each_row_sums_up_that_years_flows(model):
    found = go(model, plant=NARROW, seed=4)
    rows = [*found.years[-2:].to_numpy(), found.history.to_numpy()[0]]
    for speeds, row in zip([*model.sample(2, seed=4, first=37), WIND], rows, strict=True):
        f = simulate(speeds, CHARGER, plant=NARROW, step_hours=STEP)
        ramps, energy = f.desalination_mw.diff() / 10, STEP * f.sum()
        expected = [f.wind_mw.mean(), (speeds <= 3).mean(), ramps.max(), -ramps.min()]
        expected += [energy.shortfall_mw, energy.spill_mw, f.battery_mw.abs().max()]
        assert min(expected) > 0
        assert_allclose(row[:-1], expected)


@pytest.mark.parametrize("plant", [Plant(), NARROW])
def test_the_needed_battery_is_that_of_a_scan_of_every_size(model, plant):
    sizes = battery_sizes(15)
    for speeds, needed in zip(
        model.sample(2), go(model, plant=plant).years.needed_battery_mwh, strict=False
    ):
        assert_allclose(sizes[largest_ramp(speeds, plant, sizes) <= LIMIT], sizes[sizes >= needed])


def test_a_larger_battery_lowers_the_ramps_of_every_year(model):
    found = [go(model, plant=Plant(battery_mwh=size)).years for size in (0, 1, 5, 25, 125)]
    for name in "ramp_up_mw_per_minute", "ramp_down_mw_per_minute":
        assert (np.diff([years[name] for years in found], axis=0) < 0).all()


def test_the_smallest_battery_holds_at_its_confidence_and_no_smaller_one_does(model):
    smallest, sizes = go(model, years=399, confidence=0.9).smallest_battery_mwh, battery_sizes(15)

    def pass_rate(size, **options):
        return go(model, plant=Plant(battery_mwh=size), **options).pass_rate

    assert (
        pass_rate(smallest, years=399)
        >= 360 / 399
        > pass_rate(sizes[sizes < smallest][-1], years=399)
    )
    assert pass_rate(smallest, years=1000, seed=1) == pytest.approx(0.9, abs=0.04)


def test_with_the_fewest_years_the_worst_of_them_decides(model):
    found = go(model, years=19)
    assert found.smallest_battery_mwh == found.years.needed_battery_mwh.max()


def test_a_loose_limit_needs_no_battery_and_a_tight_one_cannot_be_held(model):
    assert go(model, ramp_limit_mw_per_minute=2).smallest_battery_mwh == 0
    with pytest.raises(InfeasibleError, match=r"up to 1,500 MWh.* up to 0\.019\d MW a minute"):
        go(model, ramp_limit_mw_per_minute=0.01)


def test_neither_threads_nor_batches_change_a_year(model, monkeypatch):
    whole = go(model, years=70, threads=1).years
    monkeypatch.setattr(study, "BATCH_VALUES", 1)
    assert_frame_equal(go(model, years=70, threads=3).years, whole, check_exact=True)
    assert_frame_equal(go(model).years, whole[:39], check_exact=True)
    assert not go(model, seed=1).years.equals(whole[:39])


def test_a_long_trace_is_cut_into_years():
    wind = toy("wind", days=800, step_hours=24).to_numpy(copy=True)
    wind[365:] += 4
    found = run(wind, years=5, ramp_limit_mw_per_minute=None, cutoff_days=90, step_hours=24)
    assert list(found.years.mean_wind_mw > 2.5) == [False, True, False, True, False]
    assert list(found.history.mean_wind_mw > 2.5) == [False, True]
    assert (found.smallest_battery_mwh, found.pass_rate) == (None, None)
    assert "smallest" not in str(found)
    assert "hide the wind's fast ramps" in found.notes[0]
    assert "last 70 days are not a whole year" in found.notes[1]


def test_a_trace_rougher_than_its_model_is_a_warning():
    wind = WIND / 2
    wind[1000:1003] = 14
    with pytest.warns(DataWarning, match="the trace itself breaks the ramp limit in 1 of its 1"):
        found = go(FourierAnn(lags=1).fit(wind, STEP), confidence=0.1)
    assert found.history.needed_battery_mwh[0] > found.smallest_battery_mwh
    assert "covers only 14 days" in found.notes[0]


def test_a_calm_is_a_warning():
    found = go(np.full(len(WIND), 2.0))
    assert (found.years.down_share == 1).all()
    assert any("never turn" in note for note in found.notes)


def test_the_text_the_dictionary_and_the_plot_agree(model):
    found = go(model, plant=NARROW)
    data = json.loads(json.dumps(found.to_dict()))
    spill = np.sort(found.years.spill_mwh)
    expected = [spill.mean(), spill.std(), *spill[[0, 1, 19, 37, 38]]]
    assert_allclose(list(data["distributions"]["spill_mwh"].values()), expected)
    assert (data["years"], data["plant"]["battery_mwh"]) == (39, 2)
    assert f"95% confidence is {data['smallest_battery_mwh']:g} MWh." in str(found)
    assert str(found).splitlines()[-1] in found._repr_html_()
    axes = found.plot()
    assert sum(bar.get_height() for bar in axes[0, 0].patches) == 39
    assert axes[1, 1].lines[1].get_xydata().tolist() == [[data["smallest_battery_mwh"], 95]]
    assert np.abs(np.diff(axes[1, 2].lines[2].get_ydata())).max() / 10 == pytest.approx(
        largest_ramp(WIND, NARROW, 2)
    )
    unsized = go(model, ramp_limit_mw_per_minute=None).plot()
    assert unsized[1, 0].texts[0].get_text() == "None in any year"
    pyplot.close("all")


def test_the_example_is_like_the_papers_site():
    wind, charger = example_inputs()
    assert_allclose([wind.mean(), wind.std()], [8.16, 3.91], rtol=0.02)
    flows = simulate(wind, charger, plant=replace(Plant(), battery_mwh=0))
    assert flows.wind_mw.mean() == pytest.approx(4.264, rel=0.05)
    assert_allclose(flows.charger_mw, charger / 1000, atol=1e-9)
    assert not flows[["shortfall_mw", "spill_mw"]].any(axis=None)
    assert "modelled" in flows.attrs["notes"][0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"years": 18}, "95% needs at least 19 years, not 18"),
        ({"years": 10**7}, "years must be at most 1,000,000"),
        ({"confidence": 95}, "For 95%, give 0.95"),
        ({"ramp_limit_mw_per_minute": 0}, "must be above 0"),
        ({"plant": {}}, "plant must be a Plant"),
        ({"cutoff_days": 30}, "cannot change a fitted model"),
    ],
)
def test_bad_options_are_refused(model, options, message):
    with pytest.raises(InputError, match=message):
        go(model, **options)


def test_bad_winds_are_refused():
    for wind, message in [
        (FourierAnn(), "not fitted"),
        (FourierAnn("load"), "of kind 'load'"),
        (np.ones(1_200_001), "the limit is 1,200,000"),
        (WIND[:300], "at least 14 days"),
    ]:
        with pytest.raises(InputError, match=message):
            go(wind)
