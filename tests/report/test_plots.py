import numpy as np
import pytest
from helpers.homes import home
from matplotlib import pyplot

import pysizing as ps
from pysizing.report.plots import MOST_CURVES

LOAD, SOLAR = home()
TARGET = ps.Target(days=20, confidence=0.9)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def line(ax, label):
    return next(each for each in ax.lines if each.get_label().startswith(label))


def test_the_plot_has_every_curve_the_envelope_and_the_answer():
    sizing = ps.size(LOAD, SOLAR, TARGET, n_scenarios=30)
    ax, batteries = sizing.plot(), sizing.curves.battery_kwh
    assert line(ax, "Chosen").get_xydata().tolist() == [[sizing.battery_kwh, sizing.pv_kw]]

    def on_the_grid(points):
        return np.interp(batteries, *points.T, left=np.nan)

    drawn = [on_the_grid(points) for points in ax.collections[0].get_segments()]
    for curve in sizing.curves.pv_kw:
        assert any(np.array_equal(curve, each, equal_nan=True) for each in drawn)
    envelope = on_the_grid(line(ax, "Chebyshev envelope (90%)").get_xydata()[1:])
    np.testing.assert_array_equal(envelope, sizing.envelope_pv_kw)


def test_many_curves_are_thinned_but_keep_both_extremes_and_the_view_is_cropped():
    sizing = ps.size(LOAD, SOLAR, TARGET, space=ps.SearchSpace(200, 900, 800, 900))
    ax = sizing.plot()
    segments = ax.collections[0].get_segments()
    assert len(segments) == MOST_CURVES
    assert ax.collections[0].get_label().endswith("(100 of 365)")
    drawn = [np.interp(sizing.battery_kwh, *points.T) for points in segments]
    every = sizing.curves.pv_kw[:, sizing.curves.battery_kwh == sizing.battery_kwh]
    assert (min(drawn), max(drawn)) == (every.min(), every.max())
    assert sizing.battery_kwh < ax.get_xlim()[1] < 3 * sizing.battery_kwh
    assert sizing.pv_kw < ax.get_ylim()[1] < 3 * sizing.pv_kw


@pytest.mark.parametrize(
    ("scale", "unit", "two_kw"), [(0.01, "W", "2,000"), (1, "kW", "2"), (1e5, "MW", "0.002")]
)
def test_the_labels_suit_the_size(scale, unit, two_kw):
    ax = pyplot.subplots()[1]
    assert ps.size(scale * LOAD, SOLAR, TARGET, n_scenarios=12).plot(ax) is ax
    assert ax.get_ylabel() == f"Solar panels ({unit})"
    assert ax.yaxis.get_major_formatter()(2) == two_kw


@pytest.mark.parametrize(
    "options",
    [{"battery_max_kwh": 0}, {"prices": ps.Prices(0, 460)}, {"prices": ps.Prices(2500, 0)}],
)
def test_an_answer_on_an_edge_is_in_view(options):
    sizing = ps.size(LOAD, SOLAR, ps.Target(limit=0.8, days=20), n_scenarios=20, **options)
    ax = sizing.plot()
    assert sizing.battery_kwh < ax.get_xlim()[1]
    assert sizing.pv_kw < ax.get_ylim()[1]


def test_a_figure_in_place_of_axes_is_refused():
    with pytest.raises(ps.InputError, match="one Matplotlib Axes, not a Figure"):
        ps.size(LOAD, SOLAR, TARGET, n_scenarios=12).plot(pyplot.figure())
