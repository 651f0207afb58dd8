"""What a second run keeps, does again, and refuses."""

import json
import os
from contextlib import ExitStack

import pytest
from helpers.fleets import alone, fleet, many, read_results, sizes, write_values

import pysizing as ps
from pysizing.bills import reading
from pysizing.fleet import journal

pytestmark = pytest.mark.usefixtures("folder")


def reused(words=""):
    result = fleet(f"homes.csv --out out.csv --json {words}")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)["reused"]


def refusal():
    result = fleet("homes.csv --out out.csv")
    assert result.exit_code == 2
    return result.stderr


def test_a_second_run_has_nothing_to_do_whatever_its_workers(folder):
    assert reused() == 0
    before = [(folder / name).read_bytes() for name in ("out.csv", "out.csv.state")]
    assert reused("--n-jobs 2 --threads 3") == 3
    assert [(folder / name).read_bytes() for name in ("out.csv", "out.csv.state")] == before


@pytest.mark.parametrize(
    "words", ["--limit 0.1", "--pv-per-kw 900", "--kwp 2", "--min-soc 0.2", "--method snc"]
)
def test_other_settings_reuse_nothing_and_lose_nothing(folder, words):
    reused()
    first = (folder / "out.csv").read_bytes()
    assert "have changed: 3" in fleet(f"homes.csv --out out.csv {words}").stderr
    fleet(f"homes.csv --out fresh.csv {words}")
    assert (folder / "out.csv").read_bytes() == (folder / "fresh.csv").read_bytes() != first
    assert reused() == 3
    assert (folder / "out.csv").read_bytes() == first


def test_another_version_reuses_nothing(monkeypatch):
    reused()
    monkeypatch.setattr(ps, "__version__", "9.9")
    assert reused() == 0


@pytest.mark.parametrize("kind", [0, 1])
def test_a_changed_file_is_noticed_though_its_size_and_date_are_the_same(folder, homes, kind):
    reused()
    path, traces = folder / f"h1-{('load', 'solar')[kind]}.txt", list(homes["h1"])
    before, traces[kind] = path.stat(), traces[kind][::-1]
    write_values(path, traces[kind])
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size
    assert reused() == 2
    assert sizes(read_results("out.csv"))[1] == alone(*traces) != alone(*homes["h1"])


def test_homes_may_be_added_removed_reordered_and_overridden(folder):
    reused()
    (folder / "homes.csv").write_text(
        "home,load,solar,limit\nnew,h0-load.txt,h1-solar.txt\nh2,h2-load.txt,h2-solar.txt\n"
        "h1,h1-load.txt,h1-solar.txt,0.2\n"
    )
    assert reused() == 1
    assert sizes(read_results("out.csv")) == sizes(many("homes.csv"))


def test_arrays_are_noticed_too(homes, capsys):
    many(homes, out="out.parquet")
    changed = {**homes, "h1": (2 * homes["h1"][0], homes["h1"][1])}
    assert sizes(many(changed, out="out.parquet", progress=True)) == sizes(many(changed))
    assert "2 of 3" in capsys.readouterr().err


def test_a_file_that_changes_during_the_run_is_an_error_and_is_tried_again(homes, monkeypatch):
    reader = reading.read_as

    def changing(kind, path, **options):
        if path.endswith("h1-load.txt"):
            write_values(path, 2 * homes["h1"][0])
        return reader(kind, path, **options)

    with monkeypatch.context() as patch:
        patch.setattr(reading, "read_as", changing)
        reused()
    assert "changed during the run" in read_results("out.csv").message[1]
    write_values("h1-load.txt", homes["h1"][0])
    assert reused() == 2
    assert sizes(read_results("out.csv"))[1] == alone(*homes["h1"])


def test_a_state_torn_anywhere_costs_only_the_torn_homes(folder):
    reused()
    out, state = folder / "out.csv", folder / "out.csv.state"
    table, whole = out.read_bytes(), state.read_bytes()
    ends = [i + 1 for i, byte in enumerate(whole) if byte == ord("\n")]
    for length in [0, 9, *(end + offset for end in ends[:4] for offset in (-1, 0, 12))]:
        out.unlink()
        state.write_bytes(whole[:length])
        assert reused() == sum(end <= length for end in ends[1:4])
        assert (out.read_bytes(), state.read_bytes()) == (table, whole)


def test_a_damaged_record_is_not_believed(folder):
    reused()
    table, state = (folder / "out.csv").read_bytes(), folder / "out.csv.state"
    state.write_bytes(state.read_bytes().replace(b'"pv_kw":', b'"pv_kw":1', 1))
    assert reused() == 2
    assert (folder / "out.csv").read_bytes() == table


@pytest.mark.parametrize("after_a_run", [False, True])
def test_a_file_that_is_not_ours_is_left_alone(folder, after_a_run):
    if after_a_run:
        reused()
    with (folder / "out.csv").open("a") as file:
        file.write("my own remarks\n")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert "Move or delete it" in refusal()
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_file_that_appears_during_the_run_is_left_alone(folder, monkeypatch):
    reader = reading.read_as
    with monkeypatch.context() as patch:
        patch.setattr(
            reading,
            "read_as",
            lambda *a, **k: (folder / "out.csv").write_text("mine") and reader(*a, **k),
        )
        assert "Move or delete it" in refusal()
    assert (folder / "out.csv").read_text() == "mine"
    (folder / "out.csv").unlink()
    assert reused() == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [("my notes", "some other file"), ("pysizing fleet state, version 12\n", "version 12")],
)
def test_a_state_that_is_not_ours_is_left_alone(folder, content, message):
    (folder / "out.csv.state").write_text(content)
    assert message in refusal()
    assert (folder / "out.csv.state").read_text() == content


def test_a_second_run_on_the_same_output_is_refused(folder):
    with ExitStack() as stack:
        stack.enter_context(journal.open_journal(folder / "out.csv"))
        assert "Another run is writing" in refusal()
    assert reused() == 0
