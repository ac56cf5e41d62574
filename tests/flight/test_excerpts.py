"""The short real excerpts: frames, and a status instead of a traceback."""

import shutil
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from astropy_iers_data import IERS_B_FILE
from command import thermodens, write_config
from conformance import assert_conforms
from inprocess import Pipeline, real_config

from thermodens.earth.orientation import earth_frame
from thermodens.formats.day import DayRequest, read_day
from thermodens.formats.earth_orientation import read_earth_orientation
from thermodens.numerics.vectors import norm
from thermodens.products.netcdf import read_product
from thermodens.products.paths import DAILY_STAGES, daily_path

DAY = date(2023, 6, 1)


@pytest.mark.parametrize("letter", "CD")
def test_gnv1b_rotates_to_gni1b(flight_data, letter):
    folder = flight_data / "grace-fo" / "2023-06-01"
    orbit = read_day(sorted(folder.iterdir()), DAY, DayRequest(letter)).orbit
    (inertial,) = folder.glob(f"GNI1B_*_{letter}_*")
    rows = inertial.read_text().split("# End of YAML header")[1].strip().splitlines()
    jpl = np.loadtxt(rows, usecols=(0, 3, 4, 5, 9, 10, 11))
    jpl = jpl[np.isin(jpl[:, 0], orbit.gps_time)]
    assert len(jpl) >= 20

    frame = earth_frame(orbit.gps_time, read_earth_orientation(Path(IERS_B_FILE)))
    position, velocity = frame.to_gcrs(orbit.position_itrs, orbit.velocity_itrs)
    errors = norm(position - jpl[:, 1:4]).max(), norm(velocity - jpl[:, 4:]).max()
    print(f"{letter}: {errors[0] * 100:.2f} cm, {errors[1]:.1e} m/s")
    assert errors[0] < 0.02
    assert errors[1] < 2e-5


def test_a_hundred_seconds_end_in_a_status_and_a_reason(flight_data, tmp_path):
    config = real_config(flight_data, "grace-fo/tarball", ["grace-fo-c"], DAY)
    done = thermodens("run", write_config(tmp_path / "config.yaml", config), "--workdir", tmp_path)
    assert "1 unusable" in done.stdout
    for stage in DAILY_STAGES:
        path = tmp_path / daily_path(stage, "grace-fo-c", DAY)
        assert read_product(path).status == "unusable"
        assert "the orbit covers only" in read_product(path).status_reason
        assert_conforms(path, tmp_path)


def test_an_empty_file_is_named(flight_data, tmp_path):
    archive = tmp_path / "archive"
    archive.mkdir()
    (empty,) = (flight_data / "grace-fo" / "empty").iterdir()
    _, day, letter, _ = empty.name.split("_")
    for path in (flight_data / "grace-fo" / "2023-06-01").glob(f"[GS]*_{letter}_*"):
        shutil.copy(path, archive / path.name.replace(str(DAY), day))
    shutil.copy(empty, archive)
    satellite = f"grace-fo-{letter.lower()}"
    config = real_config(flight_data, archive, [satellite], day)
    density = Pipeline(config, tmp_path).product("density", satellite)
    assert density.status == "unusable"
    assert empty.name in density.status_reason


def test_an_hour_at_one_state_a_minute_is_processed_or_says_why_not(flight_data, tmp_path):
    config = real_config(flight_data, "grace/2003-09-14", ["grace-a"], "2003-09-14")
    density = Pipeline(config, tmp_path).product("density", "grace-a")
    assert density.status == "partial"
    assert "the orbit data have gaps" in density.status_reason
    assert np.isnan(density["density_accelerometer"]).all()
    assert 0.3 < np.nanmean(density["density"] / density["density_model"]) < 1.5
