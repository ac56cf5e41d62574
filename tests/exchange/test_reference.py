"""Reference densities, as they are published and as users save them."""

import gzip
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest
from exchange.density_files import true_density, true_mean

from thermodens.datatypes.gpstime import gps_to_utc
from thermodens.errors import FormatError
from thermodens.formats.reference import read_reference

MIDNIGHT = 443016000.0  # 2014-01-15 00:00:00 GPS
PLACE = "431250.123 -12.345  45.678 13.500 123.456"
ACCELEROMETER = f"""\
# Column  3:         Time system: UTC or GPS (differs per mission)
2014-01-15 00:00:00.000 GPS {PLACE}  0.12500000E-11  0.15000000E-11  0.0  0.0
2014-01-15 00:00:10.000 GPS {PLACE}  0.13500000E-11  0.16000000E-11  1.0  0.0
2014-01-15 00:00:20.000 GPS {PLACE}  0.14500000E-11  0.17000000E-11  0.0  1.0
2014-01-15 00:00:30.000 GPS {PLACE}  0.99900000E+33 ***************  0.0  0.0
"""
TIMES = [datetime(2014, 1, 15, 9) + timedelta(minutes=10 * i) for i in range(3)]
VALUES = [1.5e-12, 1.25e-12, 1.75e-12]


def read(tmp_path, *contents):
    paths = [tmp_path / f"reference{i}" for i in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_reference(paths)


def table(row="{0:%Y-%m-%d %H:%M:%S},{1}", header="time,density\n"):
    return header + "".join(row.format(*pair) + "\n" for pair in zip(TIMES, VALUES, strict=True))


@pytest.mark.parametrize("packing", ["plain", "gzip", "zip", "utf-16"])
def test_accelerometer_file(tmp_path, packing):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("GA_DNS_ACC_2014_01_v02.txt", ACCELEROMETER)
    content = {
        "plain": ACCELEROMETER,
        "gzip": gzip.compress(ACCELEROMETER.encode()),
        "zip": (tmp_path / "a.zip").read_bytes(),
        "utf-16": ACCELEROMETER.replace("\n", "\r\n").encode("utf-16"),
    }
    found = read(tmp_path, content[packing])
    np.testing.assert_array_equal(found.gps_time - MIDNIGHT, [0, 10, 20, 30])
    np.testing.assert_allclose(found.density, [1.25e-12, np.nan, 1.45e-12, np.nan])
    np.testing.assert_allclose(found.orbit_mean, [1.5e-12, 1.6e-12, np.nan, np.nan])
    assert (found.latitude == 45.678).all() and not found.simulated


def test_swarm_file_is_in_utc_across_a_leap_second(tmp_path):
    times = ("2015-06-30 23:59:30", "2015-06-30 23:59:60", "2015-07-01 00:00:00")
    found = read(tmp_path, "".join(f"{time}.000 UTC {PLACE}  0.125E-11\n" for time in times))
    assert np.diff(found.gps_time) == [31] and found.orbit_mean is None
    assert gps_to_utc(found.gps_time[1]) == np.datetime64("2015-07-01")


SPELLINGS = {
    "plain": table(),
    "no header": table(header=""),
    "BOM and CRLF": b"\xef\xbb\xbf" + table(header="").replace("\n", "\r\n").encode(),
    "UTF-16 with tabs": table().replace(",", "\t").encode("utf-16"),
    "title and blanks": "Swarm A\n\n" + table().replace("\n", "\n,\n"),
    "quotes": table('"{0:%Y-%m-%dT%H:%M:%S}Z", "{1}"'),
    "offset": table("{0:%Y-%m-%d}T10:{0:%M}:00.000+01:00,{1}"),
    "zone": table("{0:%Y-%m-%d %H:%M} UTC,{1}"),
    "compact": table("{0:%Y%m%dT%H%M%S},{1}"),
    "slashes": table("{0:%Y/%m/%d %H:%M},{1}"),
    "German": table("{0:%d.%m.%Y %H:%M};{1:E}").replace("1.5", "1,5").replace("time,", "Zeit;"),
    "British": table("{0:%d/%m/%y %H:%M},{1}"),
    "American": table("1/15/2014 9:{0:%M}:00 AM,{1}"),
    "MATLAB": table("{0:%d-%b-%Y %H:%M:%S},{1}"),
    "blanks": table("{0:%Y-%m-%d %H:%M:%S}  {1}", "# time (UTC)  density_gps\n"),
    "date apart": table("{0:%Y-%m-%d,%H:%M:%S},{1}", "date,time,rho\n"),
    "swapped": table("{1},{0}", "rho,t\n"),
    "index": table("7,{0},{1},400", ",Timestamp,Density (kg/m3),alt\n"),
    "trailing commas": table("{0},{1},,", "time,density,,\n"),
    "GPS time": table("{0:%Y-%m-%d %H:%M}:16,{1}", "# time (GPS),density\n"),
    "cgs": table(header="time,density (g/cm^3)\n").replace("e-12", "D-15"),
    "joined": table() + table(),
    "reversed": "".join(table(header="").splitlines(True)[::-1]),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_csv_spellings(tmp_path, spelling):
    found = read(tmp_path, SPELLINGS[spelling])
    np.testing.assert_array_equal(found.gps_time - MIDNIGHT, 9 * 3600 + np.array([16, 616, 1216]))
    np.testing.assert_allclose(found.density, VALUES)


def test_fill_values_and_repeats(tmp_path):
    fills = "".join(f"{TIMES[0]},{fill}\n" for fill in ("", "NaN", "9.99e32", "-999", "0", "inf"))
    found = read(tmp_path, fills + table(header=""), f"{TIMES[1]},1.75e-12\n")
    np.testing.assert_allclose(found.density, [1.5e-12, 1.5e-12, 1.75e-12])


@pytest.mark.parametrize("step", [10, 600, 1800])
@pytest.mark.parametrize("series", [true_density, true_mean])
def test_means_are_told_from_samples(tmp_path, series, step):
    time = MIDNIGHT + np.arange(0, 40_000, step)
    rows = zip(gps_to_utc(time), series(time), strict=True)
    found = read(tmp_path, "".join(f"{when},{value}\n" for when, value in rows))
    assert (found.density is None) == (series is true_mean)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("# only a header\n", "no rows"),
        (ACCELEROMETER[:-30], "line 5: 9 columns"),
        (ACCELEROMETER.replace("10.000 GPS", "10.000 TAI"), "line 3: the time system TAI"),
        (f"2014-01-15 00:00:00.000 GPS {PLACE} 12.5 30.1\n", "9 or 12"),
        (table("01/02/2014 {0:%H:%M},{1}"), "line 2.*day or the month"),
        (table("56672.5,{1}"), "no row has a date"),
        (table() + "2014-01-32 00:00,1e-12\n", "line 5.*not a time"),
        (table() + "2014-13-01 00:00,1e-12\n", "line 5.*not a time"),
        (table() + "12:00,1e-12\n", "line 5.*not a time"),
        (table("{0} CET,{1}"), "time"),
        (table().replace("1.25e-12", "high"), "line 3: 'high' is not a number"),
        (table("{0},{1},{1}", "time,density_a,density_b\n"), "which column is the density"),
        (table().replace("e-12", ""), "other units"),
    ],
)
def test_refusals_name_file_and_cause(tmp_path, content, cause):
    with pytest.raises(FormatError, match=f"reference0.*{cause}"):
        read(tmp_path, content)


def test_kinds_are_not_mixed(tmp_path):
    with pytest.raises(FormatError, match="differ in kind"):
        read(tmp_path, ACCELEROMETER, table())


def test_published_swarm_series(flight_data):
    found = read_reference([flight_data / "reference" / "swarm-a_orbit_mean_2014-2018.csv.gz"])
    assert found.density is None and np.isfinite(found.orbit_mean).sum() > 250_000
    assert np.nanmax(found.orbit_mean) < 1e-11 and np.diff(found.gps_time).min() == 600
