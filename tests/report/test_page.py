import re

import matplotlib
import numpy as np
import pytest
from helpers.homes import LOSSLESS, home
from helpers.pages import Page

import pysizing as ps
from pysizing.report import svg, write_report

LOAD, SOLAR = home()
TARGET = ps.Target(days=30, confidence=0.8)
MARKUP = '<script>alert(1)</script> & "$x^{$" {{ 7 * 7 }}'


@pytest.fixture(scope="module")
def sizing():
    return ps.size(LOAD, SOLAR, TARGET, n_scenarios=20, load_margin=0.1)


@pytest.fixture
def report(tmp_path):
    def written(result, **options):
        write_report(result, tmp_path / "report.html", **options)
        return Page((tmp_path / "report.html").read_text(encoding="utf-8"))

    return written


@pytest.fixture
def quick_charts(monkeypatch):
    """Draw each chart, but skip turning it into SVG, which takes most of the time."""
    monkeypatch.setattr(svg, "_saved", lambda figure: "<svg></svg>")


def test_the_page_is_whole_self_contained_and_keeps_names_as_text(sizing, report):
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "#123456"}):
        page = report(sizing, title=MARKUP + "\x1b\udcff", inputs={MARKUP: "é.csv"}, currency="<i>")
    assert f"{sizing.pv_kw:.4g} kW of solar panels and {sizing.battery_kwh:.4g} kWh" in page.text
    assert f"<i>{sizing.cost:,.0f}, is the cheapest that leaves {TARGET}." in page.text
    assert f"{MARKUP}\\x1b\\udcff" in page.text
    assert f"{MARKUP} é.csv" in page.text
    assert f"It is {sizing.evaluation.worst_window}." in page.text
    assert "raised by a margin of 10%" in page.text
    assert f"Total {1.1 * LOAD.sum():,.0f}" in page.text
    assert "misses the target" not in page.text

    ids = page.values("id")
    assert {"curves", "targets", "balance", "worst", "inputs"} < set(ids)
    assert len(ids) == len(set(ids))
    assert page.tags.count("svg") == 6
    assert not {"script", "i", "link", "img", "iframe"} & set(page.tags)
    links = page.values("href", "xlink:href", "src")
    links += re.findall(r"url\((.*?)\)", " ".join(page.values("clip-path", "style")))
    assert {link.removeprefix("#") for link in links} <= set(ids)
    assert not any("#123456" in style for style in page.values("style"))


@pytest.mark.parametrize(
    ("scale", "options", "expected"),
    [
        (0.02, {"bound": "quantile"}, r"\d W of solar panels.*no margin for another year"),
        (7e4, {"bound": "classical", "scenarios": "random"}, r"MW of solar.*Classical Chebyshev"),
        (1, {"method": "snc", "target": ps.Target("lolp", 0.1, 2)}, "Time short.*network calculus"),
        (1, {"scenarios": "disjoint", "n_scenarios": None}, "the dot is the dearest"),
        (1, {"scenarios": "mfgn"}, "It is modelled: it comes from a synthetic year"),
        (1, {"battery_max_kwh": 0, "target": ps.Target(limit=0.7)}, "no battery.*none within"),
        (0, {}, "no solar panels and no battery.*All the load is met in every window"),
    ],
)
@pytest.mark.filterwarnings("ignore::pysizing.DataWarning")
def test_every_kind_of_sizing_has_a_page(scale, options, expected, report, quick_charts):
    page = report(ps.size(scale * LOAD, SOLAR, **{"target": TARGET, "n_scenarios": 20} | options))
    assert re.search(expected, page.text)
    assert not re.search(r"\b(nan|inf)\b", page.text)


def test_the_worst_of_bare_scenarios_is_worked_by_hand(report, quick_charts):
    load, solar = np.ones((10, 48)), np.ones((10, 48))
    solar[3, 10:15] = solar[3, 30:32] = 0
    target, space = ps.Target(limit=0, days=2, confidence=0.9), ps.SearchSpace(2, 2, 2, 2)
    scenarios = ps.Scenarios(load, solar)
    found = ps.size_scenarios(scenarios, target, bound="quantile", space=space, battery=LOSSLESS)
    text = report(found).text
    assert "It is scenario 3. It has 14.6% of the energy unmet" in text
    assert "7 kWh is missing over 7 hours, and the longest spell lasts 5 hours" in text
    assert "Energy through the window" in text


def test_a_system_that_fails_in_simulation_is_flagged(report, quick_charts):
    # The first day needs only panels, and the second only a battery.
    load = np.concatenate([np.repeat([0, 1, 0], 8), np.repeat([0.1, 0, 0], 8)])
    solar = np.tile(np.repeat([0, 1, 0], 8), 2)
    space = ps.SearchSpace(2, 2, 2, 2)
    with pytest.warns(ps.DataWarning):
        found = ps.size(load, solar, ps.Target(days=1), scenarios="disjoint", space=space)
    text = report(found).text
    assert "this system misses the target. It keeps the limit in 50% of the windows" in text
    assert "is the cheapest that leaves" not in text


def test_a_failure_leaves_the_old_page(sizing, tmp_path, monkeypatch, quick_charts):
    def full_disk(_):
        raise OSError("No space left on device")

    (path := tmp_path / "report.html").write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        write_report(sizing, path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_bad_arguments_are_refused(sizing, tmp_path):
    with pytest.raises(ps.InputError, match="does not exist"):
        write_report(sizing, tmp_path / "missing" / "report.html")
    with pytest.raises(ps.InputError, match="Evaluation"):
        write_report(sizing.evaluation, tmp_path / "report.html")
    with pytest.raises(ps.InputError, match="inputs must be a dict"):
        write_report(sizing, tmp_path / "report.html", inputs="meter.csv")
