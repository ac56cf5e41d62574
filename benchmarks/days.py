"""Whole satellite-days through the command, tarball to density, beside Orekit's forces alone."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

import yaml

from benchmarks.forces import FES2004, all_forces
from thermodens.products.netcdf import read_product
from thermodens.products.paths import product_days
from thermodens.simulate.mission import write_mission
from thermodens.simulate.scenario import GRACE_A, GRACE_B, GRACE_FO_C, GRACE_FO_D, Craft, Scenario

_DAYS = 20
# A child starts with its parent's peak memory on record, so a small process does the measuring.
_MEASURE = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)"""


@dataclass(frozen=True)
class Cost:
    """Of one run: seconds, the largest process's MB, and MB on disk per day."""

    cpu: float
    wall: float
    memory: float
    density_size: float
    intermediates_size: float


def main() -> None:
    """Simulate both missions, run them, and print the costs."""
    with TemporaryDirectory() as scratch:
        grace = _mission(Path(scratch, "grace"), (GRACE_A, GRACE_B), date(2014, 3, 1))
        follow_on = _mission(Path(scratch, "fo"), (GRACE_FO_C, GRACE_FO_D), date(2022, 3, 1))
        _run(grace, 1, 1)  # compiles the kernel, if this installation has not yet
        one, two = _run(grace, _DAYS, 1), _run(grace, _DAYS, 2)
        few, text = _run(grace, _DAYS // 10, 1), _run(follow_on, _DAYS, 1)
    orekit = all_forces()[1]

    print("| Work | Measured | Beside | Ratio |\n|---|---|---|---|")
    for work, ours, peer, theirs, unit in (
        ("A GRACE day, CPU", one.cpu / _DAYS, "Orekit's forces", orekit, "s"),
        ("A GRACE-FO day, CPU", text.cpu / _DAYS, "a GRACE day", one.cpu / _DAYS, "s"),
        (f"{_DAYS} days on 1 core, wall time", one.wall, "2 cores", two.wall, "s"),
        (f"{_DAYS} days, CPU", one.cpu, f"{_DAYS // 10} days", few.cpu, "s"),
        (f"{_DAYS} days, largest process", one.memory, f"{_DAYS // 10} days", few.memory, "MB"),
    ):
        print(f"| {work} | {ours:.1f} {unit} | {peer}: {theirs:.1f} {unit} | {ours / theirs:.2f} |")
    for name, cost in (("GRACE", one), ("GRACE-FO", text)):
        print(
            f"\n{name}: density {cost.density_size:.2f} MB and intermediates "
            f"{cost.intermediates_size:.1f} MB a day; largest process {cost.memory:.0f} MB."
        )


def _mission(folder: Path, twins: tuple[Craft, Craft], start: date) -> Path:
    """Both twins are in each tarball, as in the archive. The real tide model replaces the toy."""
    scenario = Scenario(twins, start, _DAYS, gravity_degree=180, firings_per_day=1300)
    path = write_mission(folder, scenario)
    config = yaml.safe_load(path.read_text())
    config["models"]["ocean_tide"] = str(FES2004)
    path.write_text(yaml.safe_dump(config | {"satellites": [twins[0].name]}))
    return path


def _run(path: Path, days: int, cores: int) -> Cost:
    config = yaml.safe_load(path.read_text())
    path.write_text(yaml.safe_dump(config | {"end": config["start"] + timedelta(days=days - 1)}))
    workdir = Path(mkdtemp(dir=path.parent))
    command = [Path(sys.executable).with_name("thermodens"), "run", path, "--workdir", workdir]
    began = time.monotonic()
    output = subprocess.check_output(
        [sys.executable, "-c", _MEASURE, *command, "--cores", str(cores)],
        preexec_fn=lambda: os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores]),
        env={key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"},
    )
    wall = time.monotonic() - began
    cpu, memory = map(float, output.split())

    files = product_days(workdir, config["satellites"][0]).values()
    if [read_product(file, ()).status for file in files] != ["ok"] * days:
        raise RuntimeError("Not every day was processed in full.")
    density = sum(file.stat().st_size for file in files) / 1e6 / days
    everything = sum(file.stat().st_size for file in workdir.glob("results/**/*.nc")) / 1e6 / days
    return Cost(cpu, wall, memory, density, everything - density)


if __name__ == "__main__":
    main()
