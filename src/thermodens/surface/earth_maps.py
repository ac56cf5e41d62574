"""The Earth's albedo and infrared exitance from monthly maps, or from a harmonic fit to them."""

from dataclasses import dataclass

import numpy as np

from thermodens.datatypes.arrays import Floats, Ints
from thermodens.datatypes.environment import EarthMaps, Maps
from thermodens.datatypes.gpstime import JULIAN_YEAR, calendar_seconds, day_of
from thermodens.surface.earthshine import EarthSurface

# Finer detail would alias: the outer cells of `earth_beams` lie 5° apart on the ground.
CELL = 3.0  # degrees
MAX_DEGREE = 19
_LATITUDE = np.arange(-90 + CELL / 2, 90, CELL)
_LONGITUDE = np.arange(CELL / 2, 360, CELL)

# What each term needs to be told from the others: different calendar months, or years.
_MONTHS_FOR_WAVES = (6, 10)
_YEARS_FOR_POWERS = (3, 10)


@dataclass(frozen=True)
class HarmonicMaps:
    """The fit of Vielberg et al. 2018, eq. B2. It is linear, so each term is stored as a map."""

    month: Ints  # those that were fitted
    albedo: Floats  # [term, latitude, longitude]
    exitance: Floats


def coarsened(maps: EarthMaps) -> EarthMaps:
    """The maps without holes, averaged by area onto the grid that the surfaces use."""
    height, width = 180 / len(maps.latitude), 360 / len(maps.longitude)
    rows = _shares(
        *(
            np.sin(np.radians([centres - size / 2, centres + size / 2]))
            for centres, size in ((_LATITUDE, CELL), (maps.latitude, height))
        )
    )
    cells = np.array([_LONGITUDE - CELL / 2, _LONGITUDE + CELL / 2])
    given = np.array([maps.longitude - width / 2, maps.longitude + width / 2])
    columns = np.sum([_shares(cells, given + turn) for turn in (-360, 0, 360)], axis=0)
    albedo, exitance = (
        np.array([rows @ _filled(one) @ columns.T for one in series], np.float32)
        for series in (maps.albedo, maps.exitance)
    )
    return EarthMaps(maps.month, _LATITUDE, _LONGITUDE, albedo, exitance)


def monthly_surface(maps: EarthMaps, gps_time: float) -> EarthSurface | None:
    """Linear between the middles of months; None if the maps lack the epoch's own month."""
    if not has_month(maps, gps_time):
        return None
    near = np.flatnonzero(np.abs(maps.month - _month(gps_time)) <= 1)
    weights = [np.interp(gps_time, _middle(maps.month[near]), one) for one in np.eye(len(near))]
    maps = coarsened(
        EarthMaps(
            maps.month[near], maps.latitude, maps.longitude, maps.albedo[near], maps.exitance[near]
        )
    )
    return _surface(*(np.tensordot(weights, m, 1) for m in (maps.albedo, maps.exitance)))


def fit_maps(maps: EarthMaps) -> HarmonicMaps:
    """Harmonics to MAX_DEGREE, with as many of the seven terms in time as the months determine."""
    maps = coarsened(maps)
    solver = np.linalg.pinv(_terms(maps.month, _middle(maps.month)))
    fitted = (_truncated(np.tensordot(solver, m, 1)) for m in (maps.albedo, maps.exitance))
    return HarmonicMaps(maps.month, *fitted)


def fitted_surface(fit: HarmonicMaps, gps_time: float) -> EarthSurface | None:
    """The fit at an epoch; None in a month that it lacks, unless it has seen all seasons."""
    if not has_month(fit, gps_time) and _calendar_months(fit.month) < _MONTHS_FOR_WAVES[-1]:
        return None
    terms = _terms(fit.month, np.array([gps_time]))[0]
    albedo, exitance = (np.tensordot(terms, m, 1) for m in (fit.albedo, fit.exitance))
    return _surface(np.clip(albedo, 0, 1), np.maximum(exitance, 0))


def has_month(maps: EarthMaps | HarmonicMaps, gps_time: float) -> bool:
    """Whether the file had a map of the epoch's month."""
    return bool(_month(gps_time) in maps.month)


def _month(gps_time: float) -> int:
    return int(np.datetime64(day_of(gps_time), "M").astype(int))


def _middle(month: Ints) -> Floats:
    start, end = (calendar_seconds((month + later).astype("datetime64[M]")) for later in (0, 1))
    return (start + end) / 2


def _calendar_months(month: Ints) -> int:
    return len(np.unique(month % 12))


def _terms(month: Ints, gps_time: Floats) -> Floats:
    """[epoch, term] of a fit to these months. Outside them the seasons go on; the trend stops."""
    waves = sum(_calendar_months(month) >= least for least in _MONTHS_FOR_WAVES)
    powers = sum(len(month) >= 12 * least for least in _YEARS_FOR_POWERS)
    progress = np.interp(gps_time, _middle(month[[0, -1]]), [-1.0, 1.0])
    phase = 2 * np.pi * gps_time[:, None] / JULIAN_YEAR * np.arange(1, waves + 1)
    return np.hstack([progress[:, None] ** np.arange(powers + 1), np.cos(phase), np.sin(phase)])


def _truncated(maps: Floats) -> Floats:
    """The area-weighted least-squares fit of spherical harmonics, order by order.

    The Legendre functions of order m span cos(latitude)^m times the polynomials in sin(latitude)
    up to degree MAX_DEGREE - m, and only the span matters here.
    """
    sine, cosine = np.sin(np.radians(_LATITUDE)), np.cos(np.radians(_LATITUDE))[:, None]
    root = np.sqrt(cosine)
    spectrum = np.fft.rfft(maps)[..., : MAX_DEGREE + 1]
    for order in range(MAX_DEGREE + 1):
        span = cosine**order * np.polynomial.legendre.legvander(sine, MAX_DEGREE - order)
        basis = np.linalg.qr(root * span)[0]
        spectrum[..., order] = spectrum[..., order] @ (root * basis) @ (basis / root).T
    return np.fft.irfft(spectrum, len(_LONGITUDE))


def _shares(cells: Floats, given: Floats) -> Floats:
    """[cell, given]: the share of each cell in each given one, from [lower upper, cell] edges."""
    overlap = np.minimum.outer(cells[1], given[1]) - np.maximum.outer(cells[0], given[0])
    return np.maximum(overlap, 0) / (cells[1] - cells[0])[:, None]


def _filled(values: Maps) -> Floats:
    """Holes and polar night take the values next to them on their meridian."""
    known, rows = np.isfinite(values), np.arange(len(values))
    filled = np.where(known, values, np.nanmean(values)).astype(float)
    for column in np.flatnonzero(known.any(axis=0) & ~known.all(axis=0)):
        have = known[:, column]
        filled[:, column] = np.interp(rows, rows[have], values[have, column])
    return filled


def _surface(albedo: Floats, exitance: Floats) -> EarthSurface:
    """Bilinear between the centres of the cells."""
    # A rim of one cell closes the maps at the poles and at the prime meridian.
    tables = [
        np.pad(np.pad(m, ((1, 1), (0, 0)), "edge"), ((0, 0), (1, 1)), "wrap").ravel()
        for m in (albedo, exitance)
    ]
    stride = len(_LONGITUDE) + 2

    def surface(up_itrs: Floats, solar_flux: Floats) -> tuple[Floats, Floats]:
        x, y, z = np.moveaxis(up_itrs, -1, 0)
        north, row = np.modf((np.degrees(np.arcsin(np.clip(z, -1, 1))) + 90) / CELL + 0.5)
        east, column = np.modf(np.degrees(np.arctan2(y, x)) % 360 / CELL + 0.5)
        corner = (row * stride + column).astype(int)

        def sampled(table: Floats) -> Floats:
            below, above = (
                table[i] * (1 - east) + table[i + 1] * east for i in (corner, corner + stride)
            )
            return below * (1 - north) + above * north

        return sampled(tables[0]), sampled(tables[1])

    return surface
