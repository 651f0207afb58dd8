import inspect
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from helpers.toy_traces import toy
from numpy.testing import assert_allclose, assert_array_equal

import pysizing as ps
from pysizing.cli import main, synth
from pysizing.generators import Arma, FourierAnn, Gan, Gmm, Mfgn, load_model, validate
from pysizing.generators.registry import MODELS, model_class

HEADINGS = {"load": "load_kw", "solar": "pv_kw", "wind": "wind_m_s", "net_load": "net_kw"}


def trace(kind):
    return toy(kind, days=30).round(4)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for kind, heading in HEADINGS.items():
        trace(kind).rename(heading).to_csv(f"{kind}.csv", index_label="timestamp")


def run(words):
    return CliRunner().invoke(main, ["synth", *words.split()])


def printed(words):
    result = run(f"{words} --json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    ("words", "model"),
    [
        ("load.csv", Arma()),
        ("solar.csv --kind solar --kwp 1", Arma("solar")),
        ("load.csv --smoothing 0 --no-hourly-spread", Arma(smoothing=0, hourly_spread=False)),
        ("load.csv --model gmm --max-components 1", Gmm(max_components=1)),
        (
            "net_load.csv --model mfgn --kind net-load --detrend none",
            Mfgn("net_load", detrend=False),
        ),
        ("wind.csv --model fourier_ann --lags 2", FourierAnn(lags=2)),
        (
            "wind.csv --model fourier-ann --lags 2 --cutoff-days none",
            FourierAnn(lags=2, cutoff_days=None),
        ),
        ("load.csv --model gan --iterations 2 --no-calibrate", Gan(iterations=2, calibrate=False)),
    ],
)
def test_the_file_holds_the_librarys_samples(words, model):
    if isinstance(model, Gan):
        pytest.importorskip("torch")
    said = printed(f"{words} -n 3 --seed 7 --out s.npy")
    assert said["settings"] == model.get_params()
    assert_allclose(np.load("s.npy"), model.fit(trace(model.kind)).sample(3, seed=7), atol=1e-9)


def test_a_saved_model_draws_the_same_samples_again():
    printed("load.csv --model mfgn --season 3,4 -n 4 --out first.npy --save-model m.npz")
    result = run("m.npz -n 4 --out again.npy")
    assert "Wrote 4 samples of 720 steps to again.npy" in result.stdout
    assert "too few days" in result.stderr
    assert_array_equal(np.load("again.npy"), np.load("first.npy"))
    assert load_model("m.npz").season == [3, 4]


def test_a_table_states_its_unit_so_that_it_reads_back():
    printed("load.csv -n 2 --out l.csv")
    printed("solar.csv --kind solar --kwp 2 --save-model m.npz")
    printed("m.npz -n 2 --out s.csv")
    load = ps.read_load("l.csv", column="sample_1_kw")
    solar = ps.read_solar("s.csv", column="sample_1_kw_per_kwp")
    assert_allclose(load, Arma().fit(trace("load")).sample(2)[1], atol=1e-6)
    assert_allclose(solar, Arma("solar").fit(trace("solar") / 2).sample(2)[1], atol=1e-6)


def test_the_gan_learns_from_other_homes():
    pytest.importorskip("torch")
    other = toy("load", days=30, seed=5).round(4)
    other.rename("load_kw").to_csv("other.csv", index_label="timestamp")
    printed(
        "load.csv --model gan --iterations 2 --no-calibrate --others other.csv -n 1 --out s.npy"
    )
    model = Gan(iterations=2, calibrate=False).fit(trace("load"), others=[other])
    assert_allclose(np.load("s.npy"), model.sample(1), atol=1e-9)


def test_validation_is_of_the_first_samples(monkeypatch):
    monkeypatch.setattr(synth, "VALIDATED_SAMPLES", 3)
    said = printed("load.csv -n 5 --out s.npy --validate")
    expected = validate(trace("load"), np.load("s.npy")[:3])
    assert said["validation"]["distance"] == pytest.approx(expected.distance)
    assert "first 3 samples" in said["notes"][-1]


def test_a_plot_alone_validates():
    assert "Tests passed: Welch" in run("load.csv -n 3 --plot v.png").stdout
    assert Path("v.png").read_bytes().startswith(b"\x89PNG")


def test_solar_is_recognised_unless_the_kind_is_given():
    trace("solar").to_csv("values.txt", index=False, header=False)
    said = printed("values.txt -n 5 --out s.npy")
    assert said["settings"]["kind"] == "solar"
    assert "modelled as solar" in said["notes"][-1]
    assert not np.load("s.npy")[:, ::24].any()
    assert "Warning: The trace looks like solar" in run("values.txt --kind load --out s.npy").stderr


def test_a_file_in_utc_moves_to_the_sites_standard_time():
    trace("load").rename("load_kw").tz_localize("UTC").to_csv("utc.csv", index_label="timestamp")
    assert "on UTC" in printed("utc.csv -n 1 --out s.csv")["notes"][-1]
    printed("utc.csv --timezone Asia/Tokyo -n 1 --out s.csv")
    assert pd.read_csv("s.csv").timestamp[0] == "2021-03-01 09:00:00"


@pytest.mark.parametrize(("kind", "steps"), [("net-load", 8760), ("wind", 52_560)])
def test_the_example(kind, steps):
    printed(f"--example --kind {kind} --model mfgn -n 1 --out s.npy")
    samples = np.load("s.npy")
    assert samples.shape == (1, steps)
    assert (samples.min() < 0) == (kind == "net-load")


def test_every_setting_is_an_option_with_its_true_default():
    helps = {each.name: getattr(each, "help", "") for each in synth.command.params}
    for name in MODELS:
        for setting in inspect.signature(model_class(name)).parameters.values():
            if setting.name not in ("kind", "seed"):
                assert setting.name in synth._SETTINGS
                if type(setting.default) in (int, float):
                    assert f"[default: {setting.default:g}]" in helps[setting.name]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--out s.csv", "either a FILE, or --example"),
        ("load.csv --example --out s.csv", "either a FILE, or --example"),
        ("load.csv", "Give --out"),
        ("load.csv --out load.csv", "one of the inputs"),
        ("load.csv --out s.xlsx", "End its name in .csv"),
        ("load.csv --out nowhere/s.csv", "does not exist"),
        ("load.csv --out s.csv -n 20000", "Use .npy"),
        ("load.csv --validate -n 0", "n must be at least 1"),
        ("load.csv --out s.csv --plot v.txt", "kind of picture"),
        ("load.csv --save-model m.pkl", "in .npz"),
        ("load.csv --out s.csv --seed -1", "seed must be"),
        ("load.csv --out s.csv --lags 3", "--lags is not a setting of arma"),
        ("load.csv --out s.csv --others wind.csv", "--others is not a setting of arma"),
        ("load.csv --out s.csv --smoothing 40", "give 0.4"),
        ("load.csv --out s.csv --model mfgn --season summer", "neither peak nor months"),
        ("wind.csv --out s.csv --model fourier-ann --cutoff-days week", "neither a number"),
        ("solar.csv --out s.csv --kwp 4", "Give --kind solar"),
        ("solar.csv --out s.csv", "and no load. Give --kind solar"),
        ("m.npz --out s.csv", "Cannot read 'm.npz'"),
        ("m.npz --out s.csv --model gmm", "--model is for fitting"),
    ],
)
def test_a_mistake_is_explained_and_nothing_is_written(words, message):
    before = set(Path().iterdir())
    result = run(words)
    assert result.exit_code == 2
    assert re.search(message, result.stderr)
    assert set(Path().iterdir()) == before
