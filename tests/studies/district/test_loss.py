import numpy as np
import pytest
from helpers.district import random_profiles, reference_loss
from hypothesis import given
from hypothesis import strategies as st

from pysizing import _core
from pysizing.studies.district import District, Store
from pysizing.studies.district.loss import Loss, Profiles, at_step

NO_STORE = Store(capacity_kwh=0)
# The grid takes up to (1 - 0.8) / (2 * 0.01) = 10 kW either way.
NETWORK = {
    "step_hours": 1.0,
    "export_loss_per_kw": 0.01,
    "import_loss_per_kw": 0.01,
    "store_kwh": 20.0,
    "initial_kwh": 0.0,
    "charge_efficiency": 0.8,
    "discharge_efficiency": 0.8,
    "threads": 1,
}


@pytest.mark.parametrize(
    ("excess_kw", "stored_kwh", "lost_kwh"),
    [
        (-30, 5, 0.01 * 26**2 + 1),  # the store gives its last 4 kW
        (-14, 10, 0.01 * 10**2 + 1),  # the store gives 4 kW, and 5 kWh leave it
        (-6, 10, 0.01 * 6**2),
        (6, 10, 0.01 * 6**2),
        (15, 10, 0.01 * 10**2 + 1),  # 5 kW go in, and 4 kWh stay
        (40, 12, 0.01 * 30**2 + 2),  # 10 kW fill it
    ],
)
def test_each_row_of_the_control_policy_by_hand(excess_kw, stored_kwh, lost_kwh):
    network = NETWORK | {"initial_kwh": stored_kwh}
    lost = _core.district_losses([[[50.0]]], [[[[1.0]]]], [0], [[50 + excess_kw]], **network)
    assert lost[0, 0] == pytest.approx(lost_kwh)


def test_the_charge_lasts_through_a_day_and_not_into_the_next():
    def lost(shape):
        demand, supply = np.reshape([0.0, 30.0], shape), np.reshape([30.0, 0.0], shape)
        return _core.district_losses(demand, [supply], [0], [[1]], **NETWORK)[0, 0]

    charging = 0.01 * 10**2 + 0.2 * 20
    assert lost((1, 1, 2)) == pytest.approx(charging + 0.01 * (30 - 12.8) ** 2 + 3.2)
    assert lost((1, 2, 1)) == pytest.approx(charging + 0.01 * 30**2)


@given(
    seed=st.integers(0, 1000),
    types=st.integers(1, 5),
    steps=st.sampled_from([24, 96, 120]),
    capacity=st.sampled_from([0, 15, 200, 2000]),
    efficiencies=st.tuples(*[st.sampled_from([0.7, 0.975, 0.99, 1])] * 2),
    initial=st.sampled_from([0, 0.4, 1]),
    ratio=st.sampled_from([0.5, 1, 3]),
)
def test_the_kernel_agrees_with_the_papers_table(
    seed, types, steps, capacity, efficiencies, initial, ratio
):
    profiles = random_profiles(seed, samples=2, steps=steps, types=types)
    district = District(export_loss_ratio=ratio)
    store = Store(
        capacity_kwh=capacity,
        charge_efficiency=efficiencies[0],
        discharge_efficiency=efficiencies[1],
        initial_charge=initial,
    )
    mixes = np.random.default_rng(seed).uniform(0, 250, (5, types))
    expected = [reference_loss(profiles, district, store, mix) for mix in mixes]
    assert Loss(profiles, district, store, 1)(mixes) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("minutes", [1, 15, 60])
def test_no_generators_and_no_store_lose_the_grids_share_at_every_granularity(minutes):
    profiles = random_profiles(0, steps=1440).at(minutes)
    assert Loss(profiles, District(), NO_STORE, 1)([0, 0])[0] == pytest.approx(4.35, abs=1e-9)


def test_days_that_are_flat_within_the_hour_lose_the_same_at_every_granularity():
    hourly = random_profiles(1)
    store = Store(capacity_kwh=1e4, initial_charge=0.5)  # which never fills or empties
    losses = [Loss(hourly.at(step), District(), store, 1)([250, 200])[0] for step in (60, 15, 1)]
    assert losses == pytest.approx([losses[0]] * 3, rel=1e-9)


def test_neither_threads_nor_the_other_mixes_change_a_loss():
    profiles = random_profiles(2, steps=96)
    mixes = np.random.default_rng(0).uniform(0, 250, (1030, 2))
    alone, together = (Loss(profiles, District(), Store(), threads) for threads in (1, 3))
    assert np.array_equal(alone(mixes), together(mixes))
    assert alone(mixes[-1])[0] == alone(mixes)[-1]


def test_some_samples_are_measured_against_the_demand_of_all():
    loss = Loss(random_profiles(3), District(), Store(), 1)
    each = [loss([100, 100], [sample])[0] for sample in range(loss.sample_count)]
    assert np.mean(each) == pytest.approx(loss([100, 100])[0])
    assert np.ptp(each) > 0.1


def test_steps_are_averaged_held_or_both():
    assert at_step(np.array([1.0, 3, 5, 9]), 720).tolist() == [2, 7]
    assert at_step(np.array([1.0, 3]), 360).tolist() == [1, 1, 3, 3]
    assert at_step(np.array([0.0, 3, 6]), 720).tolist() == [1, 5]


def test_the_kernel_refuses_to_read_out_of_bounds():
    profiles = random_profiles(0)
    with pytest.raises(ValueError, match="out of range"):
        Loss(profiles, District(), Store(), 1)([1, 1], [12])
    with pytest.raises(ValueError, match="mixes, types"):
        Loss(profiles, District(), Store(), 1)([1, 1, 1])
    with pytest.raises(ValueError, match="shape of the demand"):
        Loss(Profiles(profiles.demand, (profiles.demand[:2],)), District(), Store(), 1)([1])
