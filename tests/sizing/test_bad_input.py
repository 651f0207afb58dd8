import numpy as np
import pytest
from helpers.homes import home
from hypothesis import given
from hypothesis import strategies as st

import pysizing as ps

LOAD, SOLAR = home()
FEW = ps.Scenarios.from_windows(LOAD, SOLAR, np.arange(18) * 24, days=100)


def spoiled(value):
    return np.where(np.arange(8760) == 17, value, LOAD)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.size(spoiled(np.nan), SOLAR), "NaN at position 17"),
        (lambda: ps.size(LOAD, spoiled(np.inf)), "solar has an infinite value"),
        (lambda: ps.size(spoiled(-2), SOLAR), r"negative value \(-2\)"),
        (lambda: ps.size([], []), "empty"),
        (lambda: ps.size("meter.csv", SOLAR), "read_load"),
        (lambda: ps.size(LOAD, SOLAR[:-1]), "8,760 values and solar has 8,759"),
        (lambda: ps.size(LOAD, SOLAR, ps.Target(days=400)), "shorter than the window of 400"),
        (lambda: ps.size(LOAD, SOLAR, ps.Target(days=0.001)), "shorter than one step"),
        (lambda: ps.size(LOAD, SOLAR, "eue"), "must be a Target"),
        (lambda: ps.size(LOAD, SOLAR, scenarios="weekly"), "one of 'rolling'"),
        (lambda: ps.size(LOAD, SOLAR, method="guess"), "not 'guess'"),
        (lambda: ps.size(LOAD, SOLAR, bound="tight"), "not 'tight'"),
        (lambda: ps.size(LOAD, SOLAR, threads=0), "threads must be at least 1"),
        (lambda: ps.size(LOAD, SOLAR, step_hours=0), "step_hours must be above 0"),
        (lambda: ps.size(LOAD, SOLAR, n_scenarios=10), "at least 19 scenarios"),
        (lambda: ps.size(LOAD, SOLAR, n_scenarios=366), "only 365 rolling windows"),
        (lambda: ps.size(LOAD, SOLAR, scenarios="random", n_scenarios=10**9), "at most 1,000,000"),
        (
            lambda: ps.size(
                LOAD, SOLAR, scenarios="random", n_scenarios=10**6, space=ps.SearchSpace(9, 9)
            ),
            "limit of",
        ),
        (lambda: ps.size(LOAD, SOLAR, space=ps.SearchSpace(9, 9), pv_max_kw=3), "not both"),
        (lambda: ps.size(LOAD, SOLAR, load_margin=10), "For 10%, give 0.1"),
        (lambda: ps.size_scenarios(FEW), "at least 19 scenarios, and there are 18"),
        (lambda: ps.simulate(LOAD, SOLAR, pv_kw=-1, battery_kwh=1), "pv_kw must be at least 0"),
        (lambda: ps.evaluate(LOAD, SOLAR, pv_kw=1, battery_kwh=np.nan), "finite"),
        (lambda: ps.Target(limit=5), "For 5%, give 0.05"),
        (lambda: ps.Target(confidence=95), "For 95%, give 0.95"),
        (lambda: ps.Target(confidence=1), "below 1"),
        (lambda: ps.Target(confidence=100), "such as 0.99"),
        (lambda: ps.size(LOAD, SOLAR, scenarios=FEW), "size_scenarios"),
        (lambda: ps.Target("loss"), "not 'loss'"),
        (lambda: ps.Prices(-1), "at least 0"),
        (lambda: ps.Battery(charge_efficiency=95), "give 0.95"),
        (lambda: ps.Battery(min_soc=0.8, max_soc=0.2), "must be below max_soc"),
        (lambda: ps.Battery(max_charge_rate=0), "above 0"),
        (lambda: ps.SearchSpace(10, 10, 10**9), "at most 100,000"),
        (lambda: ps.Scenarios(LOAD, SOLAR), "2 dimension"),
        (lambda: ps.Scenarios([[1, 2]], [[1]]), r"\(1, 2\) and solar \(1, 1\)"),
        (lambda: ps.Scenarios.from_windows(LOAD, SOLAR, [8760], days=1), "0 to 8,759, not 8760"),
        (lambda: ps.Scenarios.from_windows(LOAD, SOLAR, [0.5], days=1), "not 0.5"),
        (lambda: FEW.take([18]), "among 18"),
    ],
)
def test_the_error_names_the_cause(call, message):
    with pytest.raises(ps.InputError, match=message):
        call()


def test_less_than_a_year_warns_of_the_missing_months():
    with pytest.warns(ps.DataWarning, match="November and December"):
        sizing = ps.size(LOAD[: 304 * 24], SOLAR[: 304 * 24])
    assert any("December" in note for note in sizing.notes)


def test_scenarios_of_another_length_than_the_target_warn():
    with pytest.warns(ps.DataWarning, match="last 100 days and the target says 30"):
        ps.size_scenarios(FEW, ps.Target(days=30), bound="quantile")


@pytest.mark.parametrize("method", ["simulation", "snc"])
def test_limits_that_nothing_meets_say_what_would(method):
    with pytest.raises(ps.InfeasibleError, match=r"Without your limits, [\d.]+ kW .* pv_max_kw"):
        ps.size(LOAD, SOLAR, method=method, space=ps.SearchSpace(2, 5))


def test_a_few_scenarios_that_nothing_meets_are_infeasible_and_not_too_few():
    with pytest.raises(ps.InfeasibleError, match="Without your limits"):
        ps.size_scenarios(FEW, bound="quantile", space=ps.SearchSpace(2, 5))


@pytest.mark.filterwarnings("ignore::pysizing.DataWarning")
def test_no_sun_is_infeasible():
    with pytest.raises(ps.InfeasibleError, match="zero throughout"):
        ps.size(LOAD, SOLAR * 0)


EXTREME = st.sampled_from([0, 5e-324, 1e-300, 1e-40, 1e-9, 1, 1e9, 1e15])


@pytest.mark.filterwarnings("ignore::pysizing.DataWarning")
@given(
    EXTREME,
    EXTREME,
    EXTREME,
    EXTREME,
    st.sampled_from(["simulation", "snc"]),
    st.sampled_from(["eue", "lolp"]),
)
def test_extreme_values_give_a_size_that_holds_or_an_error(
    load, solar, pv_price, battery_price, method, metric
):
    traces, target = (LOAD[:240] / 9 * load, SOLAR[:240] * solar), ps.Target(metric, 0.1, 2, 0.5)
    try:
        sizing = ps.size(*traces, target, method=method, prices=ps.Prices(pv_price, battery_price))
    except (ps.InputError, ps.InfeasibleError):
        return
    sizes = {"pv_kw": sizing.pv_kw, "battery_kwh": sizing.battery_kwh}
    losses = getattr(ps.scenario_losses(sizing.scenarios, method=method, **sizes), metric)
    assert np.mean(losses <= 0.1) >= 0.5
