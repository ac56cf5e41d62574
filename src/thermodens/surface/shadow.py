"""Conical shadows of the Earth and the Moon, with penumbra."""

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.earth.constants import EARTH_FLATTENING, EARTH_RADIUS, MOON_RADIUS, SUN_RADIUS
from thermodens.numerics.vectors import dot, norm

_TO_SPHERE = np.array([1.0, 1.0, 1 / (1 - EARTH_FLATTENING)])


def sunlit_fraction(position_gcrs: Floats, sun_gcrs: Floats, moon_gcrs: Floats) -> Floats:
    """The visible share of the Sun's disc. Refraction and limb darkening are left out."""
    to_sun = sun_gcrs - position_gcrs
    earth = _hidden(to_sun * _TO_SPHERE, -position_gcrs * _TO_SPHERE, EARTH_RADIUS)
    return (1 - earth) * (1 - _hidden(to_sun, moon_gcrs - position_gcrs, MOON_RADIUS))


def _hidden(to_sun: Floats, to_body: Floats, body_radius: float) -> Floats:
    """The overlap of two discs in the sky, over the area of the Sun's."""
    sun_distance, body_distance = norm(to_sun), norm(to_body)
    sun = np.arcsin(SUN_RADIUS / sun_distance)
    body = np.arcsin(np.minimum(body_radius / body_distance, 1.0))
    apart = np.arccos(np.clip(dot(to_sun, to_body) / (sun_distance * body_distance), -1, 1))
    hidden = np.where(apart <= np.abs(body - sun), np.minimum((body / sun) ** 2, 1.0), 0.0)
    partial = (apart > np.abs(body - sun)) & (apart < sun + body)
    a, b, c = sun[partial], body[partial], apart[partial]
    x = (c * c + a * a - b * b) / (2 * c)  # from the Sun's centre to the common chord
    half_chord = np.sqrt(np.maximum(a * a - x * x, 0.0))
    lens = (
        a * a * np.arctan2(half_chord, x) + b * b * np.arctan2(half_chord, c - x) - c * half_chord
    )
    hidden[partial] = np.clip(lens / (np.pi * a * a), 0.0, 1.0)
    return hidden
