import numpy as np
import pytest
from helpers.district import every_mix, random_profiles

from pysizing.studies.district import District, Search, Store
from pysizing.studies.district.decomposition import Cut, decompose, draw_order
from pysizing.studies.district.loss import Loss
from pysizing.studies.district.neighbourhood import Neighbourhood
from pysizing.studies.district.study import plan


def objective(seed, capacity_kwh, **shape):
    return Loss(random_profiles(seed, **shape), District(), Store(capacity_kwh=capacity_kwh), 1)


@pytest.mark.parametrize("capacity_kwh", [0, 100, 2000])
def test_decomposition_comes_within_the_tolerance_of_exhaustive_search(capacity_kwh):
    loss = objective(capacity_kwh, capacity_kwh)
    mixes, losses = every_mix(loss, (250, 250))
    most, rng = np.array([250, 250]), np.random.default_rng(0)
    for start in ([0, 0], [1, 1], [0, 1], [0.3, 0.8]):
        order = draw_order(loss.sample_count, 60, rng)  # each sample five times
        units, estimate = decompose(loss, most, order, np.array(start), delay=4)
        assert loss(start * most)[0] > losses.min() + 0.1
        assert loss(units.round())[0] <= losses.min() + 0.005
        assert estimate == pytest.approx(loss(units)[0])

    found = plan({60: loss}, 60, {"pv": 250, "chp": 250}, Search(), seed=0)
    near = mixes[losses <= losses.min() + 0.005]
    assert found.loss_percent[60] == pytest.approx(losses.min(), abs=1e-4)
    expected = np.column_stack([near.min(axis=0), near.max(axis=0)])
    assert np.abs(np.array(list(found.near_optimal.values())) - expected).max() <= 1


@pytest.mark.parametrize(("types", "most"), [(1, 40), (3, 24), (4, 10)])
def test_any_number_of_types_reaches_the_exhaustive_answer(types, most):
    loss = objective(types, 30, homes=most, types=types, samples=6)
    mixes, losses = every_mix(loss, [most] * types)
    search = Search(repeats=2, tolerance_points=0.05)
    found = plan({60: loss}, 60, dict.fromkeys("abcd"[:types], most), search, seed=0)
    assert list(found.units.values()) == mixes[losses.argmin()].tolist()
    near = mixes[losses <= losses.min() + 0.05]
    assert list(found.near_optimal.values()) == list(zip(near.min(0), near.max(0), strict=True))


def test_many_types_reach_the_least_squares_answer_without_a_store():
    profiles = random_profiles(5, types=8)
    loss = Loss(profiles, District(), Store(capacity_kwh=0), 1)
    columns = [np.broadcast_to(kw, profiles.demand.shape).ravel() for kw in profiles.supply]
    exact = np.linalg.lstsq(np.column_stack(columns), profiles.demand.ravel())[0]
    assert 0 < exact.min() < exact.max() < 250
    order = draw_order(loss.sample_count, 60, np.random.default_rng(0))
    units, _ = decompose(loss, np.full(8, 250), order, np.zeros(8), delay=4)
    assert loss(units)[0] <= loss(exact)[0] + 0.005


def test_a_cut_is_left_alone_for_the_delay_and_then_fades_at_each_iteration():
    cut = Cut(np.zeros(1), 1.0, np.zeros(1), count=10)
    assert [cut.weight(k, delay=4) for k in range(10, 15)] == [1] * 5
    assert cut.weight(16, delay=4) == pytest.approx(14 / 15 * 15 / 16)
    assert cut.weight(12, delay=0) == pytest.approx(10 / 11 * 11 / 12)


def test_no_sample_recurs_until_all_are_drawn():
    order = draw_order(5, 12, np.random.default_rng(0))
    assert sorted(order[:5]) == sorted(order[5:10]) == list(range(5))
    assert len(set(order[10:])) == 2


def test_ranges_follow_a_slanting_valley():
    def valley(mixes):
        x, y = np.transpose(mixes) - 100.0
        return (x + 2 * y) ** 2 + 0.01 * x**2

    search = Neighbourhood(valley, (250, 250))
    assert search.near_optimal((100, 100), 16.001) == [(60, 140), (80, 120)]


def test_a_generator_that_gives_nothing_is_not_installed():
    search = Neighbourhood(lambda mixes: (np.array(mixes)[:, 0] - 7.0) ** 2, (20, 20))
    assert search.descend((15, 13)) == (7, 0)
    assert search.near_optimal((7, 0), 0) == [(7, 7), (0, 20)]
