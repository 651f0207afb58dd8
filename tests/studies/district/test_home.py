import json

import numpy as np
import pytest
from helpers.homes import home

import pysizing as ps
from pysizing.studies.district import size_by_step

TARGET = ps.Target("eue", 0.1, days=10, confidence=0.8)
QUICK = {"step_hours": 0.25, "n_scenarios": 20}
LOAD, SOLAR = home(step_hours=0.25)


def hourly(values):
    return values.reshape(-1, 4).mean(axis=1)


@pytest.mark.parametrize(
    "options",
    [{}, {"bound": "quantile"}, {"scenarios": "disjoint"}, {"catalogue": ps.Catalogue(panel_kw=3)}],
)
def test_each_row_is_what_size_and_evaluate_give_on_resampled_traces(options):
    options = options | {"space": ps.SearchSpace(30, 80, 150, 160), "prices": ps.Prices(900, 700)}
    coarse, _, fine = size_by_step(LOAD, SOLAR, TARGET, **QUICK, **options).sizings
    at_fine = ps.size(LOAD, SOLAR, TARGET, **QUICK, **options)
    at_coarse = ps.size(hourly(LOAD), hourly(SOLAR), TARGET, n_scenarios=20, **options)
    for row, minutes, expected in ((coarse, 60, at_coarse), (fine, 15, at_fine)):
        sizes = {"pv_kw": expected.pv_kw, "battery_kwh": expected.battery_kwh}
        assert row.to_dict().items() >= (sizes | {"minutes": minutes}).items()
        losses = ps.scenario_losses(at_fine.scenarios, **sizes).eue
        assert row.evaluation.losses.tolist() == losses.tolist()


def test_hourly_data_is_enough_when_nothing_varies_within_the_hour():
    load, solar = (np.repeat(trace, 4) for trace in home())
    found = size_by_step(load, solar, TARGET, **QUICK)
    assert [row.minutes for row in found.sizings] == [60, 30, 15]
    assert found.enough_minutes == 60
    assert "Steps of 60 min are enough" in str(found)
    assert json.loads(json.dumps(found.to_dict()))["enough_minutes"] == 60


def test_hourly_data_hides_peaks_that_a_weak_battery_cannot_meet():
    load, solar = home()
    peaky = np.outer(load, [2, 2, 0, 0]).ravel()
    battery = ps.Battery(max_discharge_rate=0.05)
    found = size_by_step(peaky, np.repeat(solar, 4), TARGET, battery=battery, **QUICK)
    assert [row.evaluation.meets_target for row in found.sizings] == [False, True, True]
    assert found.enough_minutes == 30
    assert "not enough for this home. Size it at 30 min" in str(found)


def test_a_system_that_passes_but_has_lost_its_margin_is_not_enough():
    def compare(tolerance):
        battery = ps.Battery(max_discharge_rate=0.06)
        options = {"minutes": 60, "battery": battery, "tolerance": tolerance}
        return size_by_step(LOAD, SOLAR, TARGET, **options, **QUICK)

    strict = compare(0.005)
    assert strict.sizings[0].evaluation.meets_target
    assert (strict.enough_minutes, compare(0.5).enough_minutes) == (15, 60)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"minutes": [20]}, "minutes includes 20.*15 minutes"),
        ({"minutes": [5]}, "minutes includes 5"),
        ({"minutes": [15]}, "no longer step"),
        ({"step_hours": 1}, "steps of 1 hour, so there is no longer step"),
        ({"tolerance": 2}, "For 2%, give 0.02"),
    ],
)
@pytest.mark.filterwarnings("ignore::pysizing.DataWarning")
def test_bad_steps_are_refused(options, message):
    with pytest.raises(ps.InputError, match=message):
        size_by_step(LOAD, SOLAR, TARGET, **QUICK | options)
