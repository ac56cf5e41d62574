"""Spherical harmonics, the series of the empirical model, and the corrections to MSIS."""

import numpy as np
import pyshtools
import pytest

from thermodens.analysis import harmonics
from thermodens.analysis.corrections import (
    MAP_LATITUDES,
    MAP_LONGITUDES,
    correction_map,
    fit_correction,
)
from thermodens.analysis.series_fit import Drivers, Terms, fit_series
from thermodens.datatypes.gpstime import DAY
from thermodens.errors import UnusableDataError
from thermodens.simulate.long_truth import ground_track


def test_harmonics_agree_with_pyshtools():
    generator = np.random.default_rng(0)
    degree, order = harmonics.degrees_and_orders(15)
    coefficients, table = generator.standard_normal(degree.size), np.zeros((2, 16, 16))
    table[(order < 0).astype(int), degree, np.abs(order)] = coefficients
    latitude, longitude = np.linspace(-90, 90, 40), generator.uniform(-180, 180, 40)
    expected = pyshtools.expand.MakeGridPoint(table, latitude, longitude)
    np.testing.assert_allclose(harmonics.basis(latitude, longitude, 15) @ coefficients, expected)
    latitude, longitude = np.arange(-88.5, 90, 3), np.arange(-178.5, 180, 3)
    grid = harmonics.synthesize(coefficients[None], latitude, longitude)
    np.testing.assert_allclose(harmonics.expand(grid, latitude, longitude, 15)[0], coefficients)


def record(days, sweep=0.9969):
    generator = np.random.default_rng(1)
    elapsed = sweep * np.arange(2 * days) / 2
    p107 = 130 - 50 * np.cos(elapsed / 300) + 12 * np.sin(2 * np.pi * elapsed / 27)
    ap = np.exp(2 + 0.7 * generator.standard_normal(elapsed.size))
    return Drivers(elapsed * DAY, np.zeros(elapsed.size), p107, ap), generator


def test_a_series_comes_back_in_spite_of_outliers():
    drivers, generator = record(2500)
    x, a, days = drivers.p107 / 110, drivers.ap / 10, drivers.time / DAY
    hour, year = 2 * np.pi * (days + 0.5), 2 * np.pi * days / 365.2422
    waves = x**2.4 * (0.3 * np.cos(hour - 3) + 0.1 * np.sin(2 * hour)) + 0.2 * x**1.3 * np.cos(year)
    waves += 0.05 * np.cos(hour - year) + 0.04 * x * np.sin(2 * np.pi * days / 93)  # P1
    true = 0.2 + 0.7 * x**2 + 0.05 * x * a + waves
    values = true + 0.01 * generator.standard_normal(x.size) + 5 * (generator.random(x.size) < 0.03)
    values[100:200] = np.nan

    series = fit_series(drivers, values, Terms(tides=("P1",), periods=(93.0,)), quadratic=True)
    assert (
        np.std(series(drivers) - true) < 0.002 and np.std(series.periodic(drivers) - waves) < 0.002
    )
    diurnal = (series.species == 1) & (series.rate == 0)
    assert series.flux_exponent[diurnal] == pytest.approx(2.4, abs=0.03)
    assert np.std(fit_series(drivers, values, Terms(), quadratic=True)(drivers) - true) > 0.03


def test_a_fixed_local_time_is_not_fitted():
    drivers, _ = record(800, sweep=1.0)
    series = fit_series(drivers, drivers.p107, Terms(tides=("K1",)), quadratic=True)
    assert not series.species.any() and "0 of 5 local-time" in series.notes[0]


def test_one_year_is_fitted_with_fewer_harmonics():
    drivers, _ = record(365)
    true = drivers.p107 * (1 + 0.3 * np.cos(2 * np.pi * drivers.time / DAY))
    series = fit_series(drivers, true, Terms(), quadratic=True)
    assert "of 5 annual harmonics" in series.notes[1]
    np.testing.assert_allclose(series(drivers), true, rtol=1e-4)


def test_less_than_a_year_is_refused():
    drivers, _ = record(300)
    with pytest.raises(UnusableDataError, match="needs a year"):
        fit_series(drivers, drivers.p107, Terms(), quadratic=True)


def ratio_at(latitude, longitude):
    north, east = np.radians(latitude), np.radians(longitude)
    return 1.1 + 0.1 * np.sin(north) + 0.05 * np.cos(north) ** 2 * np.sin(2 * east)


@pytest.mark.parametrize("contrast, separate, error", [(0, 0, 1e-9), (0.1, 1, 1e-9), (0.1, 0, 1)])
def test_a_days_correction_comes_back(contrast, separate, error):
    track = ground_track(3.2e8 + np.arange(0, DAY, 10))
    place, angle = (track["latitude"], track["longitude"]), track["argument_of_latitude"]
    ratio = ratio_at(*place) + contrast * np.cos(np.radians(angle))  # day against night
    fit = fit_correction(*place, ratio, 10, 7, angle if separate else None)
    expected = ratio_at(*np.meshgrid(MAP_LATITUDES, MAP_LONGITUDES, indexing="ij"))
    worst = np.abs(correction_map(fit.coefficients, 7) - expected).max()
    print(f"contrast {contrast}, separate legs {separate}: {worst:.3f}")
    assert worst < error and (error < 1 or worst > 0.01)


def test_a_third_of_a_day_gives_no_map():
    track = ground_track(3.2e8 + np.arange(0, DAY / 3, 10))
    with pytest.raises(UnusableDataError, match="does not cover"):
        fit_correction(track["latitude"], track["longitude"], np.ones(2880), 10, 7)
