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
from thermodens.simulate.flight import STEP, Flight, Setting, first_state, flight_epochs, fly
from thermodens.simulate.instruments import fire_thrusters, observe
from thermodens.simulate.level1b_files import level1b_members, tarball_name, write_tarball
from thermodens.simulate.scenario import Craft, Scenario

MODEL_FILES = {
    "gravity": "models/gravity.gfc",
    "ocean_tide": "models/ocean_tide.dat",
    "space_weather": "models/space_weather.csv",
}
_INDEX_MARGIN = 100  # days on either side, so that the 81-day means are final

Tamper = Callable[[Craft, date, Observations], Observations]


def write_mission(folder: Path, scenario: Scenario, tamper: Tamper | None = None) -> Path:
    """Simulate, write everything under `folder`, and return the config's path.

    `tamper` may change a day's observations before they are written.
    """
    write_models(folder, scenario)
    for day, flights in _days(folder, scenario):
        tarballs: dict[str, dict[str, bytes]] = defaultdict(dict)
        for craft, flight, observed in flights:
            satellite = load_satellite(craft.name)
            tarballs[tarball_name(day, satellite.mass.dry is not None)] |= level1b_members(
                tamper(craft, day, observed) if tamper else observed,
                day,
                str(satellite.level1b_id),
                scenario.text,
                satellite.mass.dry,
            )
            write_product(
                truth_path(folder, craft.name, day), SCHEMA, _truth(scenario, craft, day, flight)
            )
        for name, members in tarballs.items():
            write_tarball(folder / "archive" / str(day.year) / name, members)

    config = {
        "satellites": [craft.name for craft in scenario.crafts],
        "start": scenario.start,
        "end": scenario.start + timedelta(days=scenario.days - 1),
        "archive": "archive",
        "models": MODEL_FILES,
        "calibration": {"scale": {craft.name: list(craft.scale) for craft in scenario.crafts}},
    }
    text = yaml.safe_dump(config, sort_keys=False, default_flow_style=None)
    write_text(folder / "config.yaml", f"# A SIMULATED mission.\n{text}")
    return folder / "config.yaml"


def truth_path(folder: Path, satellite: str, day: date) -> Path:
    """Where a simulated satellite-day's truth lies."""
    return folder / "truth" / f"{satellite}_{day}.nc"


def write_models(folder: Path, scenario: Scenario) -> None:
    """The gravity field, the tides and the indices that the mission is flown with."""
    generator = np.random.default_rng(scenario.seed)
    days = np.arange(-_INDEX_MARGIN, scenario.days + _INDEX_MARGIN)
    f107 = scenario.f107 + 0.15 * (scenario.f107 - 65) * np.sin(2 * np.pi * days / 27)
    slots = days[:, None] * DAY + (np.arange(8) + 0.5) * 10800
    ap = np.rint(7 + 4 * np.sin(slots / 7e4))
    if scenario.storm is not None:
        ap += np.rint(120 * np.exp(-0.5 * ((slots + 10800 - scenario.storm) / 14400) ** 2))
    texts = {
        "gravity": models.icgem_text(*models.random_field(scenario.gravity_degree, generator)),
        "ocean_tide": models.ocean_tide_text(generator),
        "space_weather": models.space_weather_text(
            scenario.start - timedelta(days=_INDEX_MARGIN), f107, ap
        ),
    }
    for kind, text in texts.items():
        write_text(folder / MODEL_FILES[kind], text)


def _days(
    folder: Path, scenario: Scenario
) -> Iterator[tuple[date, list[tuple[Craft, Flight, Observations]]]]:
    forces = ForceModel(
        read_icgem(folder / MODEL_FILES["gravity"], scenario.gravity_degree),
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
            setting = Setting(
                scenario, craft, day_start(day), panels, mass, forces, indices.on(day)
            )
            thrusts = fire_thrusters(setting, generator)
            thrust = linear(
                thrusts.gps_time, thrusts.acceleration_body, flight_epochs(day_start(day))
            )
            flight = fly(setting, states[craft], thrust)
            states[craft] = _state_a_day_later(flight)
            observed = observe(setting, flight, thrusts, STEP if dry is None else 1.0, generator)
            flights.append((craft, flight, observed))
        yield day, flights


def _state_a_day_later(flight: Flight) -> Floats:
    row = int(DAY / STEP)
    return np.concatenate([flight.track.position_gcrs[row], flight.track.velocity_gcrs[row]])


def _truth(scenario: Scenario, craft: Craft, day: date, flight: Flight) -> Product:
    elapsed = flight.track.gps_time - day_start(day)
    rows = (elapsed >= 0) & (elapsed < DAY) & (elapsed % PRODUCT_STEP == 0)
    variables = {
        "gps_time": flight.track.gps_time[rows],
        "density": flight.density[rows],
        "cross_wind": np.full(rows.sum(), scenario.cross_wind),
        "acceleration": flight.surface_acceleration_body[rows],
        "bias": np.array(craft.bias),
        "scale": np.array(craft.scale),
    }
    return Product(variables, {"simulated": "true", "platform": craft.name})
