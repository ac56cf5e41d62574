"""Damaged days: each gets a status and a reason, and what is left of it stays right."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
import yaml
from inprocess import Pipeline
from operations.missions import START, simulate

from thermodens.datatypes.flags import DensitySource, Quality
from thermodens.datatypes.gpstime import day_start
from thermodens.formats.series import take
from thermodens.products.netcdf import read_product
from thermodens.simulate.level1b_files import level1b_members, tarball_name, write_tarball
from thermodens.simulate.mission import truth_path
from thermodens.simulate.scenario import GRACE_A, Scenario

GAP = day_start(START) + np.array([40000.0, 41200.0])


class Flown:
    """One simulated day, which can be archived again with a fault."""

    def __init__(self, folder, craft=GRACE_A):
        self.folder = folder
        self.observed = simulate(folder, Scenario((craft,), START, gravity_degree=12))
        self.config = yaml.safe_load((folder / "config.yaml").read_text())
        self.truth = read_product(truth_path(folder, "grace-a", START))
        self.density = Pipeline(self.config, folder).product("density", "grace-a")

    def members(self, **parts):
        return level1b_members(replace(self.observed, **parts), START, "A", False, None)

    def process(self, folder, members, damage=lambda content: content):
        tarball = folder / "archive" / tarball_name(START, False)
        write_tarball(tarball, members)
        tarball.write_bytes(damage(tarball.read_bytes()))
        shutil.copytree(self.folder / "models", folder / "models")
        return Pipeline(self.config, folder).product("density", "grace-a")

    def assert_true(self, density, share):
        """At least this share of the day is unflagged, and as close to the truth as is claimed."""
        good = density["quality_flag"] == 0
        assert good.mean() > share
        error = (density["density"] / self.truth["density"] - 1)[good]
        measured = density["density_source"][good] == DensitySource.ACCELEROMETER
        if measured.any():
            assert np.sqrt(np.mean(error[measured] ** 2)) < 0.02
            assert np.abs(error[measured]).max() < 0.1
        if not measured.all():  # the orbit's density is smoothed, so only its mean is sharp
            mean = density["density"][good][~measured].mean()
            assert mean == pytest.approx(self.truth["density"][good][~measured].mean(), rel=0.1)


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    flown = Flown(tmp_path_factory.mktemp("flown"))
    assert flown.density.status == "ok"
    flown.assert_true(flown.density, 0.6)
    return flown


def member(product):
    return f"{product}_{START}_A_02.dat"


def assert_equal(density, clean):
    np.testing.assert_equal(density.variables, clean.variables)


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[:1000],
        lambda content: b"<html>Not found</html>",
        lambda content: content[:5000] + bytes(2000) + content[7000:],
    ],
    ids=["empty", "cut early", "a web page", "overwritten"],
)
def test_a_ruined_tarball_is_an_unusable_day(flown, tmp_path, damage):
    density = flown.process(tmp_path, flown.members(), damage)
    assert density.status == "unusable"
    assert tarball_name(START, False) in density.status_reason
    assert len(density["density"]) == 0


def test_a_tarball_cut_late_gives_no_wrong_number(flown, tmp_path):
    density = flown.process(tmp_path, flown.members(), lambda content: content[:-200_000])
    assert density.status == "partial"  # the attitude is lost, and the orbit is left
    assert tarball_name(START, False) in density.status_reason
    assert (density["quality_flag"] & Quality.ATTITUDE_ASSUMED.value).all()
    assert np.nanmean(density["density"]) == pytest.approx(flown.truth["density"].mean(), rel=0.03)


@pytest.mark.parametrize("product", ["GNV1B", "SCA1B", "ACC1B"])
def test_a_file_cut_within_a_record_is_used_as_far_as_it_goes(flown, tmp_path, product):
    members = flown.members()
    members[member(product)] = members[member(product)][: len(members[member(product)]) * 3 // 4]
    density = flown.process(tmp_path, members)
    assert density.status == "partial" and member(product) in density.status_reason
    flown.assert_true(density, 0.4)


@pytest.mark.parametrize(
    ("part", "status", "reason", "source"),
    [
        ("orbit", "unusable", "no orbit data", None),
        ("attitude", "partial", "no attitude data", DensitySource.ORBIT),
        ("accelerations", "partial", "no accelerometer data", DensitySource.ORBIT),
        ("firings", "partial", "no thruster data", DensitySource.ACCELEROMETER),
        ("mass", "partial", "no mass data", DensitySource.ACCELEROMETER),
    ],
)
def test_a_missing_product(flown, tmp_path, part, status, reason, source):
    density = flown.process(tmp_path, flown.members(**{part: None}))
    assert density.status == status and reason in density.status_reason
    if source:
        assert np.median(density["density_source"]) == source
        # Without a mass the nominal one is 1.3 % low.
        mean = np.nanmean(density["density"])
        assert mean == pytest.approx(flown.truth["density"].mean(), rel=0.03)


@pytest.mark.parametrize("part", ["orbit", "attitude", "accelerations"])
def test_a_gap_of_twenty_minutes_is_not_filled_with_guesses(flown, tmp_path, part):
    series = getattr(flown.observed, part)
    kept = (series.gps_time < GAP[0]) | (series.gps_time > GAP[1])
    density = flown.process(tmp_path, flown.members(**{part: take(series, kept)}))
    assert density.status == "partial" and "gaps of 2" in density.status_reason
    flown.assert_true(density, 0.55)
    inside = (density["gps_time"] > GAP[0] + 10) & (density["gps_time"] < GAP[1] - 10)
    if part == "accelerations":
        assert (density["density_source"][inside] == DensitySource.ORBIT).all()
    else:
        assert (density["quality_flag"][inside] != 0).all()
    if part == "orbit":
        assert np.isnan(density["density"][inside]).all()


@pytest.mark.parametrize("part", ["firings", "mass"])
def test_a_gap_in_the_housekeeping_changes_little(flown, tmp_path, part):
    series = getattr(flown.observed, part)
    kept = (series.gps_time < GAP[0]) | (series.gps_time > GAP[1])
    flown.assert_true(flown.process(tmp_path, flown.members(**{part: take(series, kept)})), 0.6)


def test_flipped_quaternion_signs_change_nothing(flown, tmp_path):
    attitude = flown.observed.attitude
    signs = np.random.default_rng(1).choice([-1.0, 1.0], (len(attitude.gps_time), 1))
    flipped = replace(attitude, quaternion_body_to_gcrs=attitude.quaternion_body_to_gcrs * signs)
    density = flown.process(tmp_path, flown.members(attitude=flipped))
    assert density.status == "ok"
    assert_equal(density, flown.density)


def test_unordered_and_repeated_epochs_change_nothing(flown, tmp_path):
    generator, parts = np.random.default_rng(2), {}
    for part in ("orbit", "attitude", "accelerations", "firings", "mass"):
        series = getattr(flown.observed, part)
        rows = np.arange(len(series.gps_time))
        parts[part] = take(series, generator.permutation(np.append(rows, rows[::7])))
    assert_equal(flown.process(tmp_path, flown.members(**parts)), flown.density)


@pytest.mark.parametrize(
    ("part", "column", "product"),
    [
        ("orbit", "position_itrs", "GNV1B"),
        ("orbit", "velocity_itrs", "GNV1B"),
        ("attitude", "quaternion_body_to_gcrs", "SCA1B"),
        ("accelerations", "acceleration_body", "ACC1B"),
    ],
)
def test_nans_are_left_out(flown, tmp_path, part, column, product):
    series = getattr(flown.observed, part)
    values = getattr(series, column).copy()
    values[np.random.default_rng(3).choice(len(values), 40), 0] = np.nan
    values[5000:5050] = np.nan
    density = flown.process(tmp_path, flown.members(**{part: replace(series, **{column: values})}))
    assert density.status == "partial" and member(product) in density.status_reason
    flown.assert_true(density, 0.5)


@pytest.mark.parametrize("logged", [True, False])
def test_an_orbit_manoeuvre_is_flagged_and_spoils_nothing_else(tmp_path, logged):
    burnt = Flown(tmp_path / "flown", replace(GRACE_A, manoeuvre=(40000.0, 120.0)))
    density = burnt.density
    if not logged:
        firings = burnt.observed.firings
        attitude_only = take(firings, firings.orbit_control_duration == 0)
        density = burnt.process(tmp_path, burnt.members(firings=attitude_only))
    assert density.status == "partial" and "manoeuvre" in density.status_reason
    during = np.abs(density["gps_time"] - day_start(START) - 40060) <= 60
    assert (density["quality_flag"][during] & Quality.MANOEUVRE_OR_SPIKE.value).all()
    burnt.assert_true(density, 0.55)
    clean = np.nanmax(density["density_orbit_mean"]) / burnt.truth["density"].mean()
    assert clean < 1.3
