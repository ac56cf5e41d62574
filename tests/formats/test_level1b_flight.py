"""The Level-1B readers on JPL's files."""

from datetime import date

import numpy as np
import pytest
from formats.samples import assert_same

from thermodens.datatypes.gpstime import day_start
from thermodens.formats import level1b
from thermodens.formats.day import DayRequest, read_day
from thermodens.formats.records import open_level1
from thermodens.formats.series import Notes

TWINS_DAY, WHOLE_DAY, FOLLOW_ON_DAY = date(2003, 9, 14), date(2014, 1, 15), date(2023, 6, 1)
PRODUCTS = ("orbit", "attitude", "accelerations", "firings", "mass", "temperature")


def grace(flight_data, day, satellite, pattern="*.dat"):
    paths = sorted((flight_data / "grace" / str(day)).glob(pattern))
    return read_day(paths, day, DayRequest(satellite, temperature=True))


def follow_on(flight_data, folder, satellite):
    since = date(2018, 6, 21) if satellite == "D" else None
    request = DayRequest(satellite, dry_mass=569.951, transplanted_from=since, temperature=True)
    return read_day(sorted((flight_data / "grace-fo" / folder).iterdir()), FOLLOW_ON_DAY, request)


@pytest.mark.parametrize("satellite", "AB")
@pytest.mark.parametrize("product", PRODUCTS)
def test_binary_and_ascii_twins_read_alike(flight_data, satellite, product):
    binary, text = (grace(flight_data, TWINS_DAY, satellite, p) for p in ("*.dat", "*.asc"))
    assert binary.problems == text.problems == ()
    assert len(getattr(binary, product).gps_time) >= 9
    # The text has sixteen digits, and ten of the single-precision temperatures.
    rtol = 2e-11 if product == "temperature" else 1e-15
    assert_same(getattr(binary, product), getattr(text, product), rtol)
    np.testing.assert_array_equal(
        getattr(binary, product).gps_time, getattr(text, product).gps_time
    )


@pytest.mark.parametrize(
    ("satellite", "polynomial", "expected"),
    [
        ("A", (1.8661e-10, 3.7589e-09, -1.2067e-06), 39e-9),
        ("B", (1.3180e-10, 3.1492e-09, -5.9029e-07), -35e-9),
    ],
)
def test_calabias_biases_give_the_drag_of_a_leader_and_a_trailer(
    flight_data, satellite, polynomial, expected
):
    # Calabia (2017), table 3.2; the argument is (MJD - 55555) / 100.
    bias = np.polyval(polynomial, (52896 - 55555) / 100)
    raw = grace(flight_data, TWINS_DAY, satellite).accelerations.acceleration_body
    assert raw[:, 0].mean() + bias == pytest.approx(expected, abs=0.5e-9)


@pytest.mark.parametrize(
    ("satellite", "firings", "mass", "longest_gap"),
    [("A", 1277, 465.24, 265), ("B", 2533, 466.70, 40)],
)
def test_a_whole_day(flight_data, satellite, firings, mass, longest_gap):
    day = grace(flight_data, WHOLE_DAY, satellite)
    assert day.accelerations is None
    assert not day.simulated
    assert np.isin(day_start(WHOLE_DAY) + np.arange(0, 86400, 5), day.orbit.gps_time).all()
    assert len(day.firings.gps_time) == firings
    assert 0.02 < np.median(day.firings.attitude_control_duration) < 1
    assert not day.firings.orbit_control_duration.any()
    # B's two totals differ by kilograms, so mixing them would show here.
    np.testing.assert_allclose(day.mass.value, mass, atol=0.02)
    assert np.diff(day.attitude.gps_time).max() == longest_gap
    quaternion = day.attitude.quaternion_body_to_gcrs
    assert np.sum(quaternion[1:] * quaternion[:-1], axis=1).min() > 0.98


def test_temperatures_are_plausible_and_alike_on_both_satellites(flight_data):
    a, b = (grace(flight_data, TWINS_DAY, name).temperature.value for name in "AB")
    np.testing.assert_allclose(np.concatenate([a, b]), 300.05, atol=0.1)  # under thermal control
    c, d = (follow_on(flight_data, "2023-06-01", name).temperature.value for name in "CD")
    np.testing.assert_allclose(np.concatenate([c, d]), 295, atol=1)
    late = grace(flight_data, WHOLE_DAY, "B").temperature.value
    assert len(late) > 1400
    np.testing.assert_allclose(late, 288.85, atol=0.1)


def test_a_temperature_below_the_sensors_scale_is_not_passed_on(flight_data):
    day = grace(flight_data, WHOLE_DAY, "A")
    assert day.temperature is None
    assert day.problems == (
        "AHK1B_2014-01-15_A_02.dat shows the temperature stuck at 0 °C, the bottom of its scale.",
    )


@pytest.mark.parametrize("satellite", "CD")
def test_the_mac_tarball_reads_as_its_loose_files(flight_data, satellite):
    loose = follow_on(flight_data, "2023-06-01", satellite)
    assert_same(follow_on(flight_data, "tarball", satellite), loose)
    assert loose.accelerations.transplanted == (satellite == "D")
    assert len(loose.inputs) == 6
    assert (
        f"ACT1B_2023-06-01_{satellite}_04.txt holds 100 of the 86400 records that its header "
        "declares." in loose.problems
    )


def test_follow_on_values_are_those_in_the_files(flight_data):
    day = follow_on(flight_data, "2023-06-01", "C")
    np.testing.assert_array_equal(day.orbit.gps_time, 738849600 + np.arange(0, 100, 5))
    np.testing.assert_array_equal(day.accelerations.gps_time, 738849600 + np.arange(100))
    np.testing.assert_allclose(day.orbit.position_itrs[0], [562516.693, -2051148.109, -6546817.761])
    np.testing.assert_allclose(day.orbit.velocity_itrs[0], [-1636.58496, 7025.55792, -2348.30462])
    assert day.accelerations.acceleration_body[0, 1] == -1.064874232988739e-05
    assert day.attitude.quaternion_body_to_gcrs[0, 0] == pytest.approx(0.07816222822585139)
    assert day.mass.value[0] == pytest.approx(569.951 + 13.43510676 + 13.45650042)
    assert day.firings.gps_time[0] == pytest.approx(738849620.083329, abs=1e-6)
    assert day.firings.attitude_control_duration[0] == 0.05


def test_the_quaternion_turns_the_bodys_z_axis_to_the_nadir(flight_data):
    path = flight_data / "grace-fo" / "2023-06-01" / "GNI1B_2023-06-01_C_04.txt"
    _, position, _ = level1b.read_inertial_orbit(open_level1(Notes(path.name), path.read_bytes()))
    w, i, j, k = follow_on(flight_data, "2023-06-01", "C").attitude.quaternion_body_to_gcrs.T
    z = np.column_stack([2 * (i * k + w * j), 2 * (j * k - w * i), 1 - 2 * (i * i + j * j)])
    cosine = -np.sum(z * position, axis=1) / np.linalg.norm(position, axis=1)
    assert cosine.min() > np.cos(np.radians(2))


def test_a_file_without_records_gives_a_reason(flight_data):
    paths = list((flight_data / "grace-fo" / "empty").iterdir())
    day = read_day(paths, date(2024, 4, 1), DayRequest("D"))
    assert day.accelerations is None
    assert day.problems == ("ACT1B_2024-04-01_D_04.txt holds no records.",)
