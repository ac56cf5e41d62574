"""The real day that the optional models are tried on."""

import shutil

import pytest
from inprocess import Pipeline, real_config

from thermodens.products.netcdf import read_product


@pytest.fixture(scope="session")
def real_day(flight_data, tmp_path_factory):
    """Gives a product of GRACE A on 2014-01-15, made with some sections added to the config."""

    def pipeline(folder, satellite="grace-a", **sections):
        config = real_config(flight_data, "grace/2014-01-15", [satellite], "2014-01-15", **sections)
        return Pipeline(config, folder)

    plain = tmp_path_factory.mktemp("plain")
    pipeline(plain).product("density", "grace-a")

    def product(stage, **sections):
        folder = tmp_path_factory.mktemp("option") / "run"
        made = pipeline(shutil.copytree(plain, folder), **sections)
        return read_product(made.path(stage, "grace-a", made.plan.settings.start))

    return product
