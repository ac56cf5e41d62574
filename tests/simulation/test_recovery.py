"""The daily stages against a simulated truth."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import yaml
from conformance import assert_conforms
from inprocess import Pipeline

from thermodens.datatypes.flags import DensitySource
from thermodens.products.netcdf import read_product
from thermodens.products.paths import DAILY_STAGES
from thermodens.simulate.mission import truth_path, write_mission
from thermodens.simulate.recovery import recovery
from thermodens.simulate.scenario import GRACE_A, GRACE_B, GRACE_FO_C, GRACE_FO_D, Scenario

OUTAGE = (30000.0, 40000.0)
MISSIONS = {
    "binary": Scenario((GRACE_A, replace(GRACE_B, outage=OUTAGE)), storm=50000.0),
    "ascii": Scenario((GRACE_A, GRACE_B), text=True, seed=2, node_local_time=11.0),
    "follow-on": Scenario(
        (GRACE_FO_C, GRACE_FO_D), date(2022, 8, 9), seed=3, altitude=490e3, storm=20000.0
    ),
}


def simulated(folder, scenario, **sections):
    config = yaml.safe_load(write_mission(folder, scenario).read_text())
    return Pipeline(config | sections, folder)


@pytest.fixture(scope="module")
def missions(tmp_path_factory):
    return {name: simulated(tmp_path_factory.mktemp(name), s) for name, s in MISSIONS.items()}


def truth_of(pipeline, satellite):
    return read_product(truth_path(pipeline.folder, satellite, pipeline.plan.settings.start))


@pytest.mark.parametrize("name", MISSIONS)
def test_leader_and_trailer_recover_bias_and_density(missions, name):
    for craft in MISSIONS[name].crafts:
        density, truth = (
            missions[name].product("density", craft.name),
            truth_of(missions[name], craft.name),
        )
        found = recovery(density, truth)
        print(name, craft.name, found)
        assert abs(found.bias_x) < 1e-9
        assert found.accelerometer_density < 0.01
        assert found.orbit_density < 0.03
        assert np.isfinite(density["density_accelerometer"]).mean() > 0.85
        assert np.std(truth["density"] / density["density_model"]) > 0.05  # MSIS is no answer


def test_the_orbit_fills_an_accelerometer_outage(missions):
    density = missions["binary"].product("density", "grace-b")
    elapsed = density["gps_time"] - density["gps_time"][0]
    inside = (elapsed > OUTAGE[0] + 10) & (elapsed < OUTAGE[1] - 10)
    assert (density["density_source"][inside] == DensitySource.ORBIT).all()
    assert np.mean(density["density_source"][~inside] == DensitySource.ACCELEROMETER) > 0.99
    truth = truth_of(missions["binary"], "grace-b")
    np.testing.assert_allclose(density["density"][inside], truth["density"][inside], rtol=0.04)
    assert density.status == "partial"
    assert "accelerometer data have gaps" in density.status_reason


def test_transplanted_accelerations_are_marked(missions):
    pipeline = missions["follow-on"]
    sources = [pipeline.product("density", s)["density_source"] for s in pipeline.plan.satellites]
    expected = [DensitySource.ACCELEROMETER, DensitySource.TRANSPLANTED_ACCELEROMETER]
    assert [np.median(source) for source in sources] == expected


@pytest.mark.parametrize("stage", DAILY_STAGES)
def test_products_conform_and_say_that_they_are_simulated(missions, stage, tmp_path):
    pipeline = missions["binary"]
    assert_conforms(pipeline.path(stage, "grace-a", MISSIONS["binary"].start), tmp_path)
    product = pipeline.product(stage, "grace-a")
    assert product.simulated
    assert product.attributes["title"].startswith("SIMULATED")


@pytest.mark.parametrize(
    ("name", "satellite"), [("binary", "grace-a"), ("follow-on", "grace-fo-c")]
)
def test_files_stay_small(missions, name, satellite):
    paths = [missions[name].path(stage, satellite, MISSIONS[name].start) for stage in DAILY_STAGES]
    *intermediates, density = (path.stat().st_size / 1e6 for path in paths)
    print(f"{satellite}: density {density:.2f} MB, intermediates {sum(intermediates):.2f} MB")
    assert density < 0.6
    assert sum(intermediates) < 6


def test_cross_wind_comes_back_with_its_sign_on_both_satellites(tmp_path):
    quiet = {"accelerometer_noise": (0, 0, 0), "velocity_noise": 0, "firings_per_day": 0}
    scenario = Scenario((GRACE_A, GRACE_B), altitude=350e3, cross_wind=-140.0, gaps=False, **quiet)
    pipeline = simulated(tmp_path, scenario)
    for craft in scenario.crafts:
        density = pipeline.product("density", craft.name)
        good = density["wind_flag"] == 0
        error = density["cross_wind"][good] - scenario.cross_wind
        rms = np.sqrt(np.mean(error**2))
        print(f"{craft.name}: wind error {rms:.2f} m/s RMS, largest {np.abs(error).max():.2f}")
        assert good.mean() > 0.99
        assert rms < 1.0
        assert np.quantile(np.abs(error), 0.9) < 0.1  # all but the shadow's edges


def test_wind_is_flagged_where_drag_is_too_weak(tmp_path):
    pipeline = simulated(
        tmp_path, Scenario((GRACE_B,), altitude=500e3, f107=68.0, density_scale=0.6)
    )
    assert np.mean(pipeline.product("density", "grace-b")["wind_flag"] != 0) > 0.95
