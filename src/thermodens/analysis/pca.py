"""Principal components of a stack of maps (Calabia 2017, sections 2.4 and 5.1)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from thermodens.datatypes.arrays import Bools, Floats, Ints
from thermodens.errors import UnusableDataError

MapStack = NDArray[np.floating]  # [map, latitude, longitude]; single precision halves a mission

_MIN_MAPS = 3
_CELL_COVERAGE = 0.5
_DIRECT_SIZE = 200  # up to here a full SVD is quicker than an iterative one
_FILL_TOLERANCE = 1e-4  # of the anomalies' RMS
_ROUNDS_PER_MODE, _LAST_ROUNDS = 3, 15
_MOST_FILL_MODES = 10


@dataclass(frozen=True)
class Modes:
    """maps[used] ≈ mean + pc @ pattern. Cells that were left out are NaN."""

    used: Ints  # the maps that were complete enough
    mean: Floats
    weight: Floats  # by latitude; it multiplies the anomalies
    eof: Floats  # [mode, latitude, longitude], orthonormal, of the weighted anomalies
    pc: Floats  # [used map, mode]
    eigenvalue: Floats
    total_variance: float
    filled_share: float

    @property
    def pattern(self) -> Floats:
        """The EOFs with the weight taken out again."""
        return self.eof / self.weight[:, None]

    @property
    def explained_variance_ratio(self) -> Floats:
        """Each mode's share of the weighted variance."""
        return self.eigenvalue / self.total_variance

    @property
    def effective_maps(self) -> Floats:
        """Independent maps behind each eigenvalue, for a first-order autoregressive series.

        The two legs alternate, so the memory may show at a lag of one map or only at two.
        """
        power = (self.pc**2).sum(axis=0)
        one, two = ((self.pc[lag:] * self.pc[:-lag]).sum(axis=0) / power for lag in (1, 2))
        squared = np.maximum(one**2, np.abs(two))
        return np.maximum(self.used.size * (1 - squared) / (1 + squared), 2.0)

    def eigenvalue_error(self, independent_maps: Floats | int) -> Floats:
        """Sampling error by the rule of North et al. (1982)."""
        return self.eigenvalue * np.sqrt(2 / independent_maps)


def area_weight(latitude: Floats) -> Floats:
    """The weight that makes a cell's variance count in proportion to its area."""
    return np.sqrt(np.cos(np.radians(latitude)))


def blocks(count: int, size: int = 256) -> Iterator[slice]:
    """Slices through a stack of maps, which keep temporary arrays small."""
    return (slice(first, first + size) for first in range(0, count, size))


def principal_components(
    maps: MapStack, weight: Floats, modes: int, min_coverage: float, among: Bools | None = None
) -> Modes:
    """The leading modes of the maps, or of those marked in `among`.

    Cells that are mostly empty are left out, then maps with less than `min_coverage` of the other
    cells. The remaining holes are filled from the modes themselves (Beckers and Rixen 2003).
    Each EOF's largest element is positive.
    """
    flat = maps.reshape(maps.shape[0], maps.shape[1] * maps.shape[2])
    used, cells = _select(np.isfinite(flat), min_coverage, among)
    cell_weight = np.repeat(weight, maps.shape[2])[cells]
    matrix = np.empty((used.size, cell_weight.size))
    for rows in blocks(used.size):
        matrix[rows] = flat[used[rows]][:, cells] * cell_weight
    missing = ~np.isfinite(matrix)
    modes = min(modes, used.size - 1, cell_weight.size)

    mean = _centre(matrix, missing)
    # ARPACK's convergence test has an absolute floor, which densities of 1e-12 fall under.
    scale = float(np.linalg.norm(matrix)) / np.sqrt(matrix.size)
    if scale <= 1e-12 * np.abs(mean).max():
        raise UnusableDataError("The maps do not vary, so they have no modes.")
    matrix /= scale
    if missing.any():
        # With nearly as many modes as maps, any filling would fit.
        rank = min(modes, max(used.size // 4, 1), _MOST_FILL_MODES)
        mean += scale * _fill(matrix, missing, rank)

    vectors = _leading_vectors(matrix, modes)
    vectors *= np.sign(vectors[np.arange(len(vectors)), np.abs(vectors).argmax(axis=1)])[:, None]
    pc = scale * (matrix @ vectors.T)

    def as_maps(values: Floats) -> Floats:
        full = np.full((*values.shape[:-1], cells.size), np.nan)
        full[..., cells] = values
        return full.reshape(*values.shape[:-1], *maps.shape[1:])

    return Modes(
        used=used,
        mean=as_maps(mean / cell_weight),
        weight=weight,
        eof=as_maps(vectors),
        pc=pc,
        eigenvalue=(pc**2).sum(axis=0) / (used.size - 1),
        total_variance=float(scale * np.linalg.norm(matrix)) ** 2 / (used.size - 1),
        filled_share=float(missing.mean()),
    )


def _select(known: Bools, min_coverage: float, among: Bools | None) -> tuple[Ints, Bools]:
    """The maps and the cells to decompose."""
    if among is not None:
        known = known & among[:, None]
    per_cell = known.sum(axis=0)
    if not per_cell.any():
        raise UnusableDataError("No map holds a value of this field.")
    cells = per_cell >= _CELL_COVERAGE * per_cell.max()
    per_map = known[:, cells].sum(axis=1)
    used = np.flatnonzero((per_map > 0) & (per_map >= min_coverage * cells.sum()))
    if used.size < _MIN_MAPS:
        raise UnusableDataError(
            f"A PCA needs {_MIN_MAPS} maps that are at least {min_coverage:.0%} complete, "
            f"and the record has {used.size}."
        )
    return used, cells & (known[used].sum(axis=0) >= _CELL_COVERAGE * used.size)


def _centre(matrix: Floats, missing: Bools) -> Floats:
    """Subtract and return each column's mean. Holes become zero."""
    matrix[missing] = 0.0
    mean = matrix.sum(axis=0) / (len(matrix) - missing.sum(axis=0))
    matrix -= mean
    matrix[missing] = 0.0
    return mean


def _fill(matrix: Floats, missing: Bools, rank: int) -> Floats:
    """Replace the holes by the leading modes until they settle. Returns the shift of the mean.

    The modes join one at a time: a weak one would otherwise take the shape of the empty holes and
    keep them so. They change little from one round to the next, so one step of subspace iteration
    a round keeps up with them.
    """
    width = min(rank + 5, *matrix.shape)
    basis = matrix.T @ np.random.default_rng(0).standard_normal((len(matrix), width))
    shift = np.zeros(matrix.shape[1])
    holed = np.flatnonzero(missing.any(axis=1))
    holes = [(holed[rows], np.flatnonzero(missing[holed[rows]])) for rows in blocks(holed.size)]
    for round_ in range(_ROUNDS_PER_MODE * rank + _LAST_ROUNDS):
        count = min(1 + round_ // _ROUNDS_PER_MODE, rank)
        left, _ = np.linalg.qr(matrix @ np.linalg.qr(basis)[0])
        rotation, singular, right = np.linalg.svd(left.T @ matrix, full_matrices=False)
        basis, amplitude = right.T, (left @ rotation * singular)[:, :count]
        squares, total = 0.0, np.zeros(shift.size)
        for rows, cells in holes:
            row, column = np.divmod(cells, shift.size)
            change = (amplitude[rows] @ right[:count]).ravel()[cells] - matrix[rows[row], column]
            matrix[rows[row], column] += change
            squares += change @ change
            total += np.bincount(column, change, shift.size)
        matrix -= total / len(matrix)
        shift += total / len(matrix)
        if count == rank and squares <= _FILL_TOLERANCE**2 * np.count_nonzero(missing):
            break
    return shift


def _leading_vectors(matrix: Floats, count: int) -> Floats:
    """Right singular vectors, largest first, without those that only hold rounding error."""
    if min(matrix.shape) <= max(_DIRECT_SIZE, 2 * count):
        _, singular, vectors = np.linalg.svd(matrix, full_matrices=False)
    else:
        from scipy.sparse.linalg import svds  # slow to import, and a short record never needs it

        start = np.random.default_rng(0).standard_normal(min(matrix.shape))
        _, singular, vectors = svds(matrix, k=count, tol=1e-6, v0=start)
    order = np.argsort(singular)[::-1][:count]
    return vectors[order[singular[order] > 1e-7 * singular.max()]]
