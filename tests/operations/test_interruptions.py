"""Killed runs, runs that overlap, and a full disk."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from command import THERMODENS
from loopback import Loopback, Stall
from operations.missions import Site, assert_same_values, needs, products, serve

from thermodens.cli.exit_codes import ExitCode
from thermodens.products.netcdf import read_product


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    return Site(tmp_path_factory.mktemp("undisturbed"), 2).build()


@pytest.fixture
def server(tmp_path):
    with Loopback(tmp_path / "server") as server:
        yield server


@contextmanager
def running(site):
    """The command in a process group of its own, of which nothing outlives the test."""
    command = [THERMODENS, *site.words("run", "--cores", "2")]
    with (site.folder / "output.txt").open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, start_new_session=True)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def wait_for(site, process, pattern):
    """Return as soon as a file appears in the working folder."""
    deadline = time.monotonic() + 300
    while not any(site.work.glob(pattern)):
        assert process.poll() is None, pattern + (site.folder / "output.txt").read_text()
        assert time.monotonic() < deadline
        time.sleep(0.001)


def assert_nothing_half_written(work):
    names = [path.name for path in work.rglob("*")]
    assert not [name for name in names if name.endswith((".writing", ".part", ".part.json"))]


# When to kill, and whether the whole process group or the command alone.
MOMENTS = [
    (".thermodens/lock", True),
    (".thermodens/config.json", False),
    ("raw/grace-rl02/*/*.part.json", True),
    ("logs/models/*.log", False),
    ("results/level1b/*/*/.*.writing", True),
    ("logs/orbit_acceleration/*/*/*.log", False),
    ("results/orbit_acceleration/*/*/.*.writing", True),
    ("results/calibration/*/*/*.nc", False),
    ("logs/retrieval/*/*/*.log", True),
    ("results/density/*/*/.*.writing", True),
]


def test_a_run_killed_at_ten_moments_ends_with_the_same_values(undisturbed, server, tmp_path):
    site = serve(Site(tmp_path, 2), server)
    server.fail("2014-03-01", Stall(100_000))
    with ExitStack() as orphans:
        for pattern, whole_group in MOMENTS:
            process = orphans.enter_context(running(site))  # jobs may go on beside the next run
            wait_for(site, process, pattern)
            (os.killpg if whole_group else os.kill)(process.pid, signal.SIGKILL)
            assert process.wait() == -signal.SIGKILL
            for path in products(site.work).values():
                read_product(path)
        site.run()
    assert_same_values(site.work, undisturbed.work)
    assert_nothing_half_written(site.work)
    assert not site.run().written


def test_a_second_run_steps_back_and_the_first_can_be_stopped(server, tmp_path):
    site = serve(Site(tmp_path, 1), server)
    site.config["download"] |= {"timeout": 600}
    server.fail("2014-03-01", Stall(1000))
    with running(site) as first:
        wait_for(site, first, "raw/grace-rl02/*/*.part.json")
        second = site.run(command="update", expect=ExitCode.BUSY)
        assert second.stderr == f"thermodens: Another run is at work in {site.work}.\n"
        assert [row["state"] for row in site.status().values()] == ["pending"]

        family = psutil.Process(first.pid).children(recursive=True)
        os.killpg(first.pid, signal.SIGINT)  # as Ctrl-C does
        assert first.wait(120) == ExitCode.INTERRUPTED
        assert not psutil.wait_procs(family, 30)[1]
    assert "Traceback" not in (site.folder / "output.txt").read_text()


def test_sigterm_lets_the_running_jobs_end_and_starts_no_others(tmp_path):
    site = Site(tmp_path, 2)
    with running(site) as process:
        wait_for(site, process, "logs/level1b/*/*/*.log")
        family = psutil.Process(process.pid).children(recursive=True)
        process.terminate()
        assert process.wait(120) == ExitCode.INTERRUPTED
        assert not any(member.is_running() for member in family)
    assert {stage for stage, _ in products(site.work)} == {"level1b"}
    assert_nothing_half_written(site.work)


@pytest.fixture
def small_disk(tmp_path):
    """A 40 MB disk in its own mount namespace: its path there and here, and the command there."""
    disk = tmp_path / "disk"
    disk.mkdir()
    needs(sys.platform == "linux" and os.geteuid() == 0, "root on Linux, to mount a small disk")
    hold = 'mount -t tmpfs -o size=40m none "$0" && echo mounted && read never'
    command = ["unshare", "--mount", "sh", "-c", hold, disk]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        needs(holder.stdout.readline(), "permission to mount a small disk")
        enter = ["nsenter", "--mount", "--target", str(holder.pid), THERMODENS]
        yield disk, Path(f"/proc/{holder.pid}/root{disk}"), enter


def test_a_full_disk_is_named_and_loses_nothing(undisturbed, small_disk, tmp_path):
    disk, seen, enter = small_disk
    site = undisturbed.copy(tmp_path)
    shutil.copytree(site.work, seen / "work")
    site.work = disk / "work"
    expected = undisturbed.copy(tmp_path / "roomy")
    site.config["radiation"] = expected.config["radiation"] = {"thermal_emission": False}
    expected.build()

    def run():
        return subprocess.run([*enter, *site.words("run")], capture_output=True, text=True)

    def fill():
        with suppress(OSError), (seen / "filler").open("ab", buffering=0) as filler:
            while True:
                filler.write(bytes(4096))

    def assert_refused(code, message):
        assert code == ExitCode.DISK_FULL, message
        assert "disk is full" in message and "Traceback" not in message
        assert len(message.splitlines()) <= 3
        assert_same_values(seen / "work", undisturbed.work, ["density"])
        (seen / "filler").unlink()

    fill()
    refused = run()
    assert_refused(refused.returncode, refused.stderr)

    # Now while the new density is being made, when Snakemake would have deleted the old one.
    command = [*enter, *site.words("run", "--cores", "1")]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while not any(seen.glob("work/.snakemake/scripts/*normalize_density.py")):
            assert process.poll() is None
            time.sleep(0.001)
        fill()
        message = process.communicate()[1]
    assert_refused(process.returncode, message)

    assert run().returncode == 0
    assert_same_values(seen / "work", expected.work)
    assert_nothing_half_written(seen / "work")
