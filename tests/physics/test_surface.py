"""Aerodynamics, radiation and heat on panels, against closed forms."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import erf

from thermodens.datatypes.satellite import Optics, Panels
from thermodens.earth.atmosphere import Air
from thermodens.earth.constants import (
    ASTRONOMICAL_UNIT,
    ATOMIC_MASS,
    BOLTZMANN,
    EARTH_RADIUS,
    MOON_RADIUS,
    SPEED_OF_LIGHT,
    STEFAN_BOLTZMANN,
    SUN_RADIUS,
)
from thermodens.numerics.vectors import triad
from thermodens.surface.aerodynamics import GasSurface, energy_accommodation, force_per_density
from thermodens.surface.earthshine import MEAN_EARTH_RADIUS, earth_beams, knocke_surface
from thermodens.surface.light import Beams, illuminate
from thermodens.surface.shadow import sunlit_fraction
from thermodens.surface.thermal import emission_force, panel_temperatures

SPEED = 7600.0
HEAD_ON = np.array([[-SPEED, 0.0, 0.0]])


def panels(normals, area, specular=0.0, diffuse=0.0, capacity=4000.0):
    ones = np.ones(len(normals))
    optics = Optics(specular * ones, diffuse * ones)
    return Panels(area * ones, np.array(normals, dtype=float), optics, optics, capacity * ones)


def sphere(**optics):
    """Of unit cross-section, from evenly spread facets."""
    count = 4000
    z = 1 - (2 * np.arange(count) + 1) / count
    angle = np.pi * (3 - np.sqrt(5)) * np.arange(count)
    ring = np.sqrt(1 - z * z)
    normals = np.column_stack([ring * np.cos(angle), ring * np.sin(angle), z])
    return panels(normals, 4 / count, **optics)


def air(fractions, temperature=1000.0, oxygen=1e14):
    """Mass fractions by molecular mass."""
    shares, masses = np.array([[*fractions.values()]]), np.array([*fractions]) * ATOMIC_MASS
    return Air(np.ones(1), np.array([temperature]), shares, masses, np.array([oxygen]))


def drag_coefficient(body, gas, model):
    return -2 * force_per_density(HEAD_ON, gas, body, model)[0] / SPEED**2


def closed_form_sphere(mass, temperature, alpha, wall):
    """Sentman's sphere; the gas leaves at the temperature that the accommodation gives it."""
    s = SPEED / np.sqrt(2 * BOLTZMANN * temperature / (mass * ATOMIC_MASS))
    leaving = (1 - alpha) * mass * ATOMIC_MASS * SPEED**2 / (4 * BOLTZMANN) + alpha * wall
    return (
        (2 * s**2 + 1) / (np.sqrt(np.pi) * s**3) * np.exp(-(s**2))
        + (4 * s**4 + 4 * s**2 - 1) / (2 * s**4) * erf(s)
        + 2 * np.sqrt(np.pi) / (3 * s) * np.sqrt(leaving / temperature)
    )


@pytest.mark.parametrize("alpha", [1.0, 0.85, 0.5])
@pytest.mark.parametrize("mix", [{16.0: 1.0}, {1.0: 1.0}, {16.0: 0.6, 4.0: 0.3, 28.0: 0.1}])
def test_sentman_plates_add_up_to_the_sphere(alpha, mix):
    found = drag_coefficient(sphere(), air(mix), GasSurface("sentman", alpha, 300.0))
    expected = sum(share * closed_form_sphere(m, 1000.0, alpha, 300.0) for m, share in mix.items())
    np.testing.assert_allclose(found, [expected, 0, 0], atol=1e-4 * expected)


def test_cook_plates_add_up_to_cooks_sphere():
    found = drag_coefficient(sphere(), air({16.0: 1.0}), GasSurface("cook", 0.9, 300.0))
    kinetic = 16 * ATOMIC_MASS * SPEED**2 / (3 * BOLTZMANN)
    assert found[0] == pytest.approx(2 * (1 + 4 / 9 * np.sqrt(0.1 + 0.9 * 300 / kinetic)), rel=1e-4)


def test_an_inclined_plate_is_lifted_away_from_its_face():
    plate = panels([[np.sqrt(0.5), 0, np.sqrt(0.5)]], 1.0)
    force = force_per_density(HEAD_ON, air({16.0: 1.0}), plate, GasSurface())[0]
    assert force[0] < force[2] < 0


def test_langmuir_isotherm_runs_from_a_clean_wall_to_full_accommodation():
    def alpha(oxygen):
        return energy_accommodation(
            GasSurface(accommodation="langmuir"), air({16.0: 1}, 1e3, oxygen)
        )

    clean = 3.6 * (1 / 9) / (10 / 9) ** 2
    half_covered = 1 / (7.5e-17 * 1e3)
    found = np.concatenate([alpha(0.0), alpha(half_covered), alpha(1e20)])
    np.testing.assert_allclose(found, [clean, (1 + clean) / 2, 1.0], rtol=1e-6)


@pytest.mark.parametrize(("specular", "diffuse"), [(0, 0), (1, 0), (0, 1), (0.4, 0.26)])
def test_sunlight_on_a_sphere(specular, diffuse):
    ball, sun = sphere(specular=specular, diffuse=diffuse), np.array([0.6, 0.0, 0.8])
    force, power = illuminate(Beams(sun[None, None], np.array([[1361.0]])), ball, ball.visible)
    expected = -1361 / SPEED_OF_LIGHT * (1 + 4 / 9 * diffuse) * sun
    np.testing.assert_allclose(force[0], expected, atol=1e-9)
    assert power[0] @ ball.area == pytest.approx(1361 * (1 - specular - diffuse), abs=0.1)


def earth_light(surface, radius, sun):
    position = np.array([[radius, 0.0, 0.0]])
    frame = triad(np.array([[0.0, 0.0, 1.0]]), -position)
    sun = ASTRONOMICAL_UNIT * np.array([sun], dtype=float)
    return earth_beams(position, sun, np.array([1361.0]), frame, frame, surface)


def uniform(up, flux):
    return np.full(up.shape[:2], 0.3), np.full(up.shape[:2], 240.0)


@pytest.mark.parametrize("altitude", [300e3, 500e3, 1000e3])
def test_infrared_of_a_uniform_earth(altitude):
    radius = MEAN_EARTH_RADIUS + altitude
    _, heat = earth_light(uniform, radius, [1, 0, 0])
    sine = MEAN_EARTH_RADIUS / radius
    plate, ball = panels([[0, 0, 1]], 1.0), sphere()
    on_plate, absorbed = illuminate(heat, plate, plate.infrared)
    assert absorbed[0, 0] == pytest.approx(240 * sine**2, rel=1e-12)
    pressure = 2 / 3 * 240 * (1 - (1 - sine**2) ** 1.5) / SPEED_OF_LIGHT
    np.testing.assert_allclose(on_plate[0], [0, 0, -pressure], atol=1e-12 * pressure)
    on_ball = illuminate(heat, ball, ball.infrared)[0][0] * SPEED_OF_LIGHT
    np.testing.assert_allclose(on_ball, [0, 0, -240 * sine**2], atol=0.02)

    # The view factor of a plate at right angles to the ground.
    wall = panels([[1, 0, 0]], 1.0)
    view = (np.arcsin(sine) - sine * np.sqrt(1 - sine**2)) / np.pi
    assert illuminate(heat, wall, wall.infrared)[1][0, 0] == pytest.approx(240 * view, rel=0.005)


@pytest.mark.parametrize("zenith_angle", [0.0, 60.0, 85.0, 120.0])
def test_albedo_equals_a_sum_over_the_ground(zenith_angle):
    radius, angle = MEAN_EARTH_RADIUS + 450e3, np.radians(zenith_angle)
    sun = np.array([np.cos(angle), 0.0, np.sin(angle)])
    light, _ = earth_light(uniform, radius, sun)
    towards_body = np.einsum("b,bi->i", light.flux[0], light.direction_body[0])

    rim, cells = np.arccos(MEAN_EARTH_RADIUS / radius), 400
    a, b = np.meshgrid(*((np.arange(cells) + 0.5) / cells * top for top in (rim, 2 * np.pi)))
    up = np.stack([np.cos(a), np.sin(a) * np.cos(b), np.sin(a) * np.sin(b)], axis=-1)
    ray = MEAN_EARTH_RADIUS * up - [radius, 0, 0]
    distance = np.linalg.norm(ray, axis=-1)
    area = MEAN_EARTH_RADIUS**2 * np.sin(a) * rim * 2 * np.pi / cells**2
    radiance = 0.3 * 1361 * np.maximum(up @ sun, 0) / np.pi
    flux = radiance * area * -np.sum(ray * up, axis=-1) / distance**3
    x, y, z = np.einsum("ab,abi->i", flux / distance, ray)
    np.testing.assert_allclose(towards_body, [z, y, -x], atol=0.2)  # W/m², of up to 350


def test_knockes_earth_is_in_radiative_balance():
    z = np.linspace(-1, 1, 2001)
    albedo, exitance = knocke_surface(0.0)(np.column_stack([0 * z, 0 * z, z])[None], 1361.0)
    insolation = 1361 / 4 * (1 - 0.482 * (1.5 * z * z - 0.5))  # annual mean, North 1975
    assert exitance.mean() == pytest.approx(np.mean(insolation * (1 - albedo)), rel=0.015)
    assert albedo[0, -1] > albedo[0, 0]  # northern winter


def test_shadow_has_a_penumbra_as_wide_as_the_sun():
    r, sun, moon = 6.8e6, np.array([[ASTRONOMICAL_UNIT, 0, 0]]), np.array([[0, 0, 3.8e8]])
    half = np.arcsin(SUN_RADIUS / ASTRONOMICAL_UNIT)
    edge = np.pi - np.arcsin(EARTH_RADIUS / r) - EARTH_RADIUS / ASTRONOMICAL_UNIT
    angle = np.array([0.0, *(edge + half * np.array([-1.01, -0.5, 0, 0.5, 1.01])), np.pi])
    position = r * np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
    segment = 1 / 3 - np.sqrt(3) / (4 * np.pi)  # of a disc, beyond half its radius
    expected = [1, 1, 1 - segment, 0.5, segment, 0, 0]
    np.testing.assert_allclose(sunlit_fraction(position, sun, moon), expected, atol=1e-3)


def test_the_moon_makes_an_annular_eclipse():
    position, sun, moon = (np.array([[x, 0.0, 0.0]]) for x in (7e6, ASTRONOMICAL_UNIT, 4.07e8))
    covered = (MOON_RADIUS / 4e8 / (SUN_RADIUS / (ASTRONOMICAL_UNIT - 7e6))) ** 2
    assert sunlit_fraction(position, sun, moon)[0] == pytest.approx(1 - covered, abs=1e-5)


@pytest.mark.parametrize("capacity", [20.0, 219.0, 6000.0])
def test_panel_temperature_reaches_the_closed_form_equilibrium(capacity):
    plate = panels([[0, 0, -1]], 2.0, diffuse=0.2, capacity=capacity)
    time = np.arange(0.0, 86400.0, 10.0)
    absorbed = np.where(time < 20000, 100.0, 900.0)[:, None]
    temperature = panel_temperatures(time, absorbed, plate, 5600.0)
    equilibrium = (np.array([100.0, 900.0]) / (0.8 * STEFAN_BOLTZMANN)) ** 0.25
    np.testing.assert_allclose(temperature[[0, -1], 0], equilibrium, rtol=1e-9)
    recoil = 2 / 3 * 2.0 * 900 / SPEED_OF_LIGHT
    np.testing.assert_allclose(emission_force(temperature, plate)[-1], [0, 0, recoil], rtol=1e-8)


def test_spin_up_finds_the_cycle_of_a_long_flight():
    plate = panels([[0, 0, -1]], 1.0, diffuse=0.2, capacity=6000.0)

    def absorbed(time):
        return 100 + 900 * np.maximum(np.sin(2 * np.pi * time / 5600 + 2.0), 0)

    def warming(time, temperature):
        return (absorbed(time) - 0.8 * STEFAN_BOLTZMANN * temperature**4) / 6000

    time = np.arange(0.0, 11200.0, 10.0)
    flown = solve_ivp(warming, (-56000, 11200), [150.0], t_eval=time, max_step=20, rtol=1e-8).y[0]
    found = panel_temperatures(time, absorbed(time)[:, None], plate, 5600.0)[:, 0]
    assert np.ptp(flown) > 80
    np.testing.assert_allclose(found, flown, atol=0.1)
