import json

import numpy as np
import pytest
from matplotlib import pyplot

from pysizing import Battery, InputError
from pysizing.studies.microgrid import Microgrid, Policy, Search, example_inputs
from pysizing.studies.microgrid.search import bounds


@pytest.fixture
def policy():
    site = Microgrid(diesel_kw=800, battery=Battery(min_soc=0.1))
    bases = np.random.default_rng(0).uniform(*bounds(3))
    return Policy(site, bases, [[700, 3000], [0.02, 0.3], [0.15, 0.5]], ("solar",))


def test_a_saved_policy_runs_exactly_as_before(policy, tmp_path):
    policy.save(tmp_path / "policy.json")
    loaded = Policy.load(tmp_path / "policy.json")
    days = example_inputs(month=2)
    assert loaded.microgrid == policy.microgrid
    assert loaded.run(**days).hours.equals(policy.run(**days).hours)


def test_version_1_stays_readable(tmp_path):
    site = (
        "pv_kw wind_kw diesel_kw diesel_ramp_kw diesel_cost_per_kwh diesel_kg_per_kwh battery_kwh "
        "battery_cost_per_kwh shift_kw shift_kwh shift_cost_per_kwh import_kw export_kw "
        "tariff_per_kwh"
    )
    cell = (
        "charge_efficiency discharge_efficiency max_charge_rate max_discharge_rate max_soc "
        "charge_derating_hours discharge_derating_hours initial_charge"
    )
    battery = {**dict.fromkeys(cell.split(), 1), "min_soc": 0}
    stored = {
        "format": "pysizing microgrid policy",
        "version": 1,
        "microgrid": {**dict.fromkeys(site.split(), 8), "battery": battery},
        "traces": [],
        "ranges": {"net_load": [0, 9], "price": [0, 1], "emission_rate": [0, 1]},
        "bases": [{"centre": [0] * 7, "sharpness": [1] * 7, "action": [0.25, 0, 0]}],
    }
    (tmp_path / "policy.json").write_text(json.dumps(stored))
    hours = Policy.load(tmp_path / "policy.json").run(np.full(24, 5)).hours
    assert set(hours.diesel_kw) == {2} and set(hours.grid_kw) == {3}


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda d: d.update(version=2), "version 2"),
        (lambda d: d.update(format="other"), "not a whole microgrid policy"),
        (lambda d: d.pop("ranges"), "lacks 'ranges'"),
        (lambda d: d.update(bases=[]), "damaged"),
        (lambda d: d.update(bases=3), "damaged"),
        (lambda d: d.update(traces=["tide"]), "tide"),
        (lambda d: d["ranges"].update(price=[1, 0]), "low and high"),
        (lambda d: d["microgrid"].pop("diesel_kw"), "missing"),
        (lambda d: d["microgrid"].update(diesel_kw=-1), "diesel_kw must be at least 0"),
        (lambda d: d["bases"][0]["centre"].pop(), "damaged"),
        (lambda d: d["bases"][0].update(action=[0, 0, float("nan")]), "NaN"),
        (lambda d: d["bases"][0].update(sharpness=[1e14] * 7), "largest parameter"),
    ],
)
def test_a_damaged_policy_is_refused(policy, tmp_path, damage, message):
    stored = policy.to_dict()
    damage(stored)
    (tmp_path / "policy.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match=message):
        Policy.load(tmp_path / "policy.json")


@pytest.mark.parametrize(
    "content", [b"", b"[1]", b'{"format": "pysi', b"\xff\xfe\x00", b"[" * 10**5, None], ids=range(6)
)
def test_other_files_are_refused(tmp_path, content):
    if content is not None:
        (tmp_path / "policy.json").write_bytes(content)
    with pytest.raises(InputError, match=r"policy\.json"):
        Policy.load(tmp_path / "policy.json")


def test_a_policy_asks_for_the_traces_that_it_was_trained_with(policy):
    with pytest.raises(InputError, match="trained with solar"):
        policy.run(np.ones(24))


def test_days_unlike_those_of_training_get_a_note(policy):
    days = example_inputs()
    assert not policy.run(**days).notes
    (note,) = policy.run(**{**days, "price_per_kwh": 1.0}).notes
    assert note.startswith("In 100% of the hours the price is well outside")


def test_a_dispatch_prints_serialises_and_plots(policy):
    dispatch = policy.run(**example_inputs(month=2))
    assert "Over 28 days" in str(dispatch)
    stored = json.loads(json.dumps(dispatch.to_dict(), allow_nan=False))
    assert stored["kwh_per_day"]["diesel"] == pytest.approx(dispatch.hours.diesel_kw.sum() / 28)
    bars = [[bar.get_height() for bar in flow] for flow in dispatch.plot(day=28)[1].containers]
    np.testing.assert_allclose(np.sum(bars, axis=0), dispatch.hours.net_load_kw[-24:], atol=1e-5)
    pyplot.close("all")
    with pytest.raises(InputError, match="day must be at most 28"):
        dispatch.plot(day=29)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Microgrid(import_kw=float("inf")),
        lambda: Microgrid(shift_kw="a lot"),
        lambda: Microgrid(battery=100),
        lambda: Search(population=2),
        lambda: Search(generations=10**6),
        lambda: Search(bases=1.5),
        lambda: example_inputs(month=13),
    ],
)
def test_bad_parameters_are_refused(make):
    with pytest.raises(InputError, match="must be"):
        make()
