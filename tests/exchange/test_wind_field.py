"""Gridded winds, as users have them."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml

from thermodens.datatypes.gpstime import gps_to_utc, utc_to_gps
from thermodens.earth.wind_field import wind_itrs
from thermodens.errors import FormatError
from thermodens.formats import wind_field
from thermodens.formats.wind_field import check_wind_field, read_wind_field

ROOT = Path(__file__).resolve().parents[2]
MIDNIGHT = np.datetime64("2014-01-15T00:00:00", "s")
START = float(utc_to_gps(MIDNIGHT))
SPEED = {"units": "m s-1"}


def truth(hours, kilometres, latitude, longitude):
    """East, north and up."""
    wave = np.sin(np.radians(longitude))
    return 100 * wave + 2 * hours, latitude + 0.1 * kilometres, 5 * wave + 0.01 * kilometres


def field():
    axes = {
        "time": np.arange(0, 25, 3),
        "alt": np.array([300.0, 400, 600]),
        "lat": np.arange(-87.5, 90, 5),
        "lon": np.arange(0.0, 360, 5),
    }
    winds = truth(*np.meshgrid(*axes.values(), indexing="ij"))
    axes["time"] = MIDNIGHT + axes["time"].astype("timedelta64[h]")
    data = xr.Dataset({n: (list(axes), w, SPEED) for n, w in zip("uvw", winds, strict=True)}, axes)
    data.alt.attrs["units"] = "km"
    return data


def local_wind(data, tmp_path, hours, kilometres, latitude, longitude, **options):
    """East, north and up, by way of a file and the ITRS."""
    hours, kilometres, latitude, longitude = np.broadcast_arrays(
        np.atleast_1d(hours), kilometres, latitude, longitude
    )
    path, time = tmp_path / "wind.nc", START + 3600.0 * hours
    data.to_netcdf(path, **options)
    check_wind_field(path)
    read = read_wind_field(path, time.min(), time.max())
    itrs = wind_itrs(read, time, latitude, longitude, kilometres * 1e3)
    phi, lam = np.radians(latitude), np.radians(longitude)
    up = np.column_stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)])
    east = np.cross([0, 0, 1], up) / np.cos(phi)[:, None]
    return np.array([(itrs * axis).sum(axis=1) for axis in (east, np.cross(up, east), up)])


def scaled(data, factor, units):
    return data.assign({n: (data[n] * factor).assign_attrs(units=units) for n in "uvw"})


def cf_named(data):
    for name, cf in zip(
        "uvw", ("eastward_wind", "northward_wind", "upward_air_velocity"), strict=True
    ):
        data[name].attrs = SPEED | {"standard_name": cf}
    data.lat.attrs["standard_name"], data.lon.attrs["standard_name"] = "latitude", "longitude"
    return data.rename(u="a", v="b", w="c", lat="j", lon="i", alt="lev", time="step")


def in_calendar(data, calendar):
    units = {"units": "days since 2013-01-01", "calendar": calendar}
    return data.assign_coords(time=("time", 379 + np.arange(9) / 8, units))


VARIANTS = {
    "plain": lambda d: d,
    "any order": lambda d: d.transpose("lon", "alt", "time", "lat"),
    "mixed order": lambda d: d.assign(v=d.v.transpose("lat", "lon", "time", "alt")),
    "descending": lambda d: d.sortby(["lat", "alt", "time", "lon"], ascending=False),
    "±180": lambda d: d.assign_coords(lon=(d.lon + 180) % 360 - 180).sortby("lon"),
    "closed": lambda d: xr.concat([d, d.isel(lon=[0]).assign_coords(lon=[360.0])], "lon"),
    "metres": lambda d: d.assign_coords(alt=("alt", d.alt.values * 1e3, {"units": "meters"})),
    "radians": lambda d: d.assign_coords(lat=("lat", np.radians(d.lat.values), {"units": "rad"})),
    "TIE-GCM": lambda d: scaled(d, 100, "cm/s").rename(u="UN", v="VN", w="WN", alt="Height"),
    "m s**-1": lambda d: scaled(d, 1, "m s**-1"),
    "CF": cf_named,
    "one member": lambda d: d.expand_dims(member=[7]),
    "noleap": lambda d: in_calendar(d, "noleap"),
    "other dimension names": lambda d: d.rename_dims(lat="nlat", lon="nlon"),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_spelling_gives_the_same_wind(tmp_path, variant):
    place = np.random.default_rng(1).uniform([4, 300, -87, -180], [20, 600, 87, 180], (500, 4)).T
    place[3, :2] = -2.5, 0.0  # across the seam
    found = local_wind(VARIANTS[variant](field()), tmp_path, *place)
    np.testing.assert_allclose(found, truth(*place), atol=0.1)  # the curvature of the wave


def test_packed_classic_file_with_fill_values(tmp_path):
    data = field()
    data["u"].loc[{"lon": 90}] = np.nan
    data["v"].loc[{"lon": 180}] = 1e36
    data["w"].loc[{"lon": 270}] = -999
    packing = {"u": {"dtype": "i2", "scale_factor": 0.01, "_FillValue": -32767}}
    longitude = [85, 86, 178, -88, 30]
    options = {"encoding": packing, "format": "NETCDF3_CLASSIC"}
    found = local_wind(data, tmp_path, 6, 400, 10, longitude, **options)
    assert np.isnan(found).all(axis=0).tolist() == [False, True, True, True, False]
    np.testing.assert_allclose(found[:, -1], truth(6, 400, 10, 30), atol=0.01)


def test_absent_axes_and_vertical_wind(tmp_path):
    steady = field().drop_vars("w").isel(time=1, alt=1)
    found = local_wind(steady, tmp_path, 1000, 777, 10, 30)
    np.testing.assert_allclose(found[:, 0], [*truth(3, 400, 10, 30)[:2], 0], atol=1e-4)


def test_coverage(tmp_path):
    def covered(data, *place):
        return np.isfinite(local_wind(data, tmp_path, *place)[0]).tolist()

    assert covered(field(), [-0.1, -16 / 3600, 24, 24.1], 400, 0, 0) == [False, True, True, False]
    assert covered(field(), [48, 50], 400, 0, 0) == [False, False]
    assert covered(field(), 1, [299, 300, 600, 601], 0, 0) == [False, True, True, False]
    assert covered(field(), 1, 400, [-89.9, 89.9], 0) == [True, True]
    assert covered(field().drop_isel(time=[3, 4, 5]), [5, 12, 19], 400, 0, 0) == [True, False, True]
    region = field().sel(lat=slice(30, 70), lon=[340, 345, 350, 355, 0, 5, 10])
    assert covered(region, 1, 400, 50, [-21, -19, -1, 9, 11, 180]) == [0, 1, 1, 1, 0, 0]
    assert covered(region, 1, 400, [30, 50, 70], 0) == [False, True, False]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d.drop_vars("v"), "northward_wind"),
        (lambda d: d.assign(UN=d.u), "u and UN"),
        (lambda d: d.assign(u=d.u.drop_attrs(deep=False)), "u has no units"),
        (lambda d: d.assign(w=d.w.assign_attrs(units="Pa/s")), "w is in 'Pa/s'"),
        (lambda d: d.assign(v=d.v.assign_attrs(long_name="equatorward wind")), "equatorward"),
        (lambda d: d.assign(w=d.w.isel(alt=0, drop=True)), "different grids"),
        (lambda d: d.assign_coords(alt=d.alt.values), "alt has no units"),
        (
            lambda d: d.assign_coords(alt=("alt", [3, 2, 1], {"units": "hPa"})).rename(alt="p"),
            " p,",
        ),
        (lambda d: d.rename(lon="lst"), "along lst"),
        (lambda d: d.rename(lat="mlat"), "along mlat"),
        (lambda d: d.assign_coords(lat=d.lat + 90), "beyond ±90°"),
        (lambda d: d.assign_coords(lat=np.radians(d.lat)), "radians"),
        (lambda d: d.assign_coords(time=np.arange(9)), "hours since"),
        (lambda d: d.isel(time=[0, 1, 1]), "repeated values in time"),
        (lambda d: d.isel(time=[0]), "only one time"),
        (lambda d: in_calendar(d, "360_day"), "360_day"),
        (lambda d: d.assign(u=d.u.copy(data=d.u * np.nan)), "only fill values"),
    ],
)
def test_ambiguous_files_are_refused(tmp_path, change, cause):
    change(field()).to_netcdf(tmp_path / "wind.nc")
    with pytest.raises(FormatError, match=f"wind.nc .*{cause}"):
        check_wind_field(tmp_path / "wind.nc")


def test_too_large_a_day_is_refused(tmp_path, monkeypatch):
    field().to_netcdf(tmp_path / "wind.nc")
    monkeypatch.setattr(wind_field, "_MOST_POINTS", 8 * 3 * 36 * 72 - 1)
    with pytest.raises(FormatError, match="points a day"):
        check_wind_field(tmp_path / "wind.nc")


# Face-on plates feel the square of the speed. GRACE has a third of its drag from its sides, which
# feel only the first power: (2/3 × 2 + 1/3) / 2 of the effect.
@pytest.mark.parametrize(("panels", "share"), [(2, 1.0), (None, 5 / 6)])
def test_head_wind_lowers_the_real_density(real_day, tmp_path, panels, share):
    """A north wind meets GRACE head-on as it flies north; the field ends at noon."""
    data = field().isel(time=slice(5), alt=0).drop_vars("w")
    data["u"][:], data["v"][:] = 0.0, -100.0
    data.to_netcdf(tmp_path / "wind.nc")
    satellite = yaml.safe_load((ROOT / "config/satellites/grace-a.yaml").read_text())
    satellite["panels"] = satellite["panels"][:panels]
    (tmp_path / "own.yaml").write_text(yaml.safe_dump(satellite))
    common = {"satellite": str(tmp_path / "own.yaml"), "retrieval": {"orbit_smoothing": 120}}
    windy = real_day("density", models={"wind": str(tmp_path / "wind.nc")}, **common)
    calm = real_day("density", **common)
    assert "the wind field lacks 49.9% of the track" in windy.status_reason

    change = windy["density"] / calm["density"] - 1
    hours = (gps_to_utc(calm["gps_time"]) - MIDNIGHT) / np.timedelta64(1, "h")
    usable = (np.abs(calm["latitude"]) < 50) & (calm["quality_flag"] == 0)
    northward = np.gradient(calm["latitude"]) > 0
    for leg, sign in ((northward, -1), (~northward, 1)):
        found = np.median(change[usable & leg & (hours < 11.5)])
        assert found == pytest.approx(sign * share * 2 * 100 / 7660, rel=0.04)
    assert np.abs(change[usable & (hours > 12.5)]).max() < 1e-3
