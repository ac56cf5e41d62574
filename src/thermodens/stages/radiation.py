"""Radiation pressure along the day's track."""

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
        "acceleration": sum(parts.values()),
        **parts,
        "sunlit_fraction": forces.sunlit,
    }


def _earth_surface(day: Day) -> EarthSurface:
    noon = day_start(day.job.day) + DAY / 2
    arrays = day.model("earth_radiation")
    if arrays is None:
        return knocke_surface(noon)
    from thermodens.datatypes.environment import EarthMaps
    from thermodens.surface.earth_maps import HarmonicMaps, fitted_surface, monthly_surface

    if day.settings["earth_maps"] == "harmonic":
        return fitted_surface(HarmonicMaps(**arrays), noon)
    surface = monthly_surface(EarthMaps(**arrays), noon)
    if surface is None:
        day.result.problems.append(
            "the Earth-radiation maps lack this month: Knocke's model is used"
        )
    return surface or knocke_surface(noon)
