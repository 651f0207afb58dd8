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
        (1, {"catalogue": ps.Catalogue(panel_kw=0.44)}, r"To order Buy \d+ panels.*can be bought"),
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
    assert "short for 7 hours in all, by 7 kWh, and the longest spell lasts 5 hours" in text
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


def test_the_economics_of_a_hand_worked_home(report):
    # 1 kW for 12 hours a day, all in the sun: 4,380 kWh, which cost 438 a year or 1,000 once.
    day = np.tile(np.repeat([0, 1.0, 0], [6, 12, 6]), 365)
    life = ps.Lifetime(years=10, discount_rate=0, pv_upkeep=0, pv_ageing=0)
    options = {"prices": ps.Prices(1000, 500), "space": ps.SearchSpace(2, 2, 2, 2)}
    with pytest.warns(ps.DataWarning):
        found = ps.size_lifetime(day, day, tariff=ps.Tariff(0.1), lifetime=life, **options)
    page = report(found, currency="$")
    assert "is the cheapest over 10 years. In today's money it costs $3,380 less" in page.text
    assert "Lifetime cost $1,000 Cost of buying nothing $4,380 Saving $3,380" in page.text
    assert "Payback 2.3 years" in page.text
    assert "Equipment $1,000 Lifetime cost $1,000" in page.text
    assert "Jan 372 372 0 0 372" in page.text
    assert not {"targets", "worst"} & set(page.values("id"))


def test_a_lifetime_with_a_target_prices_the_other_targets(report, quick_charts):
    catalogue = ps.Catalogue(panel_kw=0.5, batteries_kwh=(5, 10), max_batteries=2, owned_pv_kw=2)
    options = {"backup": ps.Backup(0.5), "catalogue": catalogue, "end_of_life": True}

    def size(limit):
        return ps.size_lifetime(LOAD, SOLAR, ps.Target(limit=limit, days=30), **options)

    text = report(size(0.3)).text
    assert f"{size(0.4).net_present_cost.mean:,.0f}" in text.partition("chosen")[2]
    assert re.search(
        "even when worn.*2 kW owned.*To order Add.*none within.*From generator.*most worn", text
    )


def test_buying_nothing_is_an_answer(report, quick_charts):
    text = report(ps.size_lifetime(LOAD, SOLAR, tariff=ps.Tariff(0.02))).text
    assert "Buy nothing. No system costs less over 25 years" in text
    assert not re.search(r"\b(nan|inf)\b", text)


def test_the_optimiser_is_not_run_again(report, quick_charts, monkeypatch):
    target, space = ps.Target(days=2, confidence=0.7), ps.SearchSpace(40, 80, 20, 20)
    found = ps.size(LOAD, SOLAR, target, method="optimization", n_scenarios=6, space=space)
    monkeypatch.delattr("pysizing.sizing.optimization.curves.least_pv_indices")
    text = report(found).text
    assert "The highlighted row is the optimiser's; the others are by simulation" in text
    assert text.count(f" 5% 70% {found.pv_kw:g} kW") == 2
