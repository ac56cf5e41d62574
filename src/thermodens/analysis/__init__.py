"""Multi-year analysis of density, as plain functions on arrays.

Every `time` here is in UTC seconds since 2000-01-01 12:00, and every angle is in degrees.
"""

from os import PathLike
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from thermodens.analysis.model import EmpiricalModel


class ExtrapolationWarning(UserWarning):
    """The empirical model is evaluated outside the range that it was fitted on."""


def load_model(path: str | PathLike[str]) -> "EmpiricalModel":
    """The empirical model saved in `results/analysis/{satellite}/model.nc`."""
    from thermodens.analysis.saved_model import read_model  # keeps this package quick to import

    return read_model(path)
