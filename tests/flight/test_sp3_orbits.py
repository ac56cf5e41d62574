"""Satellites without an accelerometer: Swarm A and GFZ's rapid orbits, from real SP3 files."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from command import thermodens, write_config
from inprocess import Pipeline, real_config

from thermodens.datatypes.flags import Quality
from thermodens.datatypes.gpstime import days_between, utc_to_gps
from thermodens.numerics.smoothing import gaussian_mean
from thermodens.products.netcdf import read_product
from thermodens.products.paths import daily_path

DAYS = days_between(date(2018, 10, 2), date(2018, 10, 10))


@pytest.fixture(scope="module")
def swarm(flight_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("swarm")
    config = real_config(flight_data, "swarm", ["swarm-a"], DAYS[0], DAYS[-1])
    thermodens("run", write_config(folder / "config.yaml", config), "--workdir", folder)
    return lambda stage, day: read_product(folder / daily_path(stage, "swarm-a", day))


def against_published(flight_data, days):
    """Share of its epochs, scatter in %, correlation and median ratio."""
    table = pd.read_csv(flight_data / "reference" / "swarm-a_orbit_mean_2014-2018.csv.gz")
    table.columns = ["time", "density"]
    table = table[table["time"].between("2018-10-02", "2018-10-11", inclusive="left")]
    table = table[table["density"] < 1e-9].drop_duplicates("time")
    time, mean = (np.concatenate([d[n] for d in days]) for n in ("gps_time", "density_orbit_mean"))
    ours = np.interp(utc_to_gps(pd.to_datetime(table["time"]).to_numpy()), time, mean)
    present = np.isfinite(ours)
    ours, theirs = ours[present], table["density"].to_numpy()[present]
    scatter = 100 * np.expm1(np.std(np.log(ours / theirs)))
    figures = present.mean(), scatter, np.corrcoef(ours, theirs)[0, 1], np.median(ours / theirs)
    print("share {:.3f}, scatter {:.2f} %, correlation {:.4f}, ratio {:.3f}".format(*figures))
    return figures


def test_swarm_follows_the_published_orbit_means(swarm, flight_data):
    days = [swarm("density", day) for day in DAYS]
    share, scatter, correlation, _ = against_published(flight_data, days)
    assert share >= 0.9
    assert scatter <= 4.5
    assert correlation >= 0.99
    assert {day.status for day in days} == {"ok"}


def test_swarms_spikes_are_flagged_and_its_storm_is_not(swarm):
    orbit, density = (
        swarm(stage, date(2018, 10, 5)) for stage in ("orbit_acceleration", "density")
    )
    spikes = np.abs(orbit["acceleration"]).max(axis=1) > 700e-9  # 20 times the drag
    assert spikes.sum() > 100
    assert (density["quality_flag"][spikes] & Quality.ORBIT_SPIKE).all()
    assert np.mean(density["quality_flag"] == 0) > 0.7
    for day in DAYS:
        assert not (swarm("density", day)["quality_flag"] & Quality.MANOEUVRE_OR_SPIKE).any()


def test_approximate_geometry_is_marked_in_what_it_enters(swarm):
    for stage in ("radiation", "retrieval", "density"):
        assert swarm(stage, DAYS[0]).attributes["geometry"] == "approximate"


def test_swarm_without_velocities(flight_data, tmp_path):
    (tmp_path / "archive").mkdir()
    for path in (flight_data / "swarm").iterdir():
        lines = [line for line in path.read_text().splitlines(True) if not line.startswith("V")]
        (tmp_path / "archive" / path.name).write_text("".join(lines).replace("#dV", "#dP", 1))
    config = real_config(flight_data, tmp_path / "archive", ["swarm-a"], DAYS[0], DAYS[-1])
    pipeline = Pipeline(config, tmp_path)
    differentiated = pipeline.product("orbit_acceleration", "swarm-a").attributes["differentiated"]
    assert differentiated == "positions"
    days = [pipeline.product("density", "swarm-a", day) for day in DAYS]
    share, scatter, _, _ = against_published(flight_data, days)
    assert share >= 0.9
    assert scatter <= 8


def test_three_rapid_arcs_give_one_continuous_day(flight_data, tmp_path):
    config = real_config(flight_data, "grace-fo/rso", ["grace-fo-d"], "2024-02-19")
    pipeline = Pipeline(config, tmp_path)
    level1b, orbit, density = (
        pipeline.product(stage, "grace-fo-d")
        for stage in ("level1b", "orbit_acceleration", "density")
    )
    time, along = orbit["gps_time"], pd.Series(orbit["acceleration"][:, 0] * 1e9)
    np.testing.assert_array_equal(np.diff(time), np.full(2879, 30.0))
    assert along.notna().all()
    noise = along - along.rolling(10, center=True, min_periods=5).mean()
    joins = level1b["gps_time"][1:][np.diff(level1b["arc"]) != 0]
    near = np.abs(time[:, None] - joins).min(axis=1) <= 150
    step = np.abs(np.diff(density["density"]))
    at_join = np.abs(density["gps_time"][1:, None] - joins).min(axis=1) <= 150
    print(f"noise {noise.std():.1f} nm/s2, largest at a join {noise[near].abs().max():.1f}")
    assert np.isfinite(density["density"]).all()
    assert len(joins) == 2
    assert noise.std() <= 50
    assert noise[near].abs().max() < 3 * noise.std()
    assert step[at_join].max() < np.quantile(step, 0.99)
    assert np.mean(density["quality_flag"] == 0) > 0.99
    assert density.attributes["orbit_maturity"] == "rapid"


def test_minor_tides_bring_the_forces_closer_to_gfzs(flight_data, tmp_path):
    def radial_noise(minor_tides):
        forces = {"minor_tides": minor_tides}
        config = real_config(
            flight_data, "grace-fo/rso", ["grace-fo-d"], "2024-02-19", orbit_acceleration=forces
        )
        radial = Pipeline(config, tmp_path).product("orbit_acceleration", "grace-fo-d")[
            "acceleration"
        ][:, 2]
        return np.std(gaussian_mean(radial, 4)[0] - gaussian_mean(radial, 20)[0])

    assert radial_noise(True) < 0.97 * radial_noise(False)


def test_a_new_satellite_needs_only_the_documented_file(swarm, flight_data, tmp_path, request):
    page = (request.config.rootpath / "docs" / "satellites.md").read_text(encoding="utf-8")
    (tmp_path / "my-sat.yaml").write_text(page.split("```yaml\n")[1].split("```")[0])
    config = real_config(flight_data, "swarm", ["my-sat.yaml"], DAYS[0])
    density = Pipeline(config, tmp_path).product("density", "my-sat")
    shipped = swarm("density", DAYS[0])
    assert density.attributes["geometry"] == "approximate"
    assert np.corrcoef(density["density"], shipped["density"])[0, 1] > 0.95
