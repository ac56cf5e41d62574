"""A simulated mission on disk: an archive, its model files, a config and the truth."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import yaml
from astropy_iers_data import IERS_B_FILE

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.gpstime import DAY, day_start
from thermodens.datatypes.observations import Observations
from thermodens.datatypes.satellite import panels_from_rows
from thermodens.earth.activity import ActivityRecord
from thermodens.files import write_text
from thermodens.formats.earth_orientation import read_earth_orientation
from thermodens.formats.icgem import read_icgem
from thermodens.formats.space_weather import read_space_weather
from thermodens.formats.tides import read_ocean_tides
from thermodens.gravity.forces import ForceModel
from thermodens.numerics.interpolation import linear
from thermodens.products.netcdf import write_product
from thermodens.products.product import Product
from thermodens.products.variables.density import STEP as PRODUCT_STEP
from thermodens.products.variables.truth import SCHEMA
from thermodens.settings.satellite import load_satellite
from thermodens.simulate import models
from thermodens.simulate.flight import (
    STEP,
    Flight,
    Setting,
    first_state,
    flight_epochs,
    fly,
    wind_orbit,
)
from thermodens.simulate.instruments import fire_thrusters, observe, true_bias
from thermodens.simulate.level1b_files import level1b_members, tarball_name, write_tarball
from thermodens.simulate.orbit_errors import wander
from thermodens.simulate.scenario import Craft, Scenario

MODEL_FILES = {
    "gravity": "models/gravity.gfc",
    "ocean_tide": "models/ocean_tide.dat",
    "space_weather": "models/space_weather.csv",
}
_TRUE_GRAVITY = "truth/gravity.gfc"
_GUST_MEMORY = 400.0  # s, or 3000 km of flight
_INDEX_MARGIN = 100  # days on either side, so that the 81-day means are final

Tamper = Callable[[Craft, date, Observations], Observations]


def write_mission(folder: Path, scenario: Scenario, tamper: Tamper | None = None) -> Path:
    """Simulate, write everything under `folder`, and return the config's path.

    `tamper` may change a day's observations before they are written.
    """
    write_models(folder, scenario)
    for day, flights in _days(folder, scenario):
        tarballs: dict[str, dict[str, bytes]] = defaultdict(dict)
        for setting, flight, observed in flights:
            craft = setting.craft
            satellite = load_satellite(craft.name)
            tarballs[tarball_name(day, satellite.mass.dry is not None)] |= level1b_members(
                tamper(craft, day, observed) if tamper else observed,
                day,
                str(satellite.level1b_id),
                scenario.text,
                satellite.mass.dry,
            )
            write_product(truth_path(folder, craft.name, day), SCHEMA, _truth(setting, flight))
        for name, members in tarballs.items():
            write_tarball(folder / "archive" / str(day.year) / name, members)

    calibration: dict[str, object] = {"scale": {c.name: list(c.scale) for c in scenario.crafts}}
    if scenario.temperature_swing is not None:
        calibration["temperature"] = True
    config = {
        "satellites": [craft.name for craft in scenario.crafts],
        "start": scenario.start,
        "end": scenario.start + timedelta(days=scenario.days - 1),
        "archive": "archive",
        "models": MODEL_FILES,
        "calibration": calibration,
    }
    if scenario.orbit == "kinematic":
        config["orbit_acceleration"] = {"use_velocities": False}
    text = yaml.safe_dump(config, sort_keys=False, default_flow_style=None)
    write_text(folder / "config.yaml", f"# A SIMULATED mission.\n{text}")
    return folder / "config.yaml"


def truth_path(folder: Path, satellite: str, day: date) -> Path:
    """Where a simulated satellite-day's truth lies."""
    return folder / "truth" / f"{satellite}_{day}.nc"


def write_models(folder: Path, scenario: Scenario) -> None:
    """The gravity field, the tides and the indices to retrieve with, and the true field."""
    generator = np.random.default_rng(scenario.seed)
    days = np.arange(-_INDEX_MARGIN, scenario.days + _INDEX_MARGIN)
    f107 = scenario.f107 + 0.15 * (scenario.f107 - 65) * np.sin(2 * np.pi * days / 27)
    slots = days[:, None] * DAY + (np.arange(8) + 0.5) * 10800
    ap = np.rint(7 + 4 * np.sin(slots / 7e4))
    if scenario.storm is not None:
        ap += np.rint(120 * np.exp(-0.5 * ((slots + 10800 - scenario.storm) / 14400) ** 2))
    field = np.array(models.random_field(scenario.gravity_degree, generator))
    error = models.field_error(scenario.gravity_degree, generator.spawn(1)[0])
    write_text(folder / _TRUE_GRAVITY, models.icgem_text(*field))
    texts = {
        "gravity": models.icgem_text(*(field + scenario.gravity_error * error)),
        "ocean_tide": models.ocean_tide_text(generator),
        "space_weather": models.space_weather_text(
            scenario.start - timedelta(days=_INDEX_MARGIN), f107, ap
        ),
    }
    for kind, text in texts.items():
        write_text(folder / MODEL_FILES[kind], text)


def _days(
    folder: Path, scenario: Scenario
) -> Iterator[tuple[date, list[tuple[Setting, Flight, Observations]]]]:
    forces = ForceModel(
        read_icgem(folder / _TRUE_GRAVITY, scenario.gravity_degree),
        read_ocean_tides(folder / MODEL_FILES["ocean_tide"], scenario.gravity_degree),
        read_earth_orientation(Path(IERS_B_FILE)),
    )
    indices = ActivityRecord(read_space_weather(folder / MODEL_FILES["space_weather"]))
    states = {craft: first_state(scenario, craft) for craft in scenario.crafts}
    for number in range(scenario.days):
        day = scenario.start + timedelta(days=number)
        flights = []
        for index, craft in enumerate(scenario.crafts):
            generator = np.random.default_rng([scenario.seed, number, index])
            satellite = load_satellite(craft.name)
            dry = satellite.mass.dry
            panels = panels_from_rows(satellite.model_dump()["panels"])
            mass = craft.mass if dry is None else dry + craft.gas
            gusts = wander(flight_epochs(day_start(day)), _GUST_MEMORY, 2, generator.spawn(1)[0])
            setting = Setting(
                scenario, craft, day_start(day), panels, mass, forces, indices.on(day), gusts
            )
            thrusts = fire_thrusters(setting, generator)
            thrust = linear(
                thrusts.gps_time, thrusts.acceleration_body, flight_epochs(day_start(day))
            )
            flight = fly(setting, states[craft], thrust)
            states[craft] = _state_a_day_later(flight)
            observed = observe(setting, flight, thrusts, STEP if dry is None else 1.0, generator)
            flights.append((setting, flight, observed))
        yield day, flights


def _state_a_day_later(flight: Flight) -> Floats:
    row = int(DAY / STEP)
    return np.concatenate([flight.track.position_gcrs[row], flight.track.velocity_gcrs[row]])


def _truth(setting: Setting, flight: Flight) -> Product:
    craft, elapsed = setting.craft, flight.track.gps_time - setting.midnight
    rows = (elapsed >= 0) & (elapsed < DAY) & (elapsed % PRODUCT_STEP == 0)
    bias = true_bias(setting, flight.track.gps_time[rows])
    variables = {
        "gps_time": flight.track.gps_time[rows],
        "density": flight.density[rows],
        "cross_wind": -wind_orbit(setting, flight.track)[rows, 1],
        "acceleration": flight.surface_acceleration_body[rows],
        "bias": bias.mean(axis=0),
        "bias_series": bias,
        "scale": np.array(craft.scale),
    }
    return Product(variables, {"simulated": "true", "platform": craft.name})
