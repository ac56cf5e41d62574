"""CHAMP's accelerometer format. These files are made here: no real one has been tried."""

import numpy as np
import pytest
from formats.samples import DAY, MIDNIGHT, champ, circular_orbit, sp3, write, zipped
from scipy.spatial.transform import Rotation

from thermodens.errors import FormatError
from thermodens.formats.champ import read_champ
from thermodens.formats.day import DayRequest, read_day
from thermodens.formats.series import Notes

SECONDS = np.r_[0:60:10]


def read(content):
    notes = Notes("FILE")
    return read_champ(notes, content.encode()), notes.problems


def flight_attitude():
    """Forward and nadir-pointing on the test orbit, as SciPy's body-to-inertial rotation."""
    position, velocity = circular_orbit(SECONDS, earth_rate=0)
    x, z = (v / np.linalg.norm(v, axis=1)[:, None] for v in (velocity, -position))
    sidereal_angle = Rotation.from_euler("z", 100.0, degrees=True)  # at the start of 2008
    return sidereal_angle * Rotation.from_matrix(np.stack([x, np.cross(z, x), z], axis=2))


def read_with_orbit(folder, attitude):
    name = "CH-OG-2-ACC+2008_001_00.9"
    paths = [
        write(folder, f"{name}.zip", zipped({f"{name}.dat": champ(attitude.as_quat())})),
        write(folder, "orbit.sp3", sp3(SECONDS).replace("L99", "L06")),
    ]
    return read_day(paths, DAY, DayRequest(sp3_id="L06"))


def test_corrections_calibration_units_and_axes():
    found, problems = read(champ())
    assert problems == []
    np.testing.assert_array_equal(found.accelerations.gps_time, MIDNIGHT + SECONDS)
    # In mm/s², (acl + corrections - k0) k1 is (0.0001, -0.0004, 0.00018); the body has (y, -z, -x).
    np.testing.assert_allclose(found.accelerations.acceleration_body, [[-4e-7, -1.8e-7, -1e-7]] * 6)


def test_what_is_flagged_as_applied_is_not_applied_again():
    found, _ = read(champ(applied=1))
    np.testing.assert_allclose(found.accelerations.acceleration_body[0], [1.5e-6, 2e-7, -1.03e-5])


def test_firings_mass_and_utc():
    found, _ = read(champ(system="utc"))
    assert (found.firings.gps_time - MIDNIGHT).tolist() == [24, 44]
    assert found.firings.attitude_control_duration.tolist() == [0.25, 0]
    assert found.firings.orbit_control_duration.tolist() == [0, 0.75]
    assert found.mass.value.tolist() == [507.25]


@pytest.mark.parametrize(
    ("old", "new"),
    [("acc  2 0 -0.0002000000", "xxx"), ("  0.0015000000", "*" * 14)],
    ids=["lost correction", "overflow"],
)
def test_an_incomplete_epoch_is_left_out(old, new):
    found, problems = read(champ().replace(old, new, 1))
    np.testing.assert_array_equal(found.accelerations.gps_time, MIDNIGHT + SECONDS[1:])
    assert problems[0].startswith("FILE has 1 record")


def test_a_cut_file_loses_its_last_epoch():
    found, problems = read(champ()[:-100])
    assert len(found.accelerations.gps_time) == 5
    assert "cut short" in problems[0]


def test_another_file_is_refused():
    with pytest.raises(FormatError, match="no CHAMP accelerometer or attitude records"):
        read(sp3(SECONDS))


def test_a_day_with_its_orbit(tmp_path):
    day = read_with_orbit(tmp_path, flight_attitude())
    assert (day.problems, len(day.inputs)) == ((), 2)
    found = Rotation.from_quat(day.attitude.quaternion_body_to_gcrs, scalar_first=True)
    assert (found * flight_attitude().inv()).magnitude().max() < 1e-9


def test_an_attitude_in_the_opposite_sense_is_not_used(tmp_path):
    day = read_with_orbit(tmp_path, flight_attitude().inv())
    assert day.attitude is None
    assert "from the nadir" in day.problems[0]
