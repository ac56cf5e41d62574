"""Models that several tests of the physics share."""

from pathlib import Path

import pytest
from astropy_iers_data import IERS_B_FILE

from thermodens.formats.earth_orientation import read_earth_orientation
from thermodens.formats.icgem import read_icgem
from thermodens.formats.tides import read_ocean_tides


@pytest.fixture(scope="session")
def orientation():
    return read_earth_orientation(Path(IERS_B_FILE))


@pytest.fixture(scope="session")
def ggm05s(flight_data):
    return read_icgem(flight_data / "models" / "GGM05S.gfc", 180)


@pytest.fixture(scope="session")
def fes2004(flight_data):
    return read_ocean_tides(flight_data / "models" / "fes2004_Cnm-Snm.dat", 80)
