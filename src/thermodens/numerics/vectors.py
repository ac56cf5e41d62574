"""Arrays of vectors [epoch, 3] and of rotation matrices [epoch, 3, 3]."""

import numpy as np

from thermodens.datatypes.arrays import Floats


def dot(a: Floats, b: Floats) -> Floats:
    """Scalar products along the last axis."""
    return np.einsum("...i,...i->...", a, b)


def norm(a: Floats) -> Floats:
    """Lengths along the last axis."""
    return np.sqrt(dot(a, a))


def unit(a: Floats) -> Floats:
    """Unit vectors along the last axis."""
    return a / norm(a)[..., None]


def rotate(a_to_b: Floats, vector_a: Floats) -> Floats:
    """Components in frame b."""
    return np.einsum("nij,nj->ni", a_to_b, vector_a)


def rotate_back(a_to_b: Floats, vector_b: Floats) -> Floats:
    """Components in frame a."""
    return np.einsum("nji,nj->ni", a_to_b, vector_b)


def quaternion_matrix(quaternion: Floats) -> Floats:
    """The active rotation of unit Hamilton quaternions, scalar first."""
    w, x, y, z = quaternion.T
    rows = [
        [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
        [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
        [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
    ]
    return np.ascontiguousarray(np.moveaxis(np.array(rows), -1, 0))


def triad(forward: Floats, down: Floats) -> Floats:
    """The rotation out of a frame whose z is `down` and whose x lies towards `forward`."""
    z = unit(down)
    y = unit(np.cross(z, forward))
    return np.stack([np.cross(y, z), y, z], axis=-1)
