import inspect
import json

import pandas as pd
import pytest
from click.testing import CliRunner
from helpers.toy_traces import toy

from pysizing.cli import main
from pysizing.cli.hybrid import command
from pysizing.studies import hybrid

pytestmark = pytest.mark.filterwarnings("ignore::pysizing.DataWarning")

WIND = (1.5 * toy("wind", days=14)).round(2)
CHARGER = pd.Series(10.0 * WIND.index.hour, WIND.index)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    WIND.rename("wind_speed_m_s").to_csv("wind.csv", index_label="time")
    pd.DataFrame({"a": WIND, "b_kw": CHARGER}).to_csv("both.csv", index_label="time")
    (tmp_path / "curve.csv").write_text("speed;cp;Power (MW)\n3;0;0\n\n12;0,4;2,0\n25;0,1;2\n")
    (tmp_path / "commas.csv").write_text("3,0\n3,5,20\n4,50\n5,90\n")


def study(line):
    return CliRunner().invoke(main, ["study", "hybrid", *line.split()])


def test_the_command_gives_what_the_library_does():
    done = study(
        "both.csv --column a --charger both.csv --charger-column b_kw --power-curve curve.csv "
        "--turbines 4 --grid-mw 170 --years 20 --ramp-limit-mw-per-minute 0.03 --confidence 0.8 "
        "--cutoff-days none --seed 3 --json"
    )
    curve = hybrid.PowerCurve([3, 12, 25], [0, 2000, 2000])
    plant = hybrid.Plant(turbine=curve, turbines=4, grid_mw=170)
    options = {"ramp_limit_mw_per_minute": 0.03, "confidence": 0.8, "cutoff_days": None}
    expected = hybrid.run(WIND, CHARGER, plant=plant, years=20, seed=3, **options).to_dict()
    assert json.loads(done.stdout) | {"notes": []} == json.loads(
        json.dumps(expected | {"notes": []})
    )
    assert expected["smallest_battery_mwh"] > 0
    assert "Warning: The wind covers only 14 days" in done.stderr


def test_the_defaults_are_the_librarys():
    defaults = {each.name: each.default for each in command.params}
    for name in "years", "ramp_limit_mw_per_minute", "confidence", "cutoff_days", "seed":
        assert defaults[name] == inspect.signature(hybrid.run).parameters[name].default


def test_the_example_prints_a_table_and_draws(tmp_path):
    done = study("--example --years 2 --ramp-limit-mw-per-minute none --plot out.png")
    assert done.exit_code == 0
    assert "Mean wind power (MW)" in done.stdout
    assert "modelled, not measured" in done.stderr
    assert "Warning" not in done.stderr
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("", 2, "either a WIND file, or --example"),
        ("wind.csv --example", 2, "either a WIND file, or --example"),
        ("absent.csv", 2, "absent.csv"),
        ("wind.csv --plot out.txt", 2, "kind of picture"),
        ("wind.csv --cutoff-days week", 2, "neither a number nor 'none'"),
        ("wind.csv --power-curve commas.csv", 2, "'commas.csv'. Line 2"),
        ("wind.csv --power-curve absent.csv", 2, "absent.csv"),
        ("wind.csv --power-curve curve.csv --rated-mw 2", 2, "--rated-mw has no effect"),
        ("wind.csv --charger-column b_kw", 2, "Give it with --charger"),
        ("wind.csv --years 19 --ramp-limit-mw-per-minute 1e-4", 3, "the charger alone ramps"),
    ],
)
def test_mistakes_get_a_message_and_a_status(line, status, message):
    done = study(line)
    assert (done.exit_code, done.stdout) == (status, "")
    assert message in done.stderr
