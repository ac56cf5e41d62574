"""Radiation pressure along the day's track."""

import numpy as np

from thermodens.datatypes.environment import EarthMaps
from thermodens.datatypes.gpstime import DAY, day_start
from thermodens.stages.daily import Day
from thermodens.stages.geometry import day_mass, day_panels, day_track
from thermodens.surface.earthshine import EarthSurface, knocke_surface
from thermodens.surface.radiation import radiation_forces


def fill_radiation(day: Day) -> None:
    """Model each kind of radiation on the panels."""
    track = day_track(day)
    forces = radiation_forces(
        track,
        day_panels(day),
        _earth_surface(day),
        day.settings["solar_irradiance"],
        day.settings["thermal_emission"],
    )
    mass, _ = day_mass(day)
    parts = {
        name: getattr(forces, name) / mass
        for name in ("sunlight", "albedo", "infrared", "emission")
    }
    day.result.variables = {
        "gps_time": track.gps_time,
        "acceleration": np.sum(list(parts.values()), axis=0),
        **parts,
        "sunlit_fraction": forces.sunlit,
    }


def _earth_surface(day: Day) -> EarthSurface:
    noon = day_start(day.job.day) + DAY / 2
    arrays = day.model("earth_radiation")
    if arrays is None:
        return knocke_surface(noon)
    from thermodens.surface.earth_maps import (
        HarmonicMaps,
        fitted_surface,
        has_month,
        monthly_surface,
    )

    maps: EarthMaps | HarmonicMaps
    if day.settings["earth_maps"] == "harmonic":
        maps = HarmonicMaps(**arrays)
        surface = fitted_surface(maps, noon)
    else:
        maps = EarthMaps(**arrays)
        surface = monthly_surface(maps, noon)
    if not has_month(maps, noon):
        instead = "their fit is extrapolated" if surface else "Knocke's model is used"
        day.result.problems.append(f"the Earth-radiation maps lack this month: {instead}")
    return surface or knocke_surface(noon)
