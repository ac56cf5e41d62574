"""Three simulated years, written directly as density files for the analysis to work on."""

from collections.abc import Iterable
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import yaml

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.environment import DailyActivity
from thermodens.datatypes.flags import DensitySource, Quality, raised
from thermodens.datatypes.gpstime import DAY, day_start, days_between, gps_to_utc_seconds
from thermodens.earth.activity import ActivityRecord
from thermodens.earth.atmosphere import model_air
from thermodens.files import write_text
from thermodens.formats.omni import COLUMNS, WORDS
from thermodens.formats.space_weather import read_space_weather
from thermodens.products.netcdf import write_product
from thermodens.products.paths import daily_path
from thermodens.products.product import Product
from thermodens.products.variables.density import SCHEMA
from thermodens.retrieval.normalization import orbit_mean
from thermodens.simulate import long_truth as truth
from thermodens.simulate import models
from thermodens.simulate.long_recovery import SATELLITE, recovery_summary

__all__ = ["recovery_summary", "write_days", "write_long_record"]

ABSENT = days_between(date(2011, 2, 7), date(2011, 2, 12))
UNUSABLE = [*days_between(date(2012, 3, 20), date(2012, 4, 8)), date(2010, 6, 15)]
_STEP = 30.0  # s; a 3° cell is flown in 47 s, and 10 s would only make the files larger
_MODEL_STRIDE = 5  # MSIS is interpolated between so many epochs
_REFERENCE_ALTITUDE, _SCALE_HEIGHT = 475e3, 55e3
_MODELS = {
    "gravity": "models/gravity.gfc",
    "ocean_tide": "models/ocean_tide.dat",
    "space_weather": "models/space_weather.csv",
}


def write_long_record(workdir: Path, start: date = truth.START, end: date = truth.END) -> Path:
    """Write the density files, the indices and a config with an empty archive; return its path."""
    generator, weather = np.random.default_rng([truth.SEED, 1]), truth.make_weather()
    first = truth.START - timedelta(days=truth.INDEX_MARGIN)
    texts = {
        "gravity": models.icgem_text(*models.random_field(4, generator)),
        "ocean_tide": models.ocean_tide_text(generator),
        "space_weather": models.space_weather_text(first, weather.f107, weather.ap),
    }
    for kind, text in texts.items():
        write_text(workdir / _MODELS[kind], text)
    for year in range(start.year, end.year + 1):
        path = workdir / "models" / "omni" / f"omni2_{year}.dat"
        write_text(path, _omni_text(year, weather, generator))
    (workdir / "archive").mkdir(exist_ok=True)
    write_days(workdir, (day for day in days_between(start, end) if day not in ABSENT))

    days = [truth.STORM_DAY + timedelta(days=offset) for offset in (-1, 2)]
    event = {"name": "The largest planted storm", "start": days[0], "end": days[1]}
    config = {
        "satellites": [SATELLITE],
        "start": start,
        "end": end,
        "archive": "archive",
        "models": _MODELS,
        "analysis": {"storms": {"omni": "models/omni", "events": [event]}},
    }
    text = yaml.safe_dump(config, sort_keys=False, default_flow_style=None)
    write_text(workdir / "config.yaml", f"# A SIMULATED record of density.\n{text}")
    return workdir / "config.yaml"


def write_days(workdir: Path, days: Iterable[date]) -> None:
    """Density files of these days, in a folder that has the record's indices."""
    weather = truth.make_weather()
    indices = ActivityRecord(read_space_weather(workdir / _MODELS["space_weather"]))
    for day in days:
        product = Product(
            _series(day, weather, indices.on(day)),
            {
                "simulated": "true",
                "platform": SATELLITE,
                "day": str(day),
                "fingerprint": f"simulated {day}",
                "reference_altitude": _REFERENCE_ALTITUDE,
                "orbital_period": truth.ORBIT_PERIOD,
            },
        )
        if day in UNUSABLE:
            product.usable, product.problems = False, ["a simulated outage"]
            product.variables = {name: values[:0] for name, values in product.variables.items()}
            product.variables |= dict.fromkeys(("bias", "scale"), np.full(3, np.nan))
        elif np.isnan(product["density"]).any():
            product.problems = ["a simulated gap"]
        write_product(workdir / daily_path("density", SATELLITE, day), SCHEMA, product)


def _series(day: date, weather: truth.Weather, activity: DailyActivity) -> dict[str, np.ndarray]:
    generator = np.random.default_rng([truth.SEED, day.toordinal()])
    elapsed = np.arange(0, DAY, _STEP)
    gps_time = day_start(day) + elapsed
    time = gps_to_utc_seconds(gps_time)
    track = truth.ground_track(time)
    to_satellite = np.exp((_REFERENCE_ALTITUDE - track["altitude"]) / _SCALE_HEIGHT)
    true = to_satellite * truth.true_density(time, track["latitude"], track["longitude"], weather)
    model = to_satellite * _msis(gps_time, track, activity)

    # The spikes are wild, so that a flagged epoch that got into a map would show.
    spike = generator.random(time.size) < 0.004
    gap = np.abs(elapsed - generator.uniform(0, DAY)) < generator.choice(
        [0, 600, 3 * 3600], p=[0.9, 0.07, 0.03]
    )
    noise = generator.standard_normal((2, time.size))
    density = np.where(gap, np.nan, true * (1 + 0.02 * noise[0] + 30 * spike))
    years = (day - truth.START).days / 365.25
    drift = np.array([-15, 300, 20]) * years + np.array([4, 90, 9]) * np.sin(14.3 * years)
    return track | {
        "gps_time": gps_time,
        "density": density,
        "density_source": np.where(gap, DensitySource.NONE, DensitySource.ACCELEROMETER),
        "density_uncertainty": np.where(gap, np.nan, 0.02 * true),
        "density_accelerometer": density,
        "density_orbit": np.where(gap, np.nan, true * (1 + 0.08 * noise[1])),
        "density_model": model,
        "density_normalized": density / to_satellite,
        "density_orbit_mean": orbit_mean(
            gps_time, np.where(spike, np.nan, density), model, truth.ORBIT_PERIOD, _STEP
        ),
        "quality_flag": raised(Quality.NO_DATA, gap) | raised(Quality.MANOEUVRE_OR_SPIKE, spike),
        "bias": 1e-9 * (np.array([-1210, 29300, -560]) + drift + generator.normal(0, [1, 20, 4])),
        "scale": np.array([0.952, 0.971, 0.940]),
    }


def _msis(gps_time: Floats, track: dict[str, Floats], activity: DailyActivity) -> Floats:
    rows = np.append(np.arange(0, gps_time.size - 1, _MODEL_STRIDE), gps_time.size - 1)
    altitude = np.full(rows.size, _REFERENCE_ALTITUDE)
    place = (track["latitude"][rows], track["longitude"][rows], altitude)
    return np.interp(gps_time, gps_time[rows], model_air(gps_time[rows], *place, activity).density)


def _omni_text(year: int, weather: truth.Weather, generator: np.random.Generator) -> str:
    """The solar wind leads ap by 2 h and AE by 1 h; Dst follows it by 3 h."""
    hours = np.arange((date(year + 1, 1, 1) - date(year, 1, 1)).days * 24)
    middle = day_start(date(year, 1, 1)) + 3600 * (hours + 0.5)
    noise = generator.standard_normal((5, hours.size))
    columns = {
        "by_gsm": 2 * noise[0],
        "bz_gsm": 1 + noise[1] - 0.15 * weather.ap_at(middle + 2 * 3600),
        "speed": 400 + 30 * noise[2] + weather.ap_at(middle + 2 * 3600),
        "dst": 3 * noise[3] - 0.9 * weather.ap_at(middle - 3 * 3600),
        "ae": 30 * np.abs(noise[4]) + 8 * weather.ap_at(middle + 3600),
    }
    table = np.zeros((hours.size, WORDS))
    table[:, :3] = np.column_stack([np.full(hours.size, year), hours // 24 + 1, hours % 24])
    for name, (word, fill, _) in COLUMNS.items():
        table[:, word - 1] = np.where(generator.random(hours.size) < 0.02, fill, columns[name])
    line = " ".join(["%g"] * WORDS) + "\n"
    return "".join(line % tuple(row) for row in table.round(1).tolist())
