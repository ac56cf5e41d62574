"""The PCA against the eofs package, and with holes."""

import numpy as np
import pytest
from eofs.standard import Eof

from thermodens.analysis.pca import area_weight, principal_components
from thermodens.errors import UnusableDataError

LATITUDES = np.arange(-85.0, 90, 10)
AREA = area_weight(LATITUDES)


def stack(count, noise=0.3, seed=0):
    generator = np.random.default_rng(seed)
    patterns = np.random.default_rng(99).standard_normal((6, 18, 24))
    amplitudes = generator.standard_normal((count, 6)) * [8, 4, 2, 1, 0.5, 0.25]
    maps = np.tensordot(amplitudes, patterns, 1) + noise * generator.standard_normal(
        (count, 18, 24)
    )
    return 1e-14 * (100 + maps)


@pytest.mark.parametrize("count", [40, 600], ids=["direct", "truncated"])
@pytest.mark.parametrize("weight", [AREA, np.ones(18)], ids=["area", "none"])
def test_modes_and_shares_agree_with_eofs(count, weight):
    maps = stack(count)
    maps[:, 0] = np.nan  # a latitude that is never flown
    ours = principal_components(maps, weight, 8, 0.8)  # the last two are noise, and lie close
    theirs = Eof(maps, weights=weight[:, None])
    sign = np.sign(np.nansum(ours.eof * theirs.eofs(neofs=8), axis=(1, 2)))
    np.testing.assert_allclose(ours.eof, sign[:, None, None] * theirs.eofs(neofs=8), 0, 1e-6)
    np.testing.assert_allclose(ours.explained_variance_ratio, theirs.varianceFraction(8), 1e-6)
    np.testing.assert_allclose(ours.eigenvalue, theirs.eigenvalues(8), 1e-6)
    size = ours.pc.std(axis=0)
    np.testing.assert_allclose(ours.pc / size, sign * theirs.pcs(npcs=8) / size, 0, 1e-6)
    np.testing.assert_allclose(ours.eigenvalue_error(count), theirs.northTest(8), 1e-6)


def test_the_sign_does_not_depend_on_the_data():
    one, other = (principal_components(s * stack(40), AREA, 4, 0.8) for s in (1, -1))
    np.testing.assert_allclose(one.eof, other.eof, atol=1e-9)
    assert (one.eof.max(axis=(1, 2)) > -one.eof.min(axis=(1, 2))).all()


def test_holes_are_filled_and_sparse_maps_left_out():
    maps = stack(300, noise=0.05)
    holed = maps.copy()
    for row, first in enumerate(np.random.default_rng(1).integers(0, 21, 200)):
        holed[row, :, first : first + 3] = np.nan  # as a missing leg leaves it
    holed[7, :, :12] = np.nan
    full = principal_components(np.delete(maps, 7, axis=0), AREA, 6, 0.8)
    found = principal_components(holed, AREA, 6, 0.8)
    assert 7 not in found.used and found.used.size == 299
    assert found.filled_share == pytest.approx(199 / 299 / 8)
    assert np.abs((found.eof * full.eof).sum(axis=(1, 2))).min() > 0.9999
    np.testing.assert_allclose(found.eigenvalue, full.eigenvalue, rtol=0.002)


def test_sampling_errors_match_the_scatter_of_records_with_memory():
    generator, found, errors = np.random.default_rng(2), [], []
    for _ in range(200):
        series = np.convolve(generator.standard_normal(1060), 0.8 ** np.arange(61), "valid")
        maps = series[:, None, None] * np.ones((1, 3)) + 0.1 * generator.random((1000, 1, 3))
        modes = principal_components(maps, np.ones(1), 1, 0.8)
        found.append(modes.eigenvalue[0])
        errors.append(modes.eigenvalue_error(modes.effective_maps)[0])
    assert np.mean(errors) == pytest.approx(np.std(found), rel=0.15)


@pytest.mark.parametrize(
    "maps, reason",
    [
        (stack(2), "needs 3 maps"),
        (stack(0), "No map"),
        (np.full((9, 18, 24), np.nan), "No map"),
        (np.full((9, 18, 24), 1e-12), "do not vary"),
    ],
)
def test_too_little_is_refused(maps, reason):
    with pytest.raises(UnusableDataError, match=reason):
        principal_components(maps, AREA, 5, 0.8)
