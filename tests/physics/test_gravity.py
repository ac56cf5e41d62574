"""Conservative forces against Orekit, pyshtools and closed forms."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pyshtools
import pytest

from thermodens.datatypes.geopotential import CoefficientSeries, OceanTides
from thermodens.datatypes.gpstime import JULIAN_YEAR, day_start
from thermodens.earth.arguments import doodson_arguments
from thermodens.earth.constants import ARCSECOND, EARTH_ROTATION_RATE
from thermodens.earth.orientation import earth_frame
from thermodens.formats.icgem import read_icgem
from thermodens.gravity import ocean_tide as tides
from thermodens.gravity.field import coefficients_at
from thermodens.gravity.forces import ForceModel, conservative_accelerations, dealiasing
from thermodens.gravity.harmonics import harmonic_acceleration, varying_acceleration
from thermodens.gravity.pole_tides import mean_pole, solid_pole_tide, wobble
from thermodens.gravity.solid_tide import PERMANENT_TIDE
from thermodens.numerics.vectors import norm, rotate_back

GM, RADIUS = 3.986004415e14, 6378136.3


@pytest.fixture(scope="module")
def orekit(flight_data):
    table = pd.read_csv(flight_data / "reference" / "orekit_forces_2008-07-03.csv")
    names = [column[:-2] for column in table.columns if column.endswith("_x")]
    vectors = {name: table[[f"{name}_{axis}" for axis in "xyz"]].to_numpy() for name in names}
    return vectors | {"time": table["gps_time"].to_numpy(float)}


def forces_on(orekit, model):
    rotation = earth_frame(orekit["time"], model.earth_orientation).itrs_to_gcrs
    states = (orekit["time"], orekit["position"], orekit["velocity"])
    return conservative_accelerations(model, *states, rotation)


def shell(count, seed=1):
    directions = np.random.default_rng(seed).normal(size=(count, 3))
    return 6.75e6 * directions / norm(directions)[:, None]


def test_each_force_agrees_with_orekit(orekit, ggm05s, fes2004, orientation):
    ours = forces_on(orekit, ForceModel(ggm05s, fes2004, orientation))
    names = ("static", "sun", "moon", "solid_tide", "ocean_tide", "relativity")
    errors = {name: norm(ours[name] - orekit[name]).max() for name in names}
    print("largest difference from Orekit, m/s2:", {k: f"{v:.1e}" for k, v in errors.items()})
    assert max(errors.values()) < 1e-10


def test_earth_fixed_position_agrees_with_orekit(orekit, orientation):
    rotation = earth_frame(orekit["time"], orientation).itrs_to_gcrs
    error = norm(rotate_back(rotation, orekit["position"]) - orekit["earth_fixed"]).max()
    print(f"Earth-fixed position: {error * 100:.2f} cm")
    assert error < 0.02


def test_kernel_agrees_with_pyshtools_near_the_poles_too(ggm05s):
    generator = np.random.default_rng(2)
    polar = 90 - np.array([1.0, 0.1, 0.01])
    latitude = np.concatenate([generator.uniform(-89, 89, 300), polar, -polar])
    longitude = generator.uniform(-180, 180, len(latitude))
    radius = generator.uniform(6.65e6, 6.9e6, len(latitude))
    phi, lam = np.radians([latitude, longitude])
    up = np.column_stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)])
    east = np.column_stack([-np.sin(lam), np.cos(lam), 0 * lam])

    field = (ggm05s.gm, ggm05s.radius)
    ours = harmonic_acceleration(radius[:, None] * up, ggm05s.c, ggm05s.s, *field)
    cilm = np.array([ggm05s.c, ggm05s.s], order="F")
    places = zip(radius, latitude, longitude, strict=True)
    spherical = np.array([pyshtools.gravmag.MakeGravGridPoint(cilm, *field, *p) for p in places])
    theirs = np.einsum("nk,kni->ni", spherical, [up, np.cross(east, up), east])
    error = norm(ours - theirs).max()
    print(f"kernel against pyshtools: {error:.1e} m/s2")
    assert error < 1e-12


def test_kernel_is_exact_on_the_pole_itself():
    c, s = np.zeros((2, 3, 3))
    c[2, 0], c[2, 1] = -4.8e-4, 1e-6
    r = 6.8e6
    strength = GM * RADIUS**2 / r**4
    found = harmonic_acceleration(np.array([[0.0, 0.0, r]]), c, s, GM, RADIUS)[0]
    expected = strength * np.array([np.sqrt(15) * c[2, 1], 0.0, -3 * np.sqrt(5) * c[2, 0]])
    np.testing.assert_allclose(found, expected, rtol=1e-13)


def test_interpolated_tides_equal_tides_at_every_epoch(fes2004):
    time = 4.4e8 + np.sort(np.random.default_rng(3).uniform(0, 86400, 60))
    position, coefficients = shell(60), tides.ocean_tide(fes2004)
    each = zip(position[:, None], *coefficients(time), strict=True)
    exact = np.vstack([harmonic_acceleration(*one, GM, RADIUS) for one in each])
    found = varying_acceleration(time, position, coefficients, GM, RADIUS)
    assert norm(exact).max() > 1e-7
    assert norm(found - exact).max() < 2e-12


def test_either_tide_system_gives_the_same_total(orekit, ggm05s, fes2004, orientation):
    assert pytest.approx(-4.2007e-9, rel=1e-4) == PERMANENT_TIDE
    c = ggm05s.c.copy()
    c[2, 0] += 4.2007e-9
    zero, free = (
        forces_on(orekit, ForceModel(field, fes2004, orientation))
        for field in (ggm05s, replace(ggm05s, c=c, tide_system="tide_free"))
    )
    assert norm(zero["static"] - free["static"]).max() > 1e-7
    assert norm(sum(zero.values()) - sum(free.values())).max() < 1e-11


def test_time_variable_field_agrees_with_pyshtools(flight_data):
    path = flight_data / "models" / "eigen-6s.gfc"
    field = read_icgem(path, 20)
    c, s = coefficients_at(field, day_start(date(2014, 1, 15)), "secular")
    early, _ = coefficients_at(field, day_start(date(2003, 7, 1)), "secular")
    theirs = pyshtools.shio.read_icgem_gfc(str(path), lmax=20, epoch="20140115", encoding="latin1")
    assert np.abs(c - early).max() > 1e-10
    np.testing.assert_allclose([c, s], theirs[0], rtol=0, atol=2e-12)


def test_egm2008_gets_its_conventional_rates_and_figure_axis(flight_data):
    field = read_icgem(flight_data / "models" / "EGM2008_120.gfc", 10)
    c, s = coefficients_at(field, 10 * JULIAN_YEAR, "iers2010")
    np.testing.assert_allclose((c - field.c)[2:5, 0], [11.6e-11, 4.9e-11, 4.7e-11], rtol=1e-6)
    # A figure axis through the pole: no torque about it, so no sideways pull above it.
    x, y = mean_pole(np.array([10 * JULIAN_YEAR]), "iers2010")[0]
    axis = np.array([[x, -y, 1.0]])
    c[0, 0] = 0.0
    pull = harmonic_acceleration(7e6 * axis, c[:3, :3], s[:3, :3], GM, RADIUS)
    assert norm(np.cross(pull, axis))[0] < 1e-10  # 4e-8 without C21 and S21


def test_solid_pole_tide_is_the_response_to_the_centrifugal_potential():
    time = np.array([14 * JULIAN_YEAR])
    offset = np.array([0.15, -0.08]) * ARCSECOND
    c, s = np.zeros((2, 3, 3))
    (c[2, 1],), (s[2, 1],) = solid_pole_tide(
        *wobble(time, mean_pole(time, "secular") + offset, "secular")
    )
    surface = shell(50) / 6.75e6 * RADIUS

    def centrifugal(axis):
        return EARTH_ROTATION_RATE**2 / 2 * norm(np.cross(axis, surface)) ** 2

    forcing = centrifugal([offset[0], -offset[1], 1.0]) - centrifugal([0.0, 0.0, 1.0])
    radial = np.sum(harmonic_acceleration(surface, c, s, GM, RADIUS) * surface, axis=1) / RADIUS
    expected = -3 * 0.3077 * forcing / RADIUS
    np.testing.assert_allclose(radial, expected, atol=0.015 * np.abs(expected).max())


def test_mean_poles_agree_where_both_were_fitted():
    time = np.array([0.0, 5.0, 9.999, 10.001]) * JULIAN_YEAR
    old, new = (mean_pole(time, model) / ARCSECOND for model in ("iers2010", "secular"))
    np.testing.assert_allclose(old[2], old[3], atol=2e-5)  # the cubic meets the line
    np.testing.assert_allclose(old, new, atol=0.03)


def test_admittance_rebuilds_a_withheld_wave(fes2004):
    """P1 follows from O1 and K1, as far as its radiational part and the core's resonance allow."""
    p1 = np.all(fes2004.doodson == [1, 1, -2, 0, 0, 0], axis=1)
    others = OceanTides(*(array[~p1] for array in vars(fes2004).values()))
    waves, shares = tides.admittance(others.doodson)
    (share,) = shares[np.all(waves == [1, 1, -2, 0, 0, 0], axis=1)]
    for name in ("c_plus", "s_plus"):
        rebuilt = np.tensordot(share, getattr(others, name), 1)[2:20]
        real = getattr(fes2004, name)[p1][0, 2:20]
        assert np.linalg.norm(rebuilt - real) < 0.25 * np.linalg.norm(real)


def test_minor_waves_modulate_the_lunar_tides_with_the_node(fes2004):
    """Tide tables: over 18.6 years M2 changes by 3.7 %, K1 by 11.5 % and O1 by 18.8 %."""
    waves, shares = tides.admittance(fes2004.doodson)
    for main, published in (((2, 0, 0), -0.037), ((1, 1, 0), 0.115), ((1, -1, 0), 0.188)):
        column = np.all(fes2004.doodson == [*main, 0, 0, 0], axis=1)
        nodal = np.all(waves[:, :4] == [*main, 0], axis=1) & (np.abs(waves[:, 4]) == 1)
        assert shares[nodal][:, column].sum() == pytest.approx(published, abs=0.003)


def test_doodson_arguments_give_the_known_periods():
    turned = np.diff(doodson_arguments(np.array([4e8, 4e8 + 3600])), axis=0)[0] % (2 * np.pi)
    hours = 2 * np.pi / (np.array([[2, 0, 0], [2, 2, -2], [1, -1, 0], [1, 1, 0]]) @ turned[:3])
    np.testing.assert_allclose(hours, [12.420601, 12.0, 25.819342, 23.934470], rtol=1e-6)


def test_dealiasing_is_linear_between_epochs_and_skips_degrees_0_and_1():
    c = np.zeros((2, 3, 3))
    c[:, 0, 0], c[:, 1, 0], c[:, 2, 0] = 1e-9, 1e-9, [1e-10, 3e-10]
    series = CoefficientSeries(np.array([0.0, 10800.0]), GM, RADIUS, c, 0 * c)
    r = 6.8e6
    found = dealiasing(np.array([0.0, 2700.0, 20000.0]), np.tile([0.0, 0.0, r], (3, 1)), series)
    expected = -3 * np.sqrt(5) * GM * RADIUS**2 / r**4 * np.array([1e-10, 1.5e-10, 3e-10])
    np.testing.assert_allclose(found[:, 2], expected, rtol=1e-12)
