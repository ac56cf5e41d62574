"""From a day's products to what the calibration methods are given."""

from collections.abc import Collection

import numpy as np

from thermodens.calibration.bias_terms import bias_terms, covers
from thermodens.calibration.evidence import (
    LONGEST_COAST,
    SHORTEST_OVERLAP,
    Dynamics,
    Evidence,
    ModelReference,
    OrbitReference,
)
from thermodens.calibration.firings import bridged, firing_mask
from thermodens.datatypes.arrays import Bools, Floats
from thermodens.datatypes.gpstime import DAY, day_start
from thermodens.datatypes.observations import Accelerations
from thermodens.errors import UnusableDataError
from thermodens.numerics.interpolation import gap_around, typical_step
from thermodens.numerics.smoothing import window_mean
from thermodens.numerics.vectors import rotate, rotate_back
from thermodens.products.variables.density import STEP
from thermodens.retrieval.differentiation import thinned
from thermodens.retrieval.disturbances import logged_manoeuvres
from thermodens.stages.daily import Day
from thermodens.stages.force_model import day_force_model
from thermodens.stages.geometry import day_mass, day_panels, day_track

_STEADY_ATTITUDE = 60.0  # s


def day_evidence(day: Day, methods: Collection[str]) -> Evidence:
    """With the references that these methods use."""
    observed = day.observations
    measured = observed.accelerations
    if measured is None:
        raise UnusableDataError("no accelerometer data")
    time = measured.gps_time
    time = time[(time >= day_start(day.job.day)) & (time < day_start(day.job.day) + DAY)]
    if (span := len(time) * min(typical_step(time), STEP)) < SHORTEST_OVERLAP:
        raise UnusableDataError(
            f"the accelerometer covers only {span:.0f} s, and {SHORTEST_OVERLAP:.0f} s are needed"
        )
    temperature = observed.temperature if day.settings["temperature"] else None
    if day.settings["temperature"] and not (temperature and covers(temperature, time)):
        day.result.problems.append("too few temperature data: the bias has no temperature term")
        temperature = None
    dynamics = None
    if "dynamic" in methods:
        assert observed.orbit and observed.attitude, "accelerations are kept only with these"
        orbit = thinned(observed.orbit)
        burning = logged_manoeuvres(orbit.gps_time, observed.firings)
        dynamics = Dynamics(orbit, observed.attitude, day_force_model(day), burning)
    return Evidence(
        measured,
        np.array(day.settings["scale"], dtype=float),
        bias_terms(time, day.settings["drift"], temperature),
        _orbit_reference(day) if set(methods) - {"empirical"} else None,
        dynamics,
        _model_reference(day, measured) if "empirical" in methods else None,
    )


def quiet_means(day: Day, measured: Accelerations, gps_time: Floats) -> tuple[Floats, Bools]:
    """10 s means of the raw acceleration with its firings bridged, and where they were."""
    mask = firing_mask(measured, day.observations.firings)
    series = bridged(measured.gps_time, measured.acceleration_body, mask)
    longest_step = max(2.5 * typical_step(measured.gps_time), 5.0)
    quiet, share = (
        window_mean(measured.gps_time, values, gps_time, STEP, longest_step)
        for values in (series, mask.astype(float))
    )
    return quiet, share > 0


def _orbit_reference(day: Day) -> OrbitReference:
    product = day.product("orbit_acceleration")
    time, acceleration = product["gps_time"], product["acceleration"].copy()
    from_positions = product.attributes["differentiated"] == "positions"
    track = day_track(day, time if from_positions else time[::30])
    orbit_to_body = track.body_to_gcrs.swapaxes(1, 2) @ track.orbit_to_gcrs
    if from_positions:
        # The star cameras' noise would stop the positions' huge noise from cancelling.
        flat = orbit_to_body.reshape(-1, 9)
        steady = window_mean(time, flat, time, _STEADY_ATTITUDE, _STEADY_ATTITUDE, 0.0)
        acceleration = rotate(steady.reshape(-1, 3, 3), rotate_back(orbit_to_body, acceleration))
    disturbed = product["disturbed"] != 0
    # Over a short gap the attitude is good to milliradians, which matter less than a gap would.
    attitude = day.observations.attitude
    assert attitude is not None, "accelerations are kept only with an attitude"
    acceleration[disturbed | (gap_around(attitude.gps_time, time) > LONGEST_COAST)] = np.nan
    return OrbitReference(time, acceleration, from_positions, orbit_to_body.mean(axis=0))


def _model_reference(day: Day, measured: Accelerations) -> ModelReference:
    # Only this method needs MSIS, which is slow to import.
    from thermodens.earth.atmosphere import model_air
    from thermodens.surface.aerodynamics import GasSurface, flow_velocity_body, force_per_density

    settings, track = day.settings, day_track(day)
    version, storm_time = settings["msis_version"], settings["storm_time_ap"]
    air = model_air(track.gps_time, *track.geodetic(), day.activity, version, storm_time)
    wall = GasSurface(settings["plate"], settings["accommodation"], settings["wall_temperature"])
    force = force_per_density(flow_velocity_body(track), air, day_panels(day), wall)
    return ModelReference(
        track.gps_time,
        air.density,
        force / day_mass(day)[0],
        day.product("radiation")["acceleration"],
        quiet_means(day, measured, track.gps_time)[0],
    )
