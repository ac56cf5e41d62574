"""Made-up files in the layout of CERES EBAF-TOA. None is real EBAF data."""

import netCDF4
import numpy as np

LATITUDE, LONGITUDE = np.arange(-89.5, 90), np.arange(0.5, 360)
SINE = np.sin(np.radians(LATITUDE))[:, None] * np.ones(360)


def months(first, count):
    return np.datetime64(first, "M") + np.arange(count)


def mid_month(month):
    return month.astype("datetime64[D]") + np.timedelta64(14, "D")


def _season(day):
    """The cosine of Knocke's annual phase, which is 1 at the December solstice."""
    return np.cos(2 * np.pi * (day - np.datetime64("1981-12-22")).astype(float) / 365.25)


def solar_flux(day):
    since_perihelion = (day - np.datetime64("2014-01-04")).astype(float)
    return 1361 / (1 - 0.0167 * np.cos(2 * np.pi * since_perihelion / 365.25)) ** 2


def insolation(day):
    """The daily mean at the top of the atmosphere."""
    latitude, declination = np.arcsin(SINE), np.radians(-23.44 * _season(day))
    sunset = np.arccos(np.clip(-np.tan(latitude) * np.tan(declination), -1, 1))
    height = sunset * SINE * np.sin(declination)
    height += np.cos(latitude) * np.cos(declination) * np.sin(sunset)
    return solar_flux(day) / np.pi * height


def knocke(day):
    """Albedo and exitance after Knocke, Ries and Tapley 1988."""
    p2 = 1.5 * SINE**2 - 0.5
    emissivity = 0.68 - 0.07 * _season(day) * SINE - 0.18 * p2
    return 0.34 + 0.10 * _season(day) * SINE + 0.29 * p2, emissivity * solar_flux(day) / 4


def annual_albedo(flight_data):
    """CERES's real albedo of 2018, turned to EBAF's longitudes."""
    path = flight_data / "models" / "Earth_ALB_2018_CERES_All_1x1.csv"
    return np.roll(np.loadtxt(path, delimiter=","), 180, axis=1)


def write_ebaf(path, month_list, maps, form="NETCDF4"):
    """`maps` gives a date's albedo and exitance. Polar night gets some twilight, as in EBAF."""
    with netCDF4.Dataset(path, "w", format=form) as file:
        days = (mid_month(month_list) - np.datetime64("2000-03-01")).astype(int)
        for name, values, kind, units in (
            ("lon", LONGITUDE, "f4", "degrees_east"),
            ("lat", LATITUDE, "f4", "degrees_north"),
            ("time", days, "i4", "days since 2000-03-01 00:00:00"),
        ):
            file.createDimension(name, None if name == "time" else len(values))
            file.createVariable(name, kind, (name,)).units = units
            file[name][:] = values
        for name in ("toa_sw_all_mon", "toa_lw_all_mon", "solar_mon"):
            file.createVariable(name, "f4", ("time", "lat", "lon"), fill_value=-999.0)
        for step, day in enumerate(mid_month(month_list)):
            (albedo, exitance), incoming = maps(day), insolation(day)
            file["toa_sw_all_mon"][step] = albedo * incoming + 0.4 * (incoming < 2)
            file["toa_lw_all_mon"][step] = exitance * np.ones_like(incoming)
            file["solar_mon"][step] = incoming
        for name in ("toa_sw_all_mon", "toa_lw_all_mon", "solar_mon"):
            file[name].setncatts({"units": "W m-2", "valid_min": "  0.0", "valid_max": "  600.0"})
    return path


def write_annual_ebaf(path, flight_data, first="2013-07", count=13):
    """The real annual albedo in every month, with Knocke's infrared."""
    albedo = annual_albedo(flight_data)
    return write_ebaf(path, months(first, count), lambda day: (albedo, knocke(day)[1]))
