import numpy as np
import pandas as pd
import pytest
from helpers.fleets import HOURS, alone, many, sizes

import pysizing as ps
from pysizing.fleet import sheets, spool, tables

SUFFIXES = ["parquet", "csv"]


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    """Make homes straddle batches, as they do in a large table."""
    monkeypatch.setattr(sheets, "BATCH_CELLS", 20_000)
    monkeypatch.setattr(tables, "BATCH_CELLS", 20_000)
    monkeypatch.setattr(sheets, "BLOCK_BYTES", 100_000)


@pytest.fixture
def wide(homes):
    return pd.DataFrame({name: load for name, (load, _) in homes.items()}, HOURS)


@pytest.fixture
def long(homes):
    parts = (pd.DataFrame({"home": n, "load": a, "solar": b}, HOURS) for n, (a, b) in homes.items())
    return pd.concat(parts)


@pytest.fixture
def solar(homes):
    return pd.Series(homes["h0"][1], HOURS)


@pytest.fixture
def saved(tmp_path):
    def save(table, suffix, **options):
        path = tmp_path / f"table.{suffix}"
        (table.to_parquet if suffix == "parquet" else table.to_csv)(path, **options)
        return path

    return save


@pytest.mark.parametrize("suffix", [*SUFFIXES, "csv.gz"])
def test_a_wide_table(saved, wide, solar, suffix):
    table = many(saved(wide.assign(solar=solar), suffix))
    assert table.home.tolist() == list(wide)
    assert sizes(table) == [alone(wide[name], solar) for name in wide]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("order", ["by home", "by time", "shuffled"])
def test_a_long_table_in_any_order(saved, long, homes, suffix, order):
    if order != "by home":
        long = long.sort_index() if order == "by time" else long.sample(frac=1, random_state=0)
    table = many(saved(long.astype({"home": "category"}), suffix))
    assert table.home.tolist() == long.home.unique().tolist()
    assert sizes(table) == [alone(*(pd.Series(v, HOURS) for v in homes[n])) for n in table.home]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("is_wide", [True, False])
def test_times_with_daylight_saving(saved, wide, long, solar, suffix, is_wide):
    def zoned(table):
        return table.tz_localize("Etc/GMT+5").tz_convert("America/New_York")

    table = many(saved(zoned(wide if is_wide else long), suffix), solar=zoned(solar))
    assert sizes(table) == [alone(wide[name], solar) for name in wide]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_table_without_times_is_read_as_arrays(saved, wide, homes, suffix):
    solar = homes["h0"][1]
    table = many(saved(wide.reset_index(drop=True), suffix), solar=solar)
    assert sizes(table) == [alone(load, solar) for load, _ in homes.values()]
    assert any("no times" in note for note in table.attrs["notes"])


def test_energy_is_converted_by_the_step(saved, wide, solar):
    fine = wide.h0.reindex(pd.date_range("2021", periods=17520, freq="30min"), method="ffill")
    expected = [alone(fine, solar)]
    long = pd.DataFrame({"home": 1, "Load (kWh)": fine / 2})
    assert sizes(many(saved(long, "parquet"), solar=solar)) == expected
    path = saved(
        pd.DataFrame({"a": fine * 500, "solar": 4 * solar.reindex(fine.index).ffill()}), "csv"
    )
    table = many(path, load_options={"unit": "Wh"}, solar_options={"kwp": 4})
    assert sizes(table) == [pytest.approx(expected[0])]
    assert "read as Wh" in table.attrs["notes"][1]

    changed = pd.concat([long[:4000:2], long[4000:]])
    assert "unequal length" in many(saved(changed, "parquet"), solar=solar).message[0]


def test_bad_cells_cost_only_their_own_home(saved, wide, long, solar):
    wide = wide.astype(object)
    wide.iloc[5000, 0], wide.iloc[:24, 1], wide.iloc[70, 1] = "1,5", None, " n/a "
    table = many(saved(wide, "csv"), solar=solar)
    assert table.status.tolist() == ["error", "ok", "ok"]
    assert "Reading 5,001 of the load is not a number" in table.message[0]
    gappy = pd.to_numeric(wide.h1[24:], errors="coerce")
    assert sizes(table)[1] == alone(gappy, solar)

    long = long.reset_index().astype({"timestamp": str})
    long.loc[9000, "timestamp"] = "noon"
    assert many(saved(long, "csv")).status.tolist() == ["ok", "error", "ok"]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("shape", ["wide", "long", "by time"])
def test_only_the_home_that_changed_is_sized_again(
    saved, wide, long, solar, tmp_path, capsys, suffix, shape
):
    table = {"wide": wide, "long": long, "by time": long.sort_index(kind="stable")}[shape]
    options = {"solar": solar, "out": tmp_path / "out.csv", "progress": True}
    many(saved(table, suffix), **options)
    if shape == "wide":
        table["h1"] *= 2
    else:
        table["load"] *= np.where(table.home == "h1", 2, 1)
    again = many(saved(table, suffix), **options)
    assert "Kept from earlier runs: 2 of 3" in capsys.readouterr().err
    assert sizes(again) == sizes(many(saved(table, suffix), solar=solar))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("timestamp,a,b\n2021-01-01,1,1\n", "no column 'solar'"),
        ("timestamp,a,solar\n01/02/2021 00:00,1,1\n", "does not start with a time"),
        ("timestamp,a,solar\n2021-01-01,1,1\nlater,1,1\n", "time of reading 2"),
        ("date,time,a,solar\n2021-01-01,00:00,1,1\n", "Join them"),
        ("timestamp,a,a,solar\n2021-01-01,1,1,1\n", "'a' twice"),
        ("timestamp,solar\n2021-01-01,1\n", "has no homes"),
        ("a,solar\n", "no rows"),
        ("a,solar\n1,1\n1\n", "as long as its heading"),
        ("home,timestamp,power,solar\na,2021-01-01,1,1\n", "--load-column"),
        ("home,timestamp,load,solar\n,2021-01-01,1,1\n", "has no name"),
        ("id,timestamp,load,solar\n1,2021-01-01,1,1\n", "no column 'home'"),
        ("id,timestamp,kw,solar\n1,2021-01-01,1,1\n2,2021-01-01,1,1\n", "repeat"),
        ("\x89PNG\n\x1a\n", "not text"),
        ("PAR1 and no more", "Cannot read"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, message):
    (tmp_path / "table.csv").write_text(text)
    with pytest.raises(ps.InputError, match=message):
        many(tmp_path / "table.csv")


def test_an_option_that_a_table_cannot_follow_is_refused(saved, wide, solar):
    with pytest.raises(ps.InputError, match="'stamps' is for single files"):
        many(saved(wide, "parquet"), solar=solar, load_options={"stamps": "end"})


def test_a_table_too_large_to_regroup_is_refused(saved, wide, solar, monkeypatch):
    monkeypatch.setattr(spool, "MAX_PIECES", 4)
    with pytest.raises(ps.InputError, match="too large to regroup"):
        many(saved(wide, "csv"), solar=solar)


@pytest.mark.parametrize("heading", [None, "Zeit"])
@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%d.%m.%y", "%d-%b-%Y %I %p"])
def test_times_in_another_form_do_not_pass_for_no_times(tmp_path, homes, wide, heading, form):
    wide[:48].rename_axis(heading).to_csv(tmp_path / "t.csv", date_format=form)
    with pytest.raises(ps.InputError, match="does not start with a time such as"):
        many(tmp_path / "t.csv", solar=homes["h0"][1])


def test_decimal_commas_between_semicolons(tmp_path, homes, wide, long):
    for table in (wide.assign(solar=homes["h0"][1]), long):
        table.to_csv(tmp_path / "comma.csv", sep=";", decimal=",")
        table.to_csv(tmp_path / "point.csv")
        found = many(tmp_path / "comma.csv")
        assert set(found.status) == {"ok"}
        assert sizes(found) == sizes(many(tmp_path / "point.csv"))
