"""Real processes, really killed. Each test ends by comparing with an undisturbed run."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from helpers.fleets import (
    PATIENCE_SECONDS,
    QUICK_WORDS,
    Fatal,
    alone,
    fleet,
    many,
    saved_homes,
    sizes,
    some_homes,
    start,
    wait_until,
    write_manifest,
)

import pysizing as ps
from pysizing.fleet import backends

psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

HOMES = 240


@pytest.fixture(scope="module")
def manifest(tmp_path_factory):
    path = write_manifest(tmp_path_factory.mktemp("fleet"), some_homes(4))
    rows = (f"home {i},h{i % 4}-load.txt,h{i % 3}-solar.txt,{i / 1000}\n" for i in range(HOMES))
    path.write_text("home,load,solar,load_margin\n" + "".join(rows))
    return path


@pytest.fixture(scope="module")
def undisturbed(manifest):
    out = manifest.with_name("undisturbed.csv")
    assert f"{HOMES} ok" in fleet(f"{manifest} --out {out}").stdout
    return out.read_bytes()


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.csv"


@pytest.fixture
def launch():
    """Start processes, and end them and their children after the test."""
    started = []

    def launch(module, words, **options):
        started.append(start(module, words, **options))
        return started[-1]

    yield launch
    for process in started:
        if process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.communicate()


@pytest.fixture
def under_way(launch, manifest, out):
    """Start the command, and return it when it has saved some homes."""

    def under_way(words="--n-jobs 2"):
        run = launch("pysizing", f"fleet {manifest} --out {out} {QUICK_WORDS} {words}")
        wait_until(lambda: saved_homes(out) >= 20 or run.poll() is not None)
        assert run.poll() is None, run.communicate()
        return run

    return under_way


@pytest.fixture
def carry_on(manifest, out, undisturbed):
    def carry_on():
        assert not out.exists()
        summary = json.loads(fleet(f"{manifest} --out {out} --json").stdout)
        assert out.read_bytes() == undisturbed
        return summary["reused"]

    return carry_on


def workers_of(run):
    children = psutil.Process(run.pid).children()
    return [child for child in children if "LokyProcess" in " ".join(child.cmdline())]


def ended(run):
    """Wait for the run and for every worker, since they hold its pipes."""
    _, errors = run.communicate(timeout=PATIENCE_SECONDS)
    return run.returncode, errors


def test_ctrl_c(under_way, carry_on):
    run = under_way()
    os.killpg(run.pid, signal.SIGINT)
    status, errors = ended(run)
    assert status == 130
    assert "same command to carry on" in errors
    assert "Traceback" not in errors
    assert 20 <= carry_on() < HOMES


def test_ctrl_c_while_the_workers_start(launch, manifest, out):
    run = launch("pysizing", f"fleet {manifest} --out {out} {QUICK_WORDS} --n-jobs 2")
    wait_until(lambda: any(sum(each.cpu_times()[:2]) > 0.03 for each in workers_of(run)))
    os.killpg(run.pid, signal.SIGINT)
    status, errors = ended(run)
    assert status == 130
    assert "Traceback" not in errors


def test_kill_9_leaves_no_worker_and_no_lock(under_way, carry_on, manifest, out):
    run = under_way()
    run.send_signal(signal.SIGSTOP)
    assert "Another run is writing" in fleet(f"{manifest} --out {out}").stderr
    assert len(workers_of(run)) == 2
    run.kill()
    run.communicate(timeout=120)  # Left alone, a worker would idle for five minutes.
    assert 20 <= carry_on() < HOMES


def test_a_killed_worker_does_not_end_the_run(under_way, out, undisturbed):
    run = under_way()
    workers_of(run)[0].kill()
    assert saved_homes(out) < HOMES
    status, errors = ended(run)
    assert status == 0
    assert "A worker died" in errors
    assert out.read_bytes() == undisturbed


def test_a_home_that_always_kills_its_worker_is_a_row(homes):
    table = many({"fatal": (Fatal(), homes["h0"][1]), **homes}, n_jobs=2)
    assert table.status[0] == "error"
    assert "workers died" in table.message[0]
    assert sizes(table)[1:] == [alone(*traces) for traces in homes.values()]


def test_a_full_disk(launch, manifest, out, carry_on):
    """The system refuses to let any file grow, first during the run and then at its end."""
    import resource

    def run_with_room(size):
        run = launch(
            "pysizing",
            f"fleet {manifest} --out {out} {QUICK_WORDS} --n-jobs 2",
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        )
        status, errors = ended(run)
        assert status == 2
        assert "run the same command" in errors
        assert "Traceback" not in errors
        assert list(out.parent.iterdir()) == [Path(f"{out}.state")]

    run_with_room(15_000)
    assert 20 <= carry_on() < HOMES
    out.unlink()
    run_with_room(1000)
    assert carry_on() == HOMES


@pytest.fixture
def cluster(launch, tmp_path):
    """Start a scheduler and two workers on loopback. Returns its address and the processes."""
    pytest.importorskip("distributed")
    place = tmp_path / "dask"
    place.mkdir()
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": place}
    local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
    scheduler = launch("dask", f"scheduler {local} --port 0 --scheduler-file at.json", **options)
    file = place / "at.json"
    wait_until(lambda: file.exists() and file.read_text().endswith("}"))
    address = json.loads(file.read_text())["address"]
    words = f"worker {address} {local} --nthreads 1 --no-nanny --local-directory {place}"
    workers = [launch("dask", words, **options) for _ in range(2)]

    from distributed import Client

    with Client(address, timeout=PATIENCE_SECONDS) as client:
        client.wait_for_workers(2, timeout=PATIENCE_SECONDS)
    return address, scheduler, workers


def test_a_cluster(cluster, under_way, homes, manifest, out, undisturbed, monkeypatch):
    address, scheduler, workers = cluster
    on_it = {"scheduler": address, "n_jobs": -1}
    assert many(homes, **on_it).equals(many(homes))
    with monkeypatch.context() as patch, pytest.raises(ps.InputError, match="same version"):
        patch.setattr(ps, "__version__", "9.9")
        many(homes, **on_it)

    # The run is killed; its second try loses a worker, and ends all the same.
    run = under_way(f"--scheduler {address}")
    run.kill()
    ended(run)
    saved = saved_homes(out)
    run = under_way(f"--scheduler {address}")
    wait_until(lambda: saved_homes(out) > saved)
    workers[0].kill()
    assert saved_homes(out) < HOMES
    status, errors = ended(run)
    assert (status, out.read_bytes()) == (0, undisturbed)
    assert int(re.search(r"earlier runs: (\d+)", errors)[1]) >= 20

    # The scheduler is killed, and the run is finished without it.
    for path in (out, Path(f"{out}.state")):
        path.unlink()
    run = under_way(f"--scheduler {address}")
    scheduler.kill()
    status, errors = ended(run)
    assert status == 2
    assert "was lost" in errors
    assert "Traceback" not in errors
    assert "Kept from earlier runs" in fleet(f"{manifest} --out {out}").stderr
    assert out.read_bytes() == undisturbed

    monkeypatch.setattr(backends, "CONNECT_SECONDS", 0.2)
    with pytest.raises(ps.InputError, match="Cannot reach"):
        many(homes, **on_it)
