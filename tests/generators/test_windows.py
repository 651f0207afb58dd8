import numpy as np
import pandas as pd
import pytest
from helpers.toy_traces import toy
from numpy.testing import assert_allclose, assert_array_equal

from pysizing import InputError
from pysizing.generators import Arma, Generator, Gmm
from pysizing.generators.windows import draw_windows
from pysizing.traces import pair

pytestmark = pytest.mark.filterwarnings("ignore::pysizing.DataWarning")

LOAD, SOLAR = toy("load"), toy("solar")


class Echo(Generator):
    """Every sample is the history, which shows where a window came from."""

    def _check_settings(self):
        pass

    def _fit(self, history, progress):
        pass

    def _draw(self, rngs):
        return self.history_.values[np.newaxis]


def both(**calendar):
    return pair(toy("load", **calendar), toy("solar", **calendar))


def draw(traces, models, n=8, steps=240, seed=0):
    return draw_windows(traces, models, n=n, steps=steps, seed=seed)


def test_window_k_is_cut_from_sample_k_of_each_model():
    load, solar, starts, _ = draw(both(), "arma", seed=3)
    for kind, trace, windows in (("load", LOAD, load), ("solar", SOLAR, solar)):
        samples = Arma(kind).fit(trace).sample(8, seed=3)
        assert_array_equal(
            windows, [row[s : s + 240] for row, s in zip(samples, starts, strict=True)]
        )


def test_under_a_year_windows_stay_inside_and_use_every_day():
    _, _, starts, _ = draw(both(), Echo(), n=51)
    assert sorted(starts) == list(range(0, 51 * 24, 24))
    assert_array_equal(draw(both(), Echo(), n=200)[2][:51], starts)
    with pytest.raises(InputError, match="100 days is longer than the 60 days"):
        draw(both(), "arma", steps=2400)


@pytest.mark.parametrize(("days", "steps"), [(365, 2400), (500, 2400), (365, 20_000)])
def test_windows_wrap_to_the_same_season(days, steps):
    traces = both(days=days)
    load, solar, starts, _ = draw(traces, Echo(), n=30, steps=steps)
    assert starts.max() + steps > len(traces)
    for windows, values in ((load, traces.load), (solar, traces.solar)):
        endless = np.concatenate([values, *[values[-8760:]] * 3])
        assert_array_equal(windows, [endless[start : start + steps] for start in starts])


def test_the_users_models_are_left_as_they_were():
    unfitted, fitted = Arma("load", smoothing=0.1), Arma("solar").fit(SOLAR)
    before = fitted.sample(1)
    draw(both(seed=9), (unfitted, fitted))
    assert not hasattr(unfitted, "history_")
    assert_array_equal(fitted.sample(1), before)


def test_one_model_lends_its_settings_and_a_pair_may_come_in_either_order():
    load, solar = Arma("load", smoothing=0.1), Arma("solar", smoothing=0.1)
    expected = draw(both(), (load, solar))[:2]
    assert not np.array_equal(draw(both(), "arma")[:2], expected)
    for models in (load, solar, [solar, load], Arma("solar", smoothing=0.1).fit(SOLAR)):
        assert_array_equal(draw(both(), models)[:2], expected)


def test_a_model_fitted_to_another_year_and_step_follows_the_date():
    own = toy("load", days=366, step_hours=0.5, start="2019-07-01", seed=1) * 2
    traces = both(days=365, start="2022-01-01")
    load, _, (start,), notes = draw(traces, (Echo().fit(own), Echo("solar")), n=1, steps=8760)
    hourly = own.resample("h").mean()
    by_date = pd.Series(hourly.to_numpy(), hourly.index.strftime("%m-%d %H"))
    assert_allclose(np.roll(load[0], start), by_date[traces.index().strftime("%m-%d %H")])
    assert "The sizing follows the model" in notes[-1]


def test_a_model_of_the_same_trace_on_another_clock_is_moved():
    on_utc = Echo("load").fit(LOAD.shift(-10, freq="h"))
    load, _, starts, notes = draw(both(), (on_utc, Echo("solar")), n=51)
    assert_array_equal(load, [LOAD.iloc[start : start + 240] for start in starts])
    assert not notes


@pytest.mark.parametrize(
    ("models", "message"),
    [
        ("arima", "must be one of 'arma'"),
        ((Arma(), Gmm()), "Give it kind='solar'"),
        ((Arma(),), r"\(load, solar\) pair"),
        ((Arma(), 3), "must be a generator"),
        (Arma("wind"), "models of load and solar"),
        (Echo().fit(toy("load", step_hours=2)), "does not divide"),
        (Echo().fit(toy("load", start="2021-09-01")), "has nothing for 2021-03-01"),
    ],
)
def test_models_that_will_not_do_are_refused(models, message):
    with pytest.raises(InputError, match=message):
        draw(both(), models)


def test_too_many_windows_are_refused_at_once():
    with pytest.raises(InputError, match="n_scenarios of at most 559,240"):
        draw(both(), "arma", n=10**8)
