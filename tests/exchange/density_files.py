"""Density products with closed-form contents."""

from datetime import date

import numpy as np

from thermodens.datatypes.gpstime import day_start
from thermodens.products.netcdf import write_product
from thermodens.products.paths import daily_path
from thermodens.products.product import Product
from thermodens.products.variables.density import SCHEMA

PERIOD = 5600.0
FIRST = date(2014, 1, 31)


def true_mean(gps_time):
    return 2e-12 * (1 + 0.2 * np.sin(2 * np.pi * gps_time / 200_000))


def true_density(gps_time):
    return true_mean(gps_time) * (1 + 0.4 * np.sin(2 * np.pi * gps_time / PERIOD))


def latitude(gps_time):
    return 80 * np.sin(2 * np.pi * gps_time / PERIOD)


def write_day(folder, day, satellite="grace-a", change=None, **attributes):
    """MSIS is 1.5 times the density. `change` may alter the product before it is written."""
    time = day_start(day) + np.arange(0.0, 86400, 10)
    whole = (time - PERIOD / 2 >= time[0]) & (time + PERIOD / 2 <= time[-1])
    ones = np.ones(len(time))
    variables = {
        "gps_time": time,
        "latitude": latitude(time),
        "longitude": -123.456 * ones,
        "altitude": 456789.0 * ones,
        "local_solar_time": 13.5 * ones,
        "argument_of_latitude": time / PERIOD * 360 % 360,
        "density": true_density(time),
        "density_source": ones.astype(int),
        "density_model": 1.5 * true_density(time),
        "density_orbit_mean": np.where(whole, true_mean(time), np.nan),
        "quality_flag": np.zeros(len(time), int),
        "bias": np.array([1e-6, 2e-6, 3e-6]) * day.day,
        "scale": np.full(3, 0.95),
    }
    described = {"orbital_period": PERIOD, "geometry": "verified", "reference_altitude": 475e3}
    product = Product(variables, described | attributes, settings={"retrieval": {"plate": "cook"}})
    if change:
        change(product)
    path = folder / daily_path("density", satellite, day)
    write_product(path, SCHEMA, product)
    return path


def unusable(product):
    product.usable, product.problems = False, ["the orbit is corrupt"]
    product.variables = {
        name: values[:0] if len(values) > 3 else values * np.nan
        for name, values in product.variables.items()
    }
