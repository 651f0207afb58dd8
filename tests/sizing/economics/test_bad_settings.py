"""Ordinary mistakes get a message that names the value and the cure."""

import pytest
from helpers.lifetime import size_square, square_home

import pysizing as ps

TARIFF = ps.Tariff(0.3)
SHEET = {"capacity_kwh": 10, "power_kw": 5, "round_trip_efficiency": 0.9}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ps.Tariff("0,30"), "2 prices without a period.*decimal point"),
        (lambda: ps.Tariff("16-21=0.4"), "no price for jan mon 00:00"),
        (lambda: ps.Tariff("0.2, 4pm-9pm=0.4"), "'4pm-9pm', which is not"),
        (lambda: ps.Tariff("0.2, 16-25=0.4"), "'16-25', which is not"),
        (lambda: ps.Tariff("$0.30"), r"'\$0.30' where a price should be"),
        (lambda: ps.Tariff("nan"), "finite"),
        (lambda: ps.Tariff(None), "import_per_kwh must be a number, a time-of-use"),
        (lambda: ps.Tariff(0.3, {"peak": 1}), "export_per_kwh must be .* not a dict"),
        (lambda: ps.Tariff(0.3, import_escalation=3), "For 3%, give 0.03"),
        (lambda: ps.Tariff(0.3, export_max_kw=-1), "export_max_kw must be at least 0"),
        (lambda: ps.Backup(0.5, unmet_per_kwh=0.1), "unmet_per_kwh must be at least 0.5"),
        (lambda: ps.Lifetime(discount_rate=5), "For 5%, give 0.05"),
        (lambda: ps.Lifetime(pv_ageing=0.5), "pv_ageing must be at most 0.25"),
        (lambda: ps.Lifetime(years=12.5), "whole number"),
        (lambda: ps.Catalogue(panel_kw=0), "panel_kw must be at least"),
        (lambda: ps.Catalogue(batteries_kwh="5,10"), "must be a number"),
        (lambda: ps.Catalogue(batteries_kwh=[5], battery_prices=[1, 2]), "a price for each"),
        (lambda: ps.Catalogue(max_batteries=2), "need batteries_kwh"),
        (lambda: ps.Battery.from_datasheet(**SHEET, usable_kwh=11), "at most 10"),
        (lambda: ps.Battery.from_datasheet(**SHEET | {"round_trip_efficiency": 90}), "give 0.9"),
    ],
)
def test_settings(make, message):
    with pytest.raises(ps.InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tariff": None}, "Give a tariff"),
        ({"tariff": 0.3}, "tariff must be a Tariff"),
        ({"backup": ps.Backup(0.5)}, "not both"),
        ({"end_of_life": True}, "applies to a target"),
        ({"n_scenarios": 50}, "measured years"),
        ({"scenarios": "yearly"}, "scenarios must be one of"),
        ({"catalogue": ps.Catalogue(owned_pv_kw=5), "pv_max_kw": 3}, "old and new"),
        ({"tariff": ps.Tariff(0.3, 0.3)}, "more always pays. Give pv_max_kw"),
        ({"space": ps.SearchSpace(9, 9, 9, 10**5), "lifetime": ps.Lifetime(years=100)}, "limit of"),
    ],
)
def test_calls(options, message):
    with pytest.raises(ps.InputError, match=message):
        ps.size_lifetime(*square_home(3 * 365), **{"tariff": TARIFF} | options)


@pytest.mark.filterwarnings("ignore::pysizing.DataWarning")
def test_half_a_year_is_refused():
    with pytest.raises(ps.InputError, match=r"180 days.*every season"):
        ps.size_lifetime(*square_home(180), tariff=TARIFF)


def test_a_catalogue_needs_simulation():
    with pytest.raises(ps.InputError, match="not by 'snc'"):
        ps.size(*square_home(), method="snc", catalogue=ps.Catalogue(panel_kw=0.4))


def test_sizes_in_watts_are_pointed_out():
    shop = ps.Catalogue(panel_kw=440, batteries_kwh=[5000])
    notes = " ".join(size_square(tariff=TARIFF, catalogue=shop).notes)
    assert "panel_kw is very large" in notes and "batteries_kwh is very large" in notes
    assert "very large" not in " ".join(size_square(tariff=TARIFF).notes)


def test_prices_in_cents_and_limits_that_bind_are_pointed_out():
    notes = " ".join(size_square(tariff=ps.Tariff(30)).notes)
    assert "30 cents is 0.30" in notes
    assert "2 kW is the most that pv_max_kw allows" in notes
    assert "4 kWh is the most on offer" in notes


@pytest.mark.filterwarnings("ignore::pysizing.DataWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("scales", [(0, 1), (1, 0), (0, 0)])
def test_no_load_or_no_sun_buys_nothing(scales):
    load, solar = (scale * trace for scale, trace in zip(scales, square_home(), strict=True))
    assert "buy nothing" in str(ps.size_lifetime(load, solar, tariff=TARIFF))
