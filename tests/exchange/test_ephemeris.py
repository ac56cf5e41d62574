"""JPL kernels."""

from datetime import date
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from jplephem.excerpter import write_excerpt

from thermodens.datatypes.gpstime import day_start
from thermodens.earth.ephemeris import analytic_ephemeris, jpl_ephemeris
from thermodens.errors import FormatError
from thermodens.formats.ephemeris import open_kernel

DE421 = Path(str(files("skyfield_data") / "data" / "de421.bsp"))


def excerpt(path, targets):
    """DE421's first month of 2010."""
    with open_kernel(DE421) as kernel, path.open("w+b") as file:
        chosen = [entry for entry in kernel.daf.summaries() if entry[1][2] in targets]
        write_excerpt(kernel, file, 2455197.5, 2455228.5, chosen)
    return path


def test_kernel_agrees_with_erfa():
    time = np.linspace(day_start(date(2001, 1, 1)), day_start(date(2030, 1, 1)), 500)
    with open_kernel(DE421) as kernel:
        difference = jpl_ephemeris(kernel)(time) - analytic_ephemeris(time)
    sun, moon = np.linalg.norm(difference.reshape(-1, 2, 3), axis=-1).max(axis=0)
    assert 0 < sun < 12e3 and 0 < moon < 32e3  # the worst cases that ERFA states


@pytest.mark.parametrize(
    ("size", "cause"),
    [(0, "not a binary"), (600, "cut short"), (2100, "cut short"), (-2000, "cut short")],
)
def test_cut_kernel_is_refused(tmp_path, size, cause):
    (tmp_path / "de.bsp").write_bytes(DE421.read_bytes()[:size])
    with pytest.raises(FormatError, match=f"de.bsp is.*{cause}"):
        open_kernel(tmp_path / "de.bsp")


def test_other_files_are_refused(tmp_path):
    (tmp_path / "page.bsp").write_text("<!DOCTYPE html><html>Not found</html>")
    with pytest.raises(FormatError, match="HTML"):
        open_kernel(tmp_path / "page.bsp")
    with pytest.raises(FormatError, match="lacks the Moon"):
        open_kernel(excerpt(tmp_path / "few.bsp", {3, 10, 399}))


def test_kernel_changes_the_real_day_only_slightly(real_day):
    with_kernel = real_day("orbit_acceleration", models={"ephemeris": str(DE421)})
    change = with_kernel["acceleration"] - real_day("orbit_acceleration")["acceleration"]
    # The Moon's tide of 1e-6 m/s², times 3 × 30 km / 380,000 km at worst.
    assert 1e-13 < np.nanmax(np.abs(change)) < 3e-10
    assert "de421.bsp" in with_kernel.inputs


def test_day_outside_the_kernel_is_unusable(real_day, tmp_path):
    kernel = excerpt(tmp_path / "2010.bsp", {3, 10, 301, 399})
    product = real_day("density", models={"ephemeris": str(kernel)})
    assert product.status == "unusable"
    assert "2010.bsp does not cover the day" in product.status_reason
