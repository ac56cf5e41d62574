"""The Level-1B readers on disordered and damaged records."""

import numpy as np
import pytest
from formats.samples import MIDNIGHT, acc1b, circular_orbit, gnv1b, mas1b, sca1b, thr1b

from thermodens.errors import FormatError
from thermodens.formats import level1b
from thermodens.formats.records import open_level1
from thermodens.formats.series import Notes

both = pytest.mark.parametrize("binary", [True, False], ids=["binary", "text"])


def read(reader, data, **options):
    notes = Notes("FILE")
    return reader(open_level1(notes, data, "A"), **options), notes.problems


@both
def test_epochs_are_sorted_and_the_first_of_a_repeated_one_is_kept(binary):
    linear = np.outer([1, 2, 3, 4, 5], [1e-7, 0, 0])
    series, problems = read(level1b.read_accelerations, acc1b([2, 0, 2, 1, 0], linear, binary))
    assert (series.gps_time - MIDNIGHT).tolist() == [0, 1, 2]
    np.testing.assert_array_equal(series.acceleration_body, linear[[1, 3, 0]])
    assert problems == []


@both
@pytest.mark.parametrize("value", [np.nan, np.inf, 9.99e32])
def test_non_finite_and_fill_values_are_dropped(binary, value):
    linear = np.full((4, 3), 1e-7)
    linear[2, 1] = value
    series, problems = read(level1b.read_accelerations, acc1b(range(4), linear, binary))
    assert (series.gps_time - MIDNIGHT).tolist() == [0, 1, 3]
    assert problems == ["FILE has 1 record with non-finite or impossible values, left out."]


@both
def test_only_the_voltage_flag_rejects_an_acceleration(binary):
    flags = ["10000000", "00000001", "00011000"]
    series, problems = read(level1b.read_accelerations, acc1b(range(3), None, binary, flags=flags))
    assert (series.gps_time - MIDNIGHT).tolist() == [0, 2]
    assert "proof-mass voltage" in problems[0]


@both
def test_quaternion_signs_become_continuous_and_gaps_stay(binary):
    seconds = np.r_[0:3000:5, 4200:7000:5]
    smooth = np.outer(np.cos(seconds / 1800), [1, 0, 0, 0])
    smooth += np.outer(np.sin(seconds / 1800), [0, 0.6, 0, 0.8])
    signs = np.random.default_rng(1).choice([-1, 1], (len(seconds), 1))
    attitude, _ = read(level1b.read_attitude, sca1b(seconds, smooth * signs, binary))
    np.testing.assert_array_equal(attitude.gps_time - MIDNIGHT, seconds)
    np.testing.assert_allclose(attitude.quaternion_body_to_gcrs, smooth, atol=1e-15)


@both
@pytest.mark.parametrize(
    ("seconds", "kept"),
    [
        (np.r_[3:40], np.r_[5:40:5]),
        (np.r_[40:0:-1, 1:40], np.r_[5:41:5]),
        (np.r_[2:40:5], np.r_[2:40:5]),
    ],
    ids=["1 Hz", "disordered 1 Hz", "5 s off the grid"],
)
def test_only_one_hertz_orbits_are_thinned(binary, seconds, kept):
    orbit, _ = read(level1b.read_orbit, gnv1b(seconds, binary))
    np.testing.assert_array_equal(orbit.gps_time - MIDNIGHT, kept)
    np.testing.assert_allclose(orbit.velocity_itrs, circular_orbit(kept)[1], rtol=1e-14)


def test_indented_lines_are_thinned_alike():
    data = gnv1b(np.r_[0:20], binary=False).replace(b"\n2524", b"\n \t2524")
    assert (read(level1b.read_orbit, data)[0].gps_time - MIDNIGHT).tolist() == [0, 5, 10, 15]


@both
@pytest.mark.parametrize("lost", [2, 5, 20])
def test_a_cut_record_is_left_out(binary, lost):
    series, problems = read(level1b.read_accelerations, acc1b(range(5), None, binary)[:-lost])
    assert len(series.gps_time) == 4
    assert problems == ["FILE ends in a cut record; the 4 whole ones are used."]


@both
def test_a_mass_that_is_cut_in_its_last_number_is_left_out(binary):
    data = mas1b([(13.25, 13.75)] * 3, "11000000", binary)
    mass, problems = read(level1b.read_mass, data[:-4], dry_mass=570)
    assert mass.value.tolist() == [597, 597]
    assert "cut record" in problems[0]


def test_a_missing_last_newline_loses_nothing():
    data = mas1b([(13.25, 13.75)] * 3, "11000000", binary=False)
    mass, problems = read(level1b.read_mass, data[:-1], dry_mass=570)
    assert (mass.value.tolist(), problems) == ([597] * 3, [])


def test_tank_masses_need_a_dry_mass():
    with pytest.raises(FormatError, match="no dry mass"):
        read(level1b.read_mass, mas1b([(13.25, 13.75)], "11000000"))


def test_a_line_that_lost_a_column_cannot_shift_the_others():
    data = acc1b(range(3), np.full((3, 3), 1e-7), binary=False)
    series, problems = read(level1b.read_accelerations, data.replace(b"601 A 1e-07", b"601 A"))
    assert (series.gps_time - MIDNIGHT).tolist() == [0, 2]
    assert problems == ["FILE has 1 record that cannot be parsed, left out."]


@both
def test_firings_tell_attitude_from_orbit_control_and_merge_at_one_epoch(binary):
    events = [(9, 0, {13: 60000}), (5, 250000, {1: 50, 12: 80}), (9, 0, {3: 30})]
    firings, _ = read(level1b.read_firings, thr1b(events, binary))
    assert (firings.gps_time - MIDNIGHT).tolist() == [5.25, 9]
    assert firings.attitude_control_duration.tolist() == [0.08, 0.03]
    assert firings.orbit_control_duration.tolist() == [0, 60]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gnv1b([0, 5], satellite="B"), "satellite 'B', not 'A'"),
        (gnv1b([0, 5], frame="I"), "reference frame 'I'"),
        (gnv1b([0, 5]).replace(b"\n", b"\r\n"), "copied as text"),
        (gnv1b([0, 5])[:100], "no end of header"),
        (gnv1b([0])[:-1], "cut short in its first record"),
        (acc1b([0, 1, 2], binary=False), "no records that can be parsed"),
        (b"<!DOCTYPE html><title>Login</title>", "HTML page"),
        (b"", "is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_is_refused_with_its_cause(data, cause):
    with pytest.raises(FormatError, match=f"^FILE .*{cause}"):
        read(level1b.read_orbit, data)
