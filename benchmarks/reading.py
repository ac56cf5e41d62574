"""CPU time to read one satellite-day: GRACE-FO's 1 Hz text beside GRACE's binary."""

import io
import multiprocessing
import tarfile
import tempfile
import time
from pathlib import Path

import numpy as np

from thermodens.formats import text
from thermodens.formats.day import DayRequest, read_day
from thermodens.simulate.mission import write_mission
from thermodens.simulate.scenario import GRACE_A, GRACE_B, GRACE_FO_C, GRACE_FO_D, Scenario

# A whole noLRI tarball, unpacked: the record counts and line lengths of 2023-06-01's members.
REAL_SIZE = 706_000_000
REPEATS = 5


def pad(source: Path, target: Path) -> None:
    """Copy a tarball behind enough unwanted members, like IMU1B, to reach the real size."""
    angles = np.random.default_rng(1).normal(size=100_000).cumsum() * 1e-3
    rows = (
        f"{738849600 + i // 24} {i // 3 % 8 * 125000} G C {i % 3} {angle:.16g}  00000000\n"
        for i, angle in enumerate(angles)
    )
    filler = "".join(rows).encode()
    with tarfile.open(source) as small, tarfile.open(target, "w:gz", compresslevel=4) as large:
        for number in range((REAL_SIZE - sum(entry.size for entry in small)) // len(filler)):
            entry = tarfile.TarInfo(f"IMU1B_{number}.txt")
            entry.size = len(filler)
            large.addfile(entry, io.BytesIO(filler))
        for entry in small:
            large.addfile(entry, small.extractfile(entry))


def cpu_seconds(path: Path, satellite: str) -> float:
    """Of one reading."""
    start = time.process_time()
    day = read_day([path], Scenario.start, DayRequest(satellite, dry_mass=570.0))
    seconds = time.process_time() - start
    assert day.orbit and day.attitude and day.accelerations and not day.problems
    return seconds


def main() -> None:
    """Print the median of a few readings, each in a new process, as in a job."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_mission(folder, Scenario((GRACE_A, GRACE_B, GRACE_FO_C, GRACE_FO_D)))
        grace, follow_on = (next(folder.rglob(pattern)) for pattern in ("*.tar.gz", "*.tgz"))
        pad(follow_on, folder / "padded.tgz")
        print(f"| Simulated tarball | MB | CPU s, with {text.GzipFile.__module__} |\n|---|---|---|")
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            for label, path, satellite in (
                ("GRACE A and B", grace, "A"),
                ("GRACE-FO C and D", follow_on, "C"),
                ("The same, padded to a real day's size", folder / "padded.tgz", "C"),
            ):
                seconds = [pool.apply(cpu_seconds, (path, satellite)) for _ in range(REPEATS)]
                print(f"| {label} | {path.stat().st_size / 1e6:.0f} | {np.median(seconds):.2f} |")


if __name__ == "__main__":
    main()
