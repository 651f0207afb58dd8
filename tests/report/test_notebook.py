from dataclasses import replace

from helpers.homes import home
from helpers.pages import Page

import pysizing as ps
from pysizing.report.notebook import result_html

TARGET = ps.Target(days=20)


def test_a_sizing_and_an_evaluation_show_their_findings():
    sizing = replace(ps.size(*home(), TARGET, n_scenarios=20), _own_notes=["From <b>a</b>.csv"])
    text = Page(sizing._repr_html_()).text
    assert f"Solar panels {sizing.pv_kw:.4g} kW Battery {sizing.battery_kwh:.4g} kWh" in text
    assert "Kept in 20 of 20 windows" in text
    assert text.endswith("From <b>a</b>.csv")
    text = Page(ps.evaluate(*home(), TARGET, pv_kw=2, battery_kwh=0)._repr_html_()).text
    assert "2 kW of solar panels and no battery, the target is missed" in text


def test_every_part_of_a_table_is_escaped():
    page = Page(result_html("<i>", "<u>", [["<a>", "<b>"], ["<s>", "<q>"]], notes=["<em>"]))
    assert page.text == "<i><u> <a> <b> <s> <q> <em>"
    assert page.tags.count("tr") == 2


def test_the_optimisers_results_show_their_tables():
    best = ps.optimize([1.0, 1.0], [0.25, 0.5], ps.Target("lolp", 0.5), battery_kwh=0)
    assert "Solar panels 2 kW Battery 0 kWh Cost 5,000 (optimal)" in Page(best._repr_html_()).text
    comparison = ps.compare(*home(), ps.Target(days=2, confidence=0.5), n_scenarios=2)
    page = Page(comparison._repr_html_())
    assert page.tags.count("tr") == 4
    assert page.text.endswith(comparison.notes[-1])
