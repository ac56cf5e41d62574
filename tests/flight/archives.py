"""GRACE A's real day in a folder of its own, with made-up AOD1B files beside it."""

import gzip

from formats.samples import aod1b


def grace_a_archive(flight_data, folder, c20=None):
    """Without `c20` it has no AOD1B."""
    folder.mkdir()
    for path in (flight_data / "grace" / "2014-01-15").glob("*_A_*"):
        (folder / path.name).symlink_to(path)
    if c20 is not None:
        for day in ("2014-01-15", "2014-01-16"):
            (folder / f"AOD1B_{day}_X_06.asc.gz").write_bytes(_zonal_file(day, c20))
    return folder


def _zonal_file(day, c20):
    """The sample file, with only a constant C20 in it."""
    lines = aod1b(degree=2).replace("2008-01-01", day).splitlines()
    for i, line in enumerate(lines):
        if line.startswith("  "):
            n, m = map(int, line.split()[:2])
            lines[i] = f"{n:3} {m:3} {c20 * ((n, m) == (2, 0)):15.8E} {0:15.8E}"
    return gzip.compress("\n".join([*lines, ""]).encode())
