"""The `scale` and `compare-calibrations` targets, through the command."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
import yaml
from calibration.trials import NANO, with_x_scale
from command import thermodens, write_config
from conformance import assert_conforms
from inprocess import real_config

from thermodens.products.netcdf import read_product
from thermodens.products.paths import SCALE_LINES, daily_path
from thermodens.simulate.cases import SOLAR_MAXIMUM, realistic_day
from thermodens.simulate.mission import write_mission

STUDIES = ("scale", "calibration_comparison")


def test_both_studies_skip_bad_days_and_redo_only_what_is_new(tmp_path):
    craft = replace(with_x_scale(0.90), outage=(86400.0, 2 * 86400.0 - 600))
    scenario = replace(realistic_day(SOLAR_MAXIMUM, 21, craft), days=3)
    config = yaml.safe_load(write_mission(tmp_path, scenario).read_text())
    days = [scenario.start + timedelta(days=n) for n in range(4)]  # the last is not in the archive
    summaries = {SCALE_LINES, "results/scale/scale.nc"} | {
        f"results/calibration_comparison/grace-a.{ending}" for ending in ("nc", "png")
    }

    def stamps():
        files = (path for path in (tmp_path / "results").rglob("*") if path.is_file())
        return {str(path.relative_to(tmp_path)): path.stat().st_mtime_ns for path in files}

    def run(*targets, **changes):
        """What is printed, and the files that were written."""
        before, path = stamps(), write_config(tmp_path / "config.yaml", config | changes)
        printed = thermodens("run", path, "--cores", "1", *targets, cwd=tmp_path).stdout
        return printed, {name for name, stamp in stamps().items() if before.get(name) != stamp}

    both = ("scale", "compare-calibrations")
    run(*both, end=days[1], calibration={})
    assert not run(*both, end=days[1], calibration={})[1]
    printed, written = run(*both, end=days[3], calibration={})
    assert summaries < written
    assert all(str(days[2]) in name or str(days[3]) in name for name in written - summaries)

    lost = daily_path("scale", "grace-a", days[0])
    (tmp_path / lost).unlink()
    assert run("scale", end=days[3], calibration={})[1] - summaries == {lost}

    lines = (tmp_path / SCALE_LINES).read_text()
    assert lines in printed
    assert "SIMULATED" in lines and "2 of 4 days are unusable" in lines
    assert "z: not determined" in lines
    pasted = yaml.safe_load(lines)
    assert pasted["calibration"]["scale"]["grace-a"] == [
        pytest.approx(0.9, abs=0.005),
        0.9797,
        0.9485,
    ]
    assert run("scale", end=days[3], **pasted)[1] <= summaries  # pasting outdates no day

    table = read_product(tmp_path / "results/calibration_comparison/grace-a.nc")
    assert table.simulated and table.attributes["days_left_out"] == 2
    assert list(table["method_name"]) == ["median", "gls", "dynamic", "empirical"]
    # The published scale is held, 7 % off. That leaves a median less sure than a mean.
    assert np.abs(table["bias"][:, 2, 0] - table["bias"][:, 1, 0]).max() < 3 * NANO
    assert table["mean_density"][:, 1] / table["mean_density_model"] == pytest.approx(1.2, abs=0.05)
    assert table["mean_density"][:, 3] / table["mean_density_model"] == pytest.approx(1.0, abs=0.05)
    daily = [daily_path(stage, "grace-a", day) for stage in STUDIES for day in days[:2]]
    for name in [*daily, *(name for name in summaries if name.endswith(".nc"))]:
        assert_conforms(tmp_path / name, tmp_path)


def test_a_satellite_without_an_accelerometer(flight_data, tmp_path):
    config = real_config(flight_data, "swarm", ["swarm-a"], "2018-10-03")
    config["orbit_acceleration"] = {"gravity_degree": 20, "ocean_tide_degree": 4}
    path = write_config(tmp_path / "config.yaml", config)
    done = thermodens("run", path, "--cores", "1", "scale", "compare-calibrations", cwd=tmp_path)
    assert "None of the satellites has an accelerometer" in done.stdout
    assert not read_product(tmp_path / "results/calibration_comparison/swarm-a.nc").usable
