"""The diagnostics stage and its figures, on simulated days."""

import io
import json
import os
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
import xarray
import yaml
from command import thermodens
from inprocess import Pipeline, real_config

from thermodens.products.netcdf import read_product, write_product
from thermodens.products.paths import daily_path
from thermodens.products.variables.diagnostics import SCHEMA
from thermodens.report.diagnostics import diagnostic_figures
from thermodens.simulate.mission import truth_path, write_mission
from thermodens.simulate.scenario import GRACE_A, Scenario

NAME = GRACE_A.name
QUIET = Scenario((GRACE_A,), f107=70.0, altitude=490e3, wave_amplitude=0.04, gravity_degree=20)
DAY = QUIET.start


def pipeline_of(folder, scenario, tamper=None):
    return Pipeline(yaml.safe_load(write_mission(folder, scenario, tamper).read_text()), folder)


@pytest.fixture(scope="module")
def pipeline(tmp_path_factory):
    return pipeline_of(tmp_path_factory.mktemp("quiet"), QUIET)


@pytest.fixture(scope="module")
def paths(pipeline, tmp_path_factory):
    """A day with eclipses, one in full Sun, and one without accelerometer."""
    dawn = pipeline_of(tmp_path_factory.mktemp("dawn"), replace(QUIET, node_local_time=6.0))
    blind = pipeline_of(
        tmp_path_factory.mktemp("blind"), QUIET, lambda _, __, day: replace(day, accelerations=None)
    )
    pipelines = {"eclipses": pipeline, "full sun": dawn, "no accelerometer": blind}
    return {kind: p.path("diagnostics", NAME, DAY) for kind, p in pipelines.items()}


def test_a_day_with_eclipses(pipeline, paths):
    product = read_product(paths["eclipses"])
    assert product.status == "ok" and product.simulated
    assert len(product["transition_kind"]) in (30, 31)
    assert np.all(np.diff(product["transition_kind"]) != 0)
    # On a circular orbit the Sun's disc, 0.53° wide, sets at a rate known in closed form.
    beta, period = np.radians(product["beta_angle"]), product["orbital_period"]
    limb = 6371 / (6378 + 490)
    rate = 360 / period * np.sqrt(limb**2 - np.sin(beta) ** 2) / limb
    assert np.median(product["transition_duration"]) == pytest.approx(0.535 / rate, abs=1.0)
    assert abs(product["beta_angle"]) == pytest.approx(44.5, abs=1.5)  # 3 h from noon

    step, model = product["transition_step"], product["transition_step_model"]
    miss = np.sqrt(np.nanmean((step - model) ** 2, axis=0))
    print("nm/s²: steps", np.abs(model).mean(axis=0) * 1e9, "missed by", miss * 1e9)
    assert np.abs(model).min() > 10e-9 and np.all(miss < 1e-9)
    assert np.nanmedian(product["transition_relative_amplitude"]) == pytest.approx(1, abs=0.1)

    parts = sum(product[f"harmonic_{name}"] for name in ("shadow", "sunlight", "residual"))
    assert np.nanmax(np.abs(parts - product["acceleration"])) < 2e-11
    truth = read_product(truth_path(pipeline.folder, NAME, DAY))
    drag = (truth["acceleration"] - product["panel_radiation"])[:, 0]
    error = np.sqrt(np.mean((product["harmonic_shadow"][:, 0] - drag) ** 2))
    residual = np.nanstd(product["harmonic_residual"][:, 0])
    print("nm/s²: drag", drag.mean() * 1e9, "missed by", error * 1e9, "residual", residual * 1e9)
    assert error < 0.3 * abs(drag.mean())
    raw_mean = (truth["acceleration"].mean(axis=0) - truth["bias"]) / truth["scale"]
    fit_mean = product["raw_fit_constant"] + product["raw_fit_quadratic"] * 43200**2 / 3
    assert fit_mean == pytest.approx(raw_mean, abs=2e-9)


def test_a_wrong_scale_shows_in_the_steps_but_not_in_the_correlation(pipeline, paths, tmp_path):
    config = yaml.safe_load((pipeline.folder / "config.yaml").read_text())
    config["archive"] = str(pipeline.folder / "archive")
    config["models"] = {k: str(pipeline.folder / path) for k, path in config["models"].items()}
    config["calibration"]["scale"][NAME] = [0.8 * scale for scale in GRACE_A.scale]
    wrong = Pipeline(config, tmp_path).product("diagnostics", NAME)
    right = read_product(paths["eclipses"])
    ratio = np.nanmedian(wrong["transition_step"] / wrong["transition_step_model"], axis=0)
    print("step ratio", ratio, "correlation", right["transition_correlation_mean"])
    assert ratio == pytest.approx(0.8, abs=0.03)
    change = wrong["transition_correlation"] - right["transition_correlation"]
    assert np.nanmax(np.abs(change)) < 1e-6


def test_a_day_in_full_sun_keeps_what_needs_no_eclipse(paths):
    product = read_product(paths["full sun"])
    assert product.status == "partial" and "no eclipse" in product.status_reason
    assert abs(product["beta_angle"]) > 75 and not product["transition_step"].size
    assert np.isnan(product["harmonic_shadow"]).all()
    assert np.isfinite(product["wavelet_rms"]).all()
    assert np.isfinite(product["raw_fit_constant"]).all()


def test_a_day_without_accelerometer_is_unusable(paths):
    product = read_product(paths["no accelerometer"])
    assert product.status == "unusable" and "no accelerometer data" in product.status_reason


def test_a_real_orbit_only_day_is_unusable(flight_data, tmp_path):
    config = real_config(
        flight_data,
        "grace/2014-01-15",
        [NAME],
        "2014-01-15",
        orbit_acceleration={"gravity_degree": 60},
    )
    product = Pipeline(config, tmp_path).product("diagnostics", NAME)
    assert product.status == "unusable" and "no accelerometer data" in product.status_reason


def test_products_follow_cf_and_open_in_xarray(paths):
    checker = Path(sys.executable).with_name("compliance-checker")
    command = [checker, "--test=cf:1.11", "--criteria=normal", *paths.values()]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    for path in paths.values():
        xarray.load_dataset(path)
    day = xarray.load_dataset(paths["eclipses"])
    assert set(day.variables) == {*SCHEMA.variables, "axis"}
    assert day.transition_time.dt.date.values[1] == DAY


def drawn(paths):
    figures = diagnostic_figures(paths)
    for figure, caption in figures:
        figure.savefig(io.BytesIO(), dpi=40)
        assert caption.endswith(".") and "nan" not in caption
        assert "SIMULATED" in [text.get_text() for text in figure.texts]
    return figures


@pytest.mark.filterwarnings("error")
def test_figures_show_what_the_days_have(paths):
    assert drawn([]) == drawn([paths["no accelerometer"]]) == []
    assert len(drawn([paths["full sun"]])) == 2
    figures = drawn([paths["no accelerometer"], paths["eclipses"]])
    assert len(figures) == 4
    product = read_product(paths["eclipses"])
    entries = product["transition_step"][product["transition_kind"] == 1, 0]
    np.testing.assert_allclose(figures[0][0].axes[0].lines[0].get_ydata(), 1e9 * entries)


@pytest.mark.filterwarnings("error")
def test_figures_of_many_days_with_gaps(paths, tmp_path):
    written = []
    for number, kind in zip([0, 1, 2, 3, 9, 10, 400], [*paths, *["eclipses"] * 4], strict=True):
        product, day = read_product(paths[kind], SCHEMA.variables), DAY + timedelta(days=number)
        product.attributes["day"] = str(day)
        written.append(tmp_path / f"{NAME}_{day}.nc")
        write_product(written[-1], SCHEMA, product)
    figures = drawn(written[::-1])
    assert len(figures) == 5 and "daily medians" in figures[0][1]
    median = 1e9 * np.nanmedian(product["transition_step"][product["transition_kind"] == 1, 0])
    shown = figures[0][0].axes[0].lines[0].get_ydata()
    np.testing.assert_allclose(shown, [median, np.nan, *[median] * 4])


def test_the_command_makes_and_keeps_the_product(pipeline, paths, tmp_path):
    thermodens("run", pipeline.folder / "config.yaml", "--workdir", tmp_path, "diagnostics")
    product = read_product(tmp_path / daily_path("diagnostics", NAME, DAY))
    np.testing.assert_allclose(
        product["transition_step"], read_product(paths["eclipses"])["transition_step"], atol=1e-13
    )


def test_the_default_path_does_not_import_the_optional_modules(pipeline, tmp_path):
    code = (
        "import json, pathlib, sys, yaml, inprocess\n"
        "folder = pathlib.Path(sys.argv[1])\n"
        "config = yaml.safe_load((folder / 'config.yaml').read_text())\n"
        "config['archive'] = str(folder / 'archive')\n"
        "config['models'] = {k: str(folder / path) for k, path in config['models'].items()}\n"
        f"inprocess.Pipeline(config, pathlib.Path.cwd()).product('density', '{NAME}')\n"
        "print(json.dumps(list(sys.modules)))"
    )
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", code, pipeline.folder]
    modules = json.loads(subprocess.check_output(command, cwd=tmp_path, env=env))
    assert "thermodens.stages.level1b" in modules
    optional = {"pywt", "thermodens.diagnostics", "thermodens.calibration.stochastic"}
    assert not optional & set(modules)
