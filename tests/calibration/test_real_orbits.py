"""GRACE's orbits of 2014-01-15, with an accelerometer file made from them."""

import numpy as np
import pytest
from calibration.trials import NANO, real_orbit_errors, real_orbit_with_accelerometer
from inprocess import Pipeline

from thermodens.simulate.scenario import GRACE_A, GRACE_B


@pytest.mark.parametrize("craft", [GRACE_A, GRACE_B], ids=lambda craft: craft.name)
def test_each_method_recovers_the_x_bias_within_3_nm(flight_data, tmp_path, craft):
    for method, (error, product) in real_orbit_errors(flight_data, tmp_path, craft).items():
        assert abs(error[0]) < 3 * NANO, method
        assert product["fit_duration"][0] > 80000


@pytest.mark.parametrize(("craft", "reason"), [(GRACE_A, "stuck at 0 °C"), (GRACE_B, "")])
def test_a_stuck_or_steady_temperature_gets_no_term(flight_data, tmp_path, craft, reason):
    config = real_orbit_with_accelerometer(flight_data, tmp_path, craft)
    config["calibration"]["temperature"] = True
    pipeline = Pipeline(config, tmp_path)
    product = pipeline.product("calibration", craft.name)
    assert np.isnan(product["bias_temperature_coefficient"]).all()
    assert product["bias"][0] == pytest.approx(craft.bias[0], abs=3 * NANO)
    assert ("too few temperature data" in product.status_reason) == bool(reason)
    assert reason in product.status_reason
    if not reason:
        kelvin = pipeline.product("level1b", craft.name)["temperature"]
        assert len(kelvin) > 1400
        assert 288.8 < kelvin.min() < kelvin.max() < 288.92
