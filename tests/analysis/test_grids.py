"""Maps from a track, against fields known in closed form."""

import numpy as np
import pytest

from thermodens.analysis.bands import band_means
from thermodens.analysis.grids import coverage, plane_drift, sweep_maps
from thermodens.analysis.legs import ASCENDING, LATITUDES, LONGITUDES, Track, split_legs
from thermodens.datatypes.gpstime import DAY

NORTH, EAST = np.radians(np.meshgrid(LATITUDES, LONGITUDES, indexing="ij"))
START = 4.3e8


def field(north, east):
    return 2 + np.sin(north) + 0.5 * np.cos(north) * np.cos(east - 1)


def legs_of(days=4, inclination=89.0, drift=-1 / 322, flagged=None, absent=None):
    """`flagged` and `absent` are spans in seconds from the start."""
    elapsed = np.arange(0, days * DAY, 10.0)
    if absent:
        elapsed = elapsed[(elapsed < absent[0]) | (elapsed > absent[1])]
    u, i = 2 * np.pi * elapsed / 5640, np.radians(inclination)
    north = np.arcsin(np.sin(i) * np.sin(u))
    hours = (
        9 + 24 * drift * elapsed / DAY + np.arctan2(np.cos(i) * np.sin(u), np.cos(u)) * 12 / np.pi
    )
    east = (15 * (hours - (START + elapsed) / 3600 - 12) + 180) % 360 - 180
    values = field(north, np.radians(east))
    if flagged:
        values[(elapsed >= flagged[0]) & (elapsed <= flagged[1])] = np.nan
    fields = {"f": values, "clock": START + elapsed}
    track = Track(START + elapsed, np.degrees(north), east, hours % 24, np.degrees(u) % 360, fields)
    return split_legs(track, max_gap=180)


def whole(maps):
    return coverage(maps.fields["clock"]) == coverage(maps.fields["clock"]).max()


@pytest.mark.parametrize("inclination", [89.0, 87.3, 97.4, 51.6])
def test_a_map_holds_the_field_at_the_latitudes_flown(inclination):
    maps = sweep_maps(legs_of(inclination=inclination))
    flown = np.abs(LATITUDES) < min(inclination, 180 - inclination)
    complete = maps.fields["f"][whole(maps)]
    assert len(complete) >= 5 and np.isnan(maps.fields["f"][:, ~flown]).all()
    # Linear interpolation over 23.6° errs by (0.41²/8) of the wave's amplitude.
    assert np.abs(complete - field(NORTH, EAST))[:, flown].max() < 0.011


def test_time_runs_westward_from_a_maps_own_epoch():
    maps = sweep_maps(legs_of())
    own = whole(maps)
    equator = maps.fields["clock"][own][:, 29:31].mean(axis=1) - maps.time[own, None]
    np.testing.assert_allclose(equator, np.tile(-3.9876 * 60 * LONGITUDES, (own.sum(), 1)), atol=2)
    expected = 9 + 12 * maps.leg - 24 / 322 * (maps.time - START) / DAY
    np.testing.assert_allclose(maps.local_solar_time[own], expected[own], atol=0.01)


@pytest.mark.parametrize("drift", [-1 / 322, -1 / 266, 0.0])
def test_the_planes_drift_follows_from_the_maps_times(drift):
    maps = sweep_maps(legs_of(drift=drift))
    assert plane_drift(maps.time, maps.leg) == pytest.approx(drift, abs=1e-7)


@pytest.mark.parametrize("kind", ["flagged", "absent"])
def test_a_missing_leg_is_not_bridged(kind):
    node = 30 * 5640  # of an ascending leg
    full, holed = (sweep_maps(legs_of(**gap)) for gap in ({}, {kind: (node - 1400, node + 1400)}))
    lost = np.isfinite(full.fields["f"]) & np.isnan(holed.fields["f"])
    assert not lost[full.leg != ASCENDING][:, 1:-1].any()
    assert set(lost.sum(axis=(0, 2))[2:-2]) <= {15, 16}  # two steps of 23.6°, in cells
    kept = np.isfinite(holed.fields["f"])
    np.testing.assert_allclose(holed.fields["f"][kept], full.fields["f"][kept], atol=1e-9)


@pytest.mark.parametrize("seconds, bridged", [(150, True), (200, False)])
def test_only_short_gaps_along_a_leg_are_bridged(seconds, bridged):
    legs = legs_of(days=1, flagged=(5640 + 100, 5640 + 100 + seconds))
    assert np.isfinite(legs.profiles["f"][1:-1]).all() == bridged


def test_cutting_the_record_neither_loses_nor_repeats_a_map():
    at_once = sweep_maps(legs_of(days=6))
    cut = START + 3 * DAY
    early = sweep_maps(legs_of(days=4), stop=cut)
    late = sweep_maps(legs_of(days=6, absent=(-1, 2 * DAY)), start=cut)
    np.testing.assert_allclose(np.append(early.time, late.time), at_once.time, rtol=0, atol=1e-3)
    joined = np.concatenate([early.fields["f"], late.fields["f"]])
    np.testing.assert_allclose(joined, at_once.fields["f"], atol=1e-9)


def test_bands_are_means_by_area_at_their_own_times():
    legs = legs_of()
    means, times = band_means(legs, "f")
    edge = np.sin(np.radians(60))
    assert np.nanmean(means, axis=0) == pytest.approx(
        2 + np.array([1, 0, -1]) * (1 + edge) / 2, abs=0.01
    )
    delay = (times - legs.node_time[:, None])[legs.direction == ASCENDING][1]
    assert delay == pytest.approx([70 * 5640 / 360, 0, -70 * 5640 / 360], abs=10)


def test_no_track_gives_no_maps():
    assert sweep_maps(legs_of(days=0)).fields["f"].shape == (0, 60, 120)
