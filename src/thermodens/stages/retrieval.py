"""From accelerations to densities and wind."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.flags import Quality, WindQuality, raised
from thermodens.earth.atmosphere import model_air
from thermodens.earth.ephemeris import sun_and_moon
from thermodens.earth.track import Track
from thermodens.errors import UnusableDataError
from thermodens.numerics.interpolation import placed, typical_step, within
from thermodens.numerics.smoothing import gaussian_mean, window_mean
from thermodens.numerics.vectors import dot, rotate, rotate_back
from thermodens.products.product import Product
from thermodens.products.variables.density import CALIBRATION_PARAMETERS, STEP
from thermodens.retrieval import uncertainty
from thermodens.retrieval.flow import Flow
from thermodens.retrieval.orbit_density import orbit_density
from thermodens.retrieval.wind import retrieve_wind, wind_activity
from thermodens.stages.daily import Day
from thermodens.stages.geometry import day_grid, day_mass, day_panels, day_track
from thermodens.surface.aerodynamics import GasSurface, flow_velocity_body

_FULL_WINDOW = 0.75  # of the smoothing window; with less data the value is flagged
_WEAKEST_WIND = 100.0  # m/s of uncertainty


@dataclass(frozen=True)
class _Scene:
    """What both retrievals share, on the track's epochs."""

    grid: Floats
    track: Track
    flow: Flow
    radiation: Floats
    errors: uncertainty.ModelErrors
    orbit_acceleration: Floats
    disturbed: np.ndarray

    def on_grid(self, values: Floats) -> Floats:
        return placed(self.track.gps_time, values, self.grid)

    def on_track(self, values: Floats) -> Floats:
        return values[np.searchsorted(self.grid, self.track.gps_time)]


def fill_retrieval(day: Day) -> None:
    """Retrieve density from the orbit and, where there is one, from the accelerometer."""
    scene, series = _scene(day)
    series |= _from_orbit(day, scene)
    calibration = day.optional("calibration") if day.observations.accelerations else None
    series |= _from_accelerometer(day, scene, calibration)

    def spread(name: str, values: Any) -> Floats:
        fill = Quality.NO_DATA.value if name.endswith("_flag") else np.nan
        return placed(scene.track.gps_time, values, scene.grid, fill)

    day.result.variables = {
        "gps_time": scene.grid,
        **{name: spread(name, values) for name, values in series.items()},
        **{
            n: calibration[n] if calibration else np.full(3, np.nan) for n in CALIBRATION_PARAMETERS
        },
        "mass": np.array(scene.flow.mass),
        "orbital_period": np.array(scene.track.period),
    }


def _scene(day: Day) -> tuple[_Scene, dict[str, Any]]:
    settings = day.settings
    orbit, radiation = day.product("orbit_acceleration"), day.product("radiation")
    track = day_track(day)
    place = track.geodetic()
    air = model_air(
        track.gps_time, *place, day.activity, settings["msis_version"], settings["storm_time_ap"]
    )
    mass, mass_uncertainty = day_mass(day)
    flow = Flow(
        flow_velocity_body(track, _known_wind(day, track, place)),
        air,
        day_panels(day),
        GasSurface(settings["plate"], settings["accommodation"], settings["wall_temperature"]),
        mass,
    )
    errors = uncertainty.model_errors(
        flow, place[0], radiation.variables, settings["geometry"], mass_uncertainty
    )

    def resampled(values: Floats) -> Floats:
        # The ends are held for a step: a coarse orbit's last epoch lies before the day's.
        time, step = orbit["gps_time"], typical_step(orbit["gps_time"])
        time = np.concatenate([time[:1] - step, time, time[-1:] + step])
        values = np.concatenate([values[:1], values, values[-1:]])
        return window_mean(time, values, track.gps_time, STEP, 1.5 * step, 0.4)

    disturbed = resampled(orbit["disturbed"] * 1.0) > 0
    scene = _Scene(
        day_grid(day),
        track,
        flow,
        radiation["acceleration"],
        errors,
        resampled(orbit["acceleration"]),
        disturbed,
    )
    return scene, {
        **dict(zip(("latitude", "longitude", "altitude"), place, strict=True)),
        "local_solar_time": track.local_solar_time(sun_and_moon(track.gps_time)[0]),
        "argument_of_latitude": track.argument_of_latitude(),
        "density_model": air.density,
        "drag_area": flow.drag_area,
    }


def _known_wind(day: Day, track: Track, place: tuple[Floats, Floats, Floats]) -> Floats | float:
    """The user's wind field along the track, in the GCRS."""
    model = day.model("wind")
    if model is None:
        return 0.0
    from thermodens.earth.wind_field import wind_itrs
    from thermodens.formats.wind_field import read_wind_field

    field = read_wind_field(Path(model["path"]), track.gps_time[0], track.gps_time[-1])
    wind = wind_itrs(field, track.gps_time, *place)
    missing = np.isnan(wind).any(axis=1)
    if missing.any():
        share = max(missing.mean(), 0.001)
        day.result.problems.append(
            f"the wind field lacks {share:.1%} of the track: no wind is assumed there"
        )
    return rotate(track.earth.itrs_to_gcrs, np.nan_to_num(wind))


def _from_orbit(day: Day, scene: _Scene) -> dict[str, Any]:
    flow, smoothing = scene.flow, day.settings["orbit_smoothing"]
    aerodynamic = scene.orbit_acceleration - scene.radiation
    aerodynamic[scene.disturbed | np.isnan(flow.response_x)] = np.nan
    if np.isfinite(aerodynamic[:, 0]).sum() * STEP < 900:
        raise UnusableDataError(
            "less than 15 min of the orbit are free of gaps, turns and manoeuvres"
        )
    found = orbit_density(
        scene.on_grid(aerodynamic),
        scene.on_grid(flow.response),
        scene.on_grid(flow.air.density),
        STEP,
        None if smoothing == "adaptive" else smoothing,
        day.product("orbit_acceleration").attributes["differentiated"] == "positions",
    )
    density, cover, noise = map(scene.on_track, (found.density, found.cover, found.noise))
    scene = replace(scene, errors=scene.errors.smoothed(found.resolution / STEP))
    series = _described("orbit", scene, density, noise, uncertainty.ORBIT_OFFSET, found.blur, day)
    orbit = day.product("orbit_acceleration")
    spikes, reach = orbit["gps_time"][orbit["spike"] != 0], typical_step(orbit["gps_time"]) / 2
    reach = max(reach, STEP / 2)
    series["orbit_flag"] |= raised(
        Quality.ORBIT_SPIKE, within(scene.track.gps_time, spikes - reach, spikes + reach)
    )
    series["orbit_flag"] |= raised(
        Quality.SMOOTHING_INCOMPLETE, np.isfinite(density) & (cover < _FULL_WINDOW)
    )
    return series | {
        "density_orbit_resolution": np.where(np.isnan(density), np.nan, found.resolution)
    }


def _from_accelerometer(day: Day, scene: _Scene, calibration: Product | None) -> dict[str, Any]:
    if calibration is None:
        nothing = np.full(len(scene.track.gps_time), np.nan)
        return _described("accelerometer", scene, nothing, 0.0, 0.0, 0.0, day) | {
            "radial_residual": nothing
        }
    calibrated, bridged = (scene.on_track(calibration[n]) for n in ("acceleration", "bridged"))
    aerodynamic = calibrated - scene.radiation
    noise = np.hypot(calibration["noise"], scene.errors.penumbra)
    bias_error = scene.on_track(calibration["bias_series_uncertainty"])
    offset = uncertainty.calibration_error(
        calibrated, bias_error, day.settings["scale_uncertainty"]
    )

    density = aerodynamic[:, 0] / scene.flow.response_x
    series = _described("accelerometer", scene, density, noise[:, 0], offset[:, 0], 0.0, day)
    series["accelerometer_flag"] |= raised(
        Quality.THRUSTER_BRIDGED, np.isfinite(density) & (bridged[:, 0] != 0)
    )
    up = -rotate_back(scene.track.body_to_gcrs, scene.track.orbit_to_gcrs[:, :, 2])
    series["radial_residual"] = np.where(
        scene.disturbed, np.nan, dot(scene.orbit_acceleration - calibrated, up)
    )
    if day.settings["wind"] != "none":
        error = uncertainty.combined(noise, offset, scene.errors.radiation)
        series |= _wind(day, scene, aerodynamic, error, bridged != 0)
    return series


def _described(
    source: str,
    scene: _Scene,
    density: Floats,
    noise: Floats | float,
    offset: Floats | float,
    blur: float,
    day: Day,
) -> dict[str, Any]:
    """A density with its uncertainties and the flags that both sources have."""
    flow, present = scene.flow, np.isfinite(density)
    random, systematic = uncertainty.density_uncertainty(
        density, flow.response_x, scene.errors, noise, offset, blur
    )
    # Judged by the signal to be expected, as flagging low values themselves would bias means.
    ratio = gaussian_mean(density / flow.air.density, 560.0)[0] if present.any() else density
    additive = uncertainty.combined(noise, offset, scene.errors.radiation[:, 0])
    weak = additive > ratio * flow.air.density * np.abs(flow.response_x)
    attitude_expected = day.settings["measures_attitude"] and not day.job.rapid
    flag = (
        raised(Quality.NO_DATA, ~present)
        | raised(Quality.NEGATIVE_DENSITY, density < 0)
        | raised(Quality.MANOEUVRE_OR_SPIKE, scene.disturbed)
        | raised(Quality.ATTITUDE_ASSUMED, scene.track.attitude_assumed & attitude_expected)
        | raised(Quality.WEAK_SIGNAL, present & weak)
        | raised(Quality.FLOW_OFF_AXIS, flow.off_axis)
    )
    return {
        f"density_{source}": density,
        f"density_{source}_uncertainty_random": random,
        f"density_{source}_uncertainty_systematic": systematic,
        f"{source}_flag": flag,
    }


def _wind(
    day: Day, scene: _Scene, aerodynamic: Floats, error: Floats, bridged: np.ndarray
) -> dict[str, Any]:
    """The whole wind across the track: what is retrieved, and what the flow already held."""
    track, count = scene.track, 2 if day.settings["wind"] == "full" else 1
    # The orbit frame's y and z point against the angular momentum and down.
    directions = -(track.body_to_gcrs.swapaxes(1, 2) @ track.orbit_to_gcrs)[:, :, 1 : 1 + count]
    unsure = scene.disturbed | track.attitude_assumed
    aerodynamic = np.where(unsure[:, None], np.nan, aerodynamic)
    wind = retrieve_wind(aerodynamic, scene.flow, directions)
    known = scene.flow.velocity_body - flow_velocity_body(track)
    speed = wind.speed + (known[:, None, :] @ directions)[:, 0]

    sigma = uncertainty.wind_uncertainty(aerodynamic, error, wind.sensitivity[:, 0], scene.errors)
    present = np.isfinite(aerodynamic[:, : 1 + count].sum(axis=1))
    weak = present & ~(sigma < _WEAKEST_WIND)
    series = {
        "cross_wind": speed[:, 0],
        "cross_wind_uncertainty": np.where(wind.converged, sigma, np.nan),
        "cross_wind_activity": wind_activity(track.gps_time, speed[:, 0], STEP),
        "wind_flag": raised(WindQuality.NO_DATA, ~present)
        | raised(WindQuality.WEAK_DRAG, weak)
        | raised(WindQuality.THRUSTER_BRIDGED, bridged[:, : 1 + count].sum(axis=1) > 0)
        | raised(WindQuality.NOT_CONVERGED, present & ~wind.converged),
    }
    return series | ({"vertical_wind": speed[:, 1]} if count == 2 else {})
