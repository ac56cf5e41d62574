"""SP3 orbits, single and spliced."""

import gzip
from datetime import date, datetime

import numpy as np
import pytest
from formats.samples import DAY, MIDNIGHT, assert_same, circular_orbit, sp3, write, zipped

from thermodens.datatypes.gpstime import day_start
from thermodens.errors import FormatError
from thermodens.formats.day import DayRequest, read_day
from thermodens.formats.series import Notes
from thermodens.formats.sp3 import read_sp3

SECONDS = np.r_[0:100:10]


def read(content):
    notes = Notes("FILE")
    return read_sp3(notes, content.encode(), "L99"), notes.problems


def day_of(folder, files):
    paths = [write(folder, name, content) for name, content in files.items()]
    return read_day(paths, DAY, DayRequest(sp3_id="L99"))


def edited(content, start, index, change):
    """The text with one of the lines that begin with `start` changed."""
    lines = content.split("\n")
    row = [i for i, line in enumerate(lines) if line.startswith(start)][index]
    lines[row] = change(lines[row])
    return "\n".join(lines)


def assert_is_orbit(orbit, seconds, decimals=6):
    position, velocity = circular_orbit(seconds)
    np.testing.assert_allclose(orbit.gps_time - MIDNIGHT, seconds, rtol=0, atol=1e-7)
    np.testing.assert_allclose(orbit.position_itrs, position, rtol=0, atol=510 * 10.0**-decimals)
    np.testing.assert_allclose(orbit.velocity_itrs, velocity, rtol=0, atol=0.051 * 10.0**-decimals)


@pytest.mark.parametrize("version", "cd")
@pytest.mark.parametrize("step", [0.25, 1, 10, 30, 300, 900])
def test_any_sampling_and_fractional_epochs(version, step):
    seconds = 0.123456 + step * np.arange(20)
    orbit, problems = read(sp3(seconds, version=version))
    assert_is_orbit(orbit, seconds)
    assert problems == []


def test_seven_decimals_leave_no_blank_between_numbers():
    seconds = np.r_[0:6000:60]
    content = sp3(seconds, decimals=7)
    assert "VL99-" in content
    assert_is_orbit(read(content)[0], seconds, decimals=7)


def test_positions_alone():
    orbit, problems = read(sp3(SECONDS, unit=None))
    assert (orbit.velocity_itrs, problems) == (None, [])
    np.testing.assert_allclose(orbit.position_itrs, circular_orbit(SECONDS)[0], atol=1e-3)


def test_one_satellite_among_others_with_rows_missing():
    content = sp3(SECONDS, others=("G01", "L98"))
    for start, index in (("PL99", 3), ("VL99", 3), ("PG01", 5), ("VL99", 6)):
        content = edited(content, start, index, lambda line: "")
    assert_is_orbit(read(content)[0], np.delete(SECONDS, [3, 7]))


@pytest.mark.parametrize(
    ("start", "change"),
    [
        ("PL99", lambda line: "PL99" + "      0.000000" * 3 + line[46:]),
        ("PL99", lambda line: "PL99" + " 999999.999999" * 4),
        ("PL99", lambda line: "PL99" + "*" * 14 + line[18:]),
        ("PL99", lambda line: line[:40]),
        ("PL99", lambda line: f"{line:79}P"),
        ("VL99", lambda line: "VL99" + "      0.000000" * 3),
        ("*", lambda line: line.replace("2008  1", "2008 13")),
        ("*", lambda line: ""),
    ],
    ids=["zero", "nines", "overflow", "cut", "predicted", "zero velocity", "bad date", "no epoch"],
)
def test_a_bad_or_flagged_row_is_left_out(start, change):
    orbit, problems = read(edited(sp3(SECONDS), start, 4, change))
    assert_is_orbit(orbit, np.delete(SECONDS, 4))
    assert len(problems) == 1
    assert problems[0].startswith("FILE has 1 record")


def test_correlation_rows_and_clock_flags_change_nothing():
    content = edited(sp3(SECONDS), "PL99", 2, lambda line: f"{line:74}EP\nEP    55   55   55")
    assert_same(read(content)[0], read(sp3(SECONDS))[0])


def test_a_manoeuvre_flag_starts_an_arc():
    orbit, _ = read(edited(sp3(SECONDS), "PL99", 4, lambda line: f"{line:78}M"))
    assert orbit.arc.tolist() == [0] * 4 + [1] * 6


@pytest.mark.parametrize(
    ("system", "gps_minus_system"),
    {"GPS": 0, "GAL": 0, "QZS": 0, "IRN": 0, "BDT": 14, "TAI": -19, "UTC": 18, "GLO": 18}.items(),
)
def test_time_systems(system, gps_minus_system):
    orbit, _ = read(sp3(SECONDS, system=system, start=datetime(2020, 1, 1)))
    np.testing.assert_array_equal(orbit.gps_time, 631108800 + gps_minus_system + SECONDS)


def test_a_leap_second_in_utc_leaves_gps_time_even():
    content = sp3(np.r_[0:4], system="UTC")
    stamps = ["2016 12 31 23 59 59", "2016 12 31 23 59 60", "2017 1 1 0 0 0", "2017 1 1 0 0 1"]
    for index, stamp in enumerate(stamps):
        content = edited(content, "*", index, lambda line, stamp=stamp: f"*  {stamp}.00000000")
    assert (read(content)[0].gps_time - day_start(date(2017, 1, 1))).tolist() == [16, 17, 18, 19]


@pytest.mark.parametrize(("unit", "name"), [(1, "m/s"), (1000, "km/s")])
def test_velocities_in_another_unit_are_rescaled(unit, name):
    orbit, problems = read(sp3(SECONDS, unit=unit))
    np.testing.assert_allclose(orbit.velocity_itrs, circular_orbit(SECONDS)[1], atol=1e-3)
    assert f"velocities in {name} where" in problems[0]


def test_velocities_that_do_not_fit_the_positions_are_not_used():
    orbit, problems = read(sp3(SECONDS, unit=0.104))
    assert orbit.velocity_itrs is None
    assert "disagree with its positions" in problems[0]


def test_a_cut_file_gives_its_whole_epochs():
    orbit, problems = read(sp3(SECONDS)[:-30])
    assert_is_orbit(orbit, SECONDS[:-1])
    assert "no EOF line" in problems[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("#dV", "#aV", "version c or d"),
        ("IGS14", "J2000", "inertial frame J2000"),
        ("cc GPS", "cc TDB", "unknown time system 'TDB'"),
        ("L99", "L47", "no positions of satellite L99, only of L47"),
    ],
)
def test_an_unusable_file_is_refused_with_its_cause(old, new, cause):
    with pytest.raises(FormatError, match=f"^FILE .*{cause}"):
        read(sp3(SECONDS).replace(old, new))


@pytest.mark.parametrize(
    "files",
    [
        {"orbit.SP3.gz": gzip.compress(sp3(SECONDS).encode())},
        {"SW_OPER.ZIP": zipped({"SW_OPER.HDR": "<Header/>", "SW_OPER.sp3": sp3(SECONDS)})},
        {"SW_OPER.ZIP": zipped({"SW_OPER.HDR": "<Header/>", "SW_OPER.DBL": sp3(SECONDS)})},
        {"arc_v02.sp3": sp3(SECONDS + 1), "arc_v03.sp3": sp3(SECONDS)},
    ],
    ids=["gzip", "zip", "DBL in a zip", "newest version"],
)
def test_packings_and_versions(tmp_path, files):
    day = day_of(tmp_path, files)
    assert_is_orbit(day.orbit, SECONDS)
    assert day.problems == ()


def test_overlapping_arcs_meet_in_the_middle(tmp_path):
    arcs = {"b.sp3": np.r_[0:6001:60], "a.sp3": np.r_[3600:9001:60], "c.sp3": np.r_[600:1200:60]}
    day = day_of(tmp_path, {name: sp3(seconds) for name, seconds in arcs.items()})
    assert_is_orbit(day.orbit, np.r_[0:9001:60])
    np.testing.assert_array_equal(day.orbit.arc, day.orbit.gps_time >= MIDNIGHT + 4800)
    assert list(day.inputs) == ["a.sp3", "b.sp3"]


def test_a_hole_in_one_arc_is_filled_from_another(tmp_path):
    files = {"a.sp3": sp3(np.r_[0:3000:60, 4800:9000:60]), "b.sp3": sp3(np.r_[2400:6000:60])}
    orbit = day_of(tmp_path, files).orbit
    assert_is_orbit(orbit, np.r_[0:9000:60])
    assert np.unique(orbit.arc).tolist() == [0, 1, 2]


def test_a_neighbour_without_velocities_does_not_cost_the_day_its_own(tmp_path):
    day = day_of(tmp_path, {"a.sp3": sp3(SECONDS - 100, unit=None), "b.sp3": sp3(SECONDS)})
    assert_is_orbit(day.orbit, SECONDS)
    day = day_of(tmp_path, {"a.sp3": sp3(SECONDS + 100, unit=None), "b.sp3": sp3(SECONDS)})
    assert (len(day.orbit.gps_time), day.orbit.velocity_itrs) == (20, None)
    assert day.problems[0].startswith("a.sp3 has no velocities")


def test_swarm(flight_data):
    paths = sorted((flight_data / "swarm").iterdir())[:2]
    day = read_day(paths, date(2018, 10, 2), DayRequest(sp3_id="L47"))
    assert day.problems == ()
    seconds = day.orbit.gps_time - day_start(date(2018, 10, 2))
    np.testing.assert_array_equal(seconds, np.r_[0:87001:10])
    np.testing.assert_array_equal(day.orbit.arc, seconds >= 86400)
    first = [
        -5121244.1167,
        1309474.7195,
        4294291.6022,
        -4692.06444792,
        1127.7748881,
        -5921.10624562,
    ]
    state = np.append(day.orbit.position_itrs[0], day.orbit.velocity_itrs[0])
    np.testing.assert_allclose(state, first, rtol=1e-15)


def test_gfz_rapid_arcs_make_one_continuous_day(flight_data):
    paths = sorted((flight_data / "grace-fo" / "rso").iterdir())
    day = read_day(paths, date(2024, 2, 19), DayRequest(sp3_id="L65"))
    assert (day.problems, len(day.inputs)) == ((), 3)
    seconds = day.orbit.gps_time - day_start(date(2024, 2, 19))
    np.testing.assert_array_equal(seconds, np.r_[-600:87001:30])
    np.testing.assert_allclose(seconds[1:][np.diff(day.orbit.arc) > 0], [39600, 82800], atol=30)
    # Simpson's rule ties the velocities to the positions, also where two arcs meet.
    r, v = day.orbit.position_itrs, day.orbit.velocity_itrs
    assert np.abs(r[2:] - r[:-2] - 10 * (v[:-2] + 4 * v[1:-1] + v[2:])).max() < 0.1
