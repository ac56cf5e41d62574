"""Gravity and tide models. Coefficients are fully normalized and indexed [degree, order]."""

from dataclasses import dataclass

from thermodens.datatypes.arrays import Floats, Ints

# Kinds of time-variable term. With t in Julian years from the term's epoch, a term's
# coefficients are multiplied by 1, t, cos(2 pi t / period) or sin(2 pi t / period).
CONSTANT, TREND, COSINE, SINE = range(4)


@dataclass(frozen=True)
class FieldVariations:
    """Terms added to the static field, one per element, for valid_from <= time < valid_until."""

    kind: Ints
    degree: Ints
    order: Ints
    c: Floats
    s: Floats
    epoch: Floats  # GPS time
    period: Floats  # Julian years; 1 where the kind has none
    valid_from: Floats  # GPS time; -inf without a limit
    valid_until: Floats  # GPS time; +inf without a limit


@dataclass(frozen=True)
class GravityField:
    """A gravity field. A coefficient given by `gfct` rows is zero here and CONSTANT there."""

    name: str
    gm: float
    radius: float
    tide_system: str  # "zero_tide" or "tide_free"
    c: Floats
    s: Floats
    variations: FieldVariations


@dataclass(frozen=True)
class OceanTides:
    """Prograde and retrograde Stokes coefficients [wave, degree, order] of IERS eq. 6.15."""

    doodson: Ints  # [wave, 6]: multipliers of tau, s, h, p, N', ps
    c_plus: Floats
    s_plus: Floats
    c_minus: Floats
    s_minus: Floats


@dataclass(frozen=True)
class CoefficientSeries:
    """Stokes coefficients [epoch, degree, order] at a few epochs, such as AOD1B's."""

    gps_time: Floats
    gm: float
    radius: float
    c: Floats
    s: Floats
