"""Outages, manoeuvres, arc changes and faults."""

from dataclasses import replace

import numpy as np
import pytest
from calibration.trials import NANO, ORBIT_METHODS, Trial, warming_day

from thermodens.datatypes.gpstime import day_start
from thermodens.datatypes.observations import Accelerations, Orbit
from thermodens.settings.calibration import METHOD_NAMES
from thermodens.simulate.cases import SOLAR_MAXIMUM, realistic_day
from thermodens.simulate.scenario import GRACE_A, GRACE_FO_C
from thermodens.stages import daily


def assert_recovered(trial, limit=1.5 * NANO):
    """Over the epochs that have a calibrated value."""
    products = {method: trial.product(method=method) for method in ORBIT_METHODS}
    for method, product in products.items():
        assert product.usable, (method, product.status_reason)
        error = (product["bias_series"] - trial.truth["bias_series"])[:, 0]
        assert abs(error[np.isfinite(product["acceleration"][:, 0])].mean()) < limit, method
    return products


def alter_observations(monkeypatch, change):
    """For what no Level-1B file can hold."""
    read = daily.observations_of
    monkeypatch.setattr(daily, "observations_of", lambda product: change(read(product)))


def test_an_outage_a_manoeuvre_and_many_firings(tmp_path):
    craft = replace(GRACE_A, outage=(20000.0, 35000.0), manoeuvre=(60000.0, 60.0))
    trial = Trial(tmp_path, replace(realistic_day(SOLAR_MAXIMUM, 11, craft), firings_per_day=2500))
    for product in assert_recovered(trial).values():
        assert 60000 < product["fit_duration"][0] < 72000


def test_a_glitch_that_the_orbit_did_not_feel(tmp_path):
    def glitch(craft, day, observed):
        values = observed.accelerations.acceleration_body.copy()
        values[40000:40300, 0] += 3e-6  # 10 nm/s² in the daily mean
        return replace(
            observed, accelerations=Accelerations(observed.accelerations.gps_time, values)
        )

    products = assert_recovered(Trial(tmp_path, realistic_day(SOLAR_MAXIMUM, 12), glitch))
    assert 0 < products["gls"]["fit_rejected_share"][0] < 0.05
    assert 0 < products["dynamic"]["fit_rejected_share"][0] < 0.25


def test_a_coarse_orbit_of_several_arcs_without_velocities(tmp_path, monkeypatch):
    def spliced(observed):
        time, position = observed.orbit.gps_time[::6], observed.orbit.position_itrs[::6]
        arc = ((time - time[0]) // 20000).astype(int)
        shifted = position * (1 + 5e-10 * (-1.0) ** arc[:, None])  # jumps of 7 mm
        shifted[:, :2] += 5e-8 * arc[:, None] * shifted[:, 1::-1] * [1, -1]  # and of 30 cm
        return replace(observed, orbit=Orbit(time, shifted, None, arc))

    alter_observations(monkeypatch, spliced)
    products = assert_recovered(Trial(tmp_path, realistic_day(SOLAR_MAXIMUM, 13)))
    assert products["dynamic"]["fit_position_rms"][0] < 0.02


@pytest.mark.parametrize(("hours", "usable"), [(4, True), (2, False)])
def test_a_few_hours_of_data(tmp_path, hours, usable):
    craft = replace(GRACE_A, outage=(hours * 3600.0, 86400.0))
    trial = Trial(tmp_path, realistic_day(SOLAR_MAXIMUM, 14, craft))
    if usable:
        for product in assert_recovered(trial, 5 * NANO).values():
            assert np.isnan(product["bias_drift"]).all()
        return
    for method in METHOD_NAMES:
        product = trial.product(method=method)
        assert not product.usable
        assert "the accelerometer covers only" in product.status_reason
    assert np.isfinite(trial.product("density")["density"]).mean() > 0.95  # from the orbit


def test_temperatures_in_text_files_and_with_a_long_gap(tmp_path, monkeypatch):
    day = warming_day(SOLAR_MAXIMUM, 15)
    craft = replace(GRACE_FO_C, temperature_coefficient=day.crafts[0].temperature_coefficient)
    trial = Trial(tmp_path, replace(day, crafts=(craft,), start=day.start.replace(year=2022)))
    assert trial.series_error(trial.product())[0] < 2 * NANO

    def until_noon(observed):
        early = observed.temperature.gps_time < day_start(trial.scenario.start) + 43200
        kept = {name: values[early] for name, values in vars(observed.temperature).items()}
        return replace(observed, temperature=replace(observed.temperature, **kept))

    alter_observations(monkeypatch, until_noon)
    product = trial.product(method="median")
    assert "too few temperature data" in product.status_reason
    assert np.isnan(product["bias_temperature_coefficient"]).all()
