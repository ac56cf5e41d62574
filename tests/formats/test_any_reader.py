"""What holds for every reader: however text is saved, and however bytes are damaged."""

import codecs
import gzip
from contextlib import suppress
from functools import partial

import numpy as np
import pytest
from astropy_iers_data import IERS_A_FILE, IERS_B_FILE
from formats import samples
from formats.samples import MIDNIGHT, assert_same, write
from hypothesis import given, settings
from hypothesis import strategies as st

from thermodens.errors import FormatError
from thermodens.formats import level1b
from thermodens.formats.aod1b import read_aod1b
from thermodens.formats.champ import read_champ
from thermodens.formats.day import DayRequest, read_day
from thermodens.formats.earth_orientation import read_earth_orientation
from thermodens.formats.icgem import read_icgem
from thermodens.formats.records import open_level1
from thermodens.formats.series import Notes
from thermodens.formats.sp3 import read_sp3
from thermodens.formats.space_weather import read_space_weather
from thermodens.formats.tides import read_ocean_tides

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)


def level1(reader):
    return lambda path: reader(open_level1(Notes(path.name), path.read_bytes(), "A"))


def level1_cases(binary):
    files = {
        "orbit": samples.gnv1b(np.r_[0:12], binary),
        "accelerations": samples.acc1b(range(5), binary=binary),
        "attitude": samples.sca1b([0, 5, 10], np.full((3, 4), 0.5), binary),
        "firings": samples.thr1b([(5, 10, {1: 50}), (9, 0, {14: 900})], binary),
        "mass": samples.mas1b([(480.25, 0.5)] * 4, binary=binary),
    }
    return {
        f"{name} {'binary' if binary else 'text'}": (level1(getattr(level1b, f"read_{name}")), data)
        for name, data in files.items()
    }


VARYING = "gfct 2 0 -4.8D-4 0 0 0 20040101\ndot 2 0 1e-11 0 0 0\nacos 2 0 1e-11 0 0 0 0.5"
TEXTS = level1_cases(binary=False) | {
    name: (reader, content.encode())
    for name, (reader, content) in {
        "SP3": (lambda path: read_sp3(Notes(""), path.read_bytes(), "L99"), samples.sp3(range(5))),
        "CHAMP": (lambda path: read_champ(Notes(""), path.read_bytes()), samples.champ()),
        "AOD1B": (partial(read_aod1b, max_degree=2), samples.aod1b(1)),
        "ICGEM": (partial(read_icgem, max_degree=4), samples.icgem(VARYING, modelname=1)),
        "tides": (partial(read_ocean_tides, max_degree=4), samples.tides()),
        "CelesTrak": (read_space_weather, samples.celestrak()),
        "GFZ": (read_space_weather, samples.gfz()),
        "C04": (read_earth_orientation, samples.iers_rows(IERS_B_FILE, 15000)),
        "finals": (read_earth_orientation, samples.iers_rows(IERS_A_FILE, 15000)),
    }.items()
}
CASES = TEXTS | level1_cases(binary=True)
SAVINGS = {
    "CRLF": lambda data: data.replace(b"\n", b"\r\n"),
    "CR": lambda data: data.replace(b"\n", b"\r"),
    "BOM": lambda data: codecs.BOM_UTF8 + data,
    "UTF-16": lambda data: data.decode().replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": lambda data: data.decode().encode("utf-16-be"),
    "upper case": bytes.upper,
    "lower case": bytes.lower,
    "blank lines": lambda data: b"\n" + data.replace(b"\n", b"\n \n"),
    "trailing blanks": lambda data: data.replace(b"\n", b"  \n"),
    "no last newline": lambda data: data[:-1],
    "gzip": gzip.compress,
    "zip": lambda data: samples.zipped({"file": data}),
}
INSERTS = [b"", b"\n", b" ", b"-", b"0", b"9" * 20, b"e308", b"e-320", b"nan", b"inf", b"#", b'"']


@st.composite
def damaged(draw, data):
    """The bytes with a few stretches replaced, and perhaps cut short."""
    random = draw(st.randoms(use_true_random=True))  # even over the file, and seeded by Hypothesis
    for _ in range(random.randint(1, 4)):
        start = random.randrange(len(data) + 1)
        new = random.choice(INSERTS) if random.random() < 0.5 else random.randbytes(2)
        data = data[:start] + new + data[start + random.choice([0, len(new), len(new), 40]) :]
    return data[: random.randrange(len(data) + 1)] if random.random() < 0.2 else data


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", TEXTS)
def test_however_text_is_saved_it_reads_the_same(folder, name, saving):
    reader, data = TEXTS[name]
    expected = reader(write(folder, "file", data))
    assert_same(reader(write(folder, "file", SAVINGS[saving](data))), expected)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CASES)
@seeded
@given(st.data())
def test_damaged_bytes_give_a_result_or_a_format_error(folder, name, data):
    reader, content = CASES[name]
    with suppress(FormatError):
        result = reader(write(folder, "file", data.draw(damaged(content))))
        if hasattr(result, "gps_time"):
            assert np.all(np.diff(result.gps_time) > 0)
            assert all(np.isfinite(v).all() for v in vars(result).values() if np.ndim(v))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", ["tgz", "zip", "tar"])
@seeded
@given(st.data())
def test_a_damaged_container_gives_the_true_values_or_a_reason(folder, ending, data):
    members = {"GNV1B_2008-01-01_A_02.dat": samples.gnv1b(np.r_[0:50:5])}
    pack = {
        "tgz": samples.tarball,
        "zip": samples.zipped,
        "tar": partial(samples.tarball, mode="w"),
    }
    path = write(folder, f"day.{ending}", data.draw(damaged(pack[ending](members)[:3072])))
    day = read_day([path], samples.DAY, DayRequest("A"))
    assert day.orbit or day.problems
    if day.orbit and not day.problems and ending != "tar":  # a plain tar has no checksum
        expected = samples.circular_orbit(np.r_[0:50:5])[0]
        np.testing.assert_array_equal(day.orbit.position_itrs, expected)


@seeded
@given(
    st.dictionaries(st.integers(0, 86399), st.tuples(*[st.floats(-1e-3, 1e-3)] * 3), min_size=1),
    st.booleans(),
)
def test_accelerations_come_back_exactly(folder, rows, binary):
    path = write(folder, "file", samples.acc1b(list(rows), list(rows.values()), binary))
    series = level1(level1b.read_accelerations)(path)
    assert (series.gps_time - MIDNIGHT).tolist() == sorted(rows)
    assert series.acceleration_body.tolist() == [list(rows[t]) for t in sorted(rows)]


@seeded
@given(st.sets(st.integers(0, 86_400_000), min_size=1), st.sampled_from([6, 7]))
def test_sp3_states_come_back_at_any_epochs(milliseconds, decimals):
    seconds = np.array(sorted(milliseconds)) / 1000
    orbit = read_sp3(Notes(""), samples.sp3(seconds, decimals=decimals).encode(), "L99")
    position, velocity = samples.circular_orbit(seconds)
    np.testing.assert_allclose(orbit.gps_time - MIDNIGHT, seconds, rtol=0, atol=1e-7)
    np.testing.assert_allclose(orbit.position_itrs, position, rtol=0, atol=6e-4)
    np.testing.assert_allclose(orbit.velocity_itrs, velocity, rtol=0, atol=6e-8)


@seeded
@given(st.floats(-1, 1), st.sampled_from("eEdD"))
def test_a_coefficient_comes_back_exactly(folder, value, letter):
    row = f"gfc 2 0 {f'{value:.17e}'.replace('e', letter)} 0 0 0"
    assert read_icgem(write(folder, "file", samples.icgem(row)), 2).c[2, 0] == value
