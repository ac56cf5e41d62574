"""One day's correction to MSIS (Vielberg et al. 2018, section 4.3)."""

from dataclasses import dataclass

import numpy as np

from thermodens.analysis import harmonics
from thermodens.datatypes.arrays import Floats
from thermodens.errors import UnusableDataError

MAP_LATITUDES = np.arange(-89.5, 90)
MAP_LONGITUDES = np.arange(-179.5, 180)
MAX_AMPLIFICATION = 4.0


@dataclass(frozen=True)
class Correction:
    """Spherical harmonics of observed / model."""

    coefficients: Floats
    amplification: float  # the map's noise over what it would be with evenly spread samples
    residual_rms: float


def fit_correction(
    latitude: Floats,
    longitude: Floats,
    ratio: Floats,
    fit_degree: int,
    map_degree: int,
    argument_of_latitude: Floats | None = None,
) -> Correction:
    """Least squares to `fit_degree`. Refuses a track with holes that the map would swing in.

    The two legs are half a day apart in local time, and a difference between them aliases into
    stripes on the map. With `argument_of_latitude` that difference is fitted beside the harmonics,
    as a polynomial in the sine of latitude, and the map is the mean of the two legs.
    """
    design = harmonics.basis(latitude, longitude, fit_degree)
    count = design.shape[1]
    if argument_of_latitude is not None:
        profile = np.polynomial.legendre.legvander(np.sin(np.radians(latitude)), fit_degree)
        design = np.hstack([design, np.cos(np.radians(argument_of_latitude))[:, None] * profile])
    eigenvalues, vectors = np.linalg.eigh(design.T @ design / max(ratio.size, 1))
    if eigenvalues[0] <= 1e-12 * eigenvalues[-1]:
        raise UnusableDataError("The track does not cover the globe.")
    # With samples spread evenly over the sphere, the harmonics' part would be the identity.
    inverse = vectors / eigenvalues @ vectors.T
    amplification = float(np.sqrt(np.diag(inverse)[: (map_degree + 1) ** 2].mean()))
    if amplification > MAX_AMPLIFICATION:
        raise UnusableDataError("The track does not cover the globe.")
    solution = inverse @ (design.T @ ratio) / ratio.size
    return Correction(solution[:count], amplification, float(np.std(ratio - design @ solution)))


def correction_map(coefficients: Floats, map_degree: int) -> Floats:
    """The 1° map of the coefficients up to `map_degree`."""
    return harmonics.synthesize(
        coefficients[..., : (map_degree + 1) ** 2], MAP_LATITUDES, MAP_LONGITUDES
    )
