"""The OMNI2 reader, on NASA's own lines."""

import gzip

import numpy as np
import pytest

from thermodens.analysis.indices import merging_field
from thermodens.datatypes.gpstime import gps_to_utc
from thermodens.errors import FormatError
from thermodens.formats.omni import read_omni


@pytest.fixture
def sample(flight_data):
    return flight_data / "models" / "omni2_2020.dat"


def test_the_columns_agree_with_the_files_own_electric_field(sample):
    omni = read_omni(sample)
    assert gps_to_utc(omni.gps_time[1]) == np.datetime64("2020-01-01T01:00")
    assert (omni.speed[0], omni.by_gsm[0], omni.dst[0]) == pytest.approx(
        (295e3, -6e-10, -4e-9), abs=0
    )
    assert np.isnan(omni.ae[0])  # a fill value
    listed = np.loadtxt(sample, usecols=35)  # -v Bz in mV/m
    np.testing.assert_allclose(-1e3 * omni.speed * omni.bz_gsm, listed, atol=0.006)


def test_the_merging_field_is_greatest_for_a_southward_field():
    by, bz = 1e-9 * np.array([[0, 0, 5, -5], [-5, 5, 0, 0]])
    np.testing.assert_allclose(merging_field(4e5, by, bz), [2e-3, 0, 1e-3, 1e-3], atol=1e-15)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
        lambda text: "\n".join(2 * text.splitlines()[::-1]).encode(),
    ],
)
def test_other_ways_to_save_it_give_the_same(sample, tmp_path, saved):
    (tmp_path / "omni.dat").write_bytes(saved(sample.read_text()))
    np.testing.assert_equal(vars(read_omni(tmp_path / "omni.dat")), vars(read_omni(sample)))


@pytest.mark.parametrize(
    "damage, cause",
    [
        (lambda text: text[:-40], "cut short"),
        (lambda text: "<html>Not found</html>", "HTML"),
        (lambda text: text.replace("2020   1  1", "2020   1 24"), "year, day and hour"),
        (lambda text: text.replace("2020   1  1", "2020   1  0"), "two different lines"),
    ],
)
def test_damage_is_named(sample, tmp_path, damage, cause):
    (tmp_path / "omni.dat").write_text(damage(sample.read_text()))
    with pytest.raises(FormatError, match=f"omni.dat.*{cause}"):
        read_omni(tmp_path / "omni.dat")
