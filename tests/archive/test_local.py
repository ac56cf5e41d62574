"""Inventories of local folders, and the choice among a day's files."""

import gzip
import os
import time
import zipfile
from datetime import date, timedelta

import pytest

from thermodens.archive.inventory import Inventory
from thermodens.errors import ConfigError, DownloadError

TARBALL = "grace_1B_2014-01-15_02.tar.gz"


def touch(root, *paths):
    for path in paths:
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_bytes(b"data")


def sp3(start, epochs, satellite="L99"):
    return (
        f"#dP{start}  0.00000000 {epochs:7d} ORBIT IGS14 FIT  XYZ\n"
        "## 2086 259200.00000000    30.00000000 58849 0.0000000000000\n"
        f"+    1   {satellite}  0  0  0\n"
    ).encode()


def test_flight_data_gives_one_file_per_product(flight_data, names):
    days = names(flight_data, "grace-rl02", "2002-01-01", "2017-12-31", level1b_id="B")
    products = ["AHK1B", "GNV1B", "MAS1B", "SCA1B", "THR1B"]
    assert days == {
        "2003-09-14": [f"{each}_2003-09-14_B_00.dat" for each in ["ACC1B", *products]],
        "2014-01-15": [f"{each}_2014-01-15_B_02.dat" for each in products],
    }


def test_swarm_files_serve_the_gps_day_only(flight_data, names):
    days = names(flight_data, "swarm-orbit", "2018-10-01", "2018-10-02", unit="A")
    assert days == {"2018-10-02": ["SW_OPER_SP3ACOM_2__20181001T235942_20181002T235942_0201.sp3"]}
    assert names(flight_data, "swarm-orbit", "2018-10-01", "2018-10-10", unit="B") == {}


@pytest.mark.parametrize("source", ["grace-fo-rapid", "sp3"])
def test_an_arc_that_ends_at_midnight_does_not_serve_the_next_day(flight_data, names, source):
    days = names(flight_data, source, "2018-01-01", "2024-12-31", sp3_id="L65")
    starts = {day: [name[22:27] for name in files] for day, files in days.items()}
    assert starts == {
        "2024-02-18": ["18_22"],
        "2024-02-19": ["18_22", "19_10", "19_22"],
        "2024-02-20": ["19_22"],
    }


def test_each_arc_comes_in_its_newest_version(tmp_path, names):
    night = "GFZOP_RSO_L65_G_20240218_220000_20240219_120000_v0{}.sp3.gz"
    noon = "GFZOP_RSO_L65_G_20240219_100000_20240220_000000_v01.sp3.gz"
    touch(tmp_path, night.format(1), night.format(3), noon, noon.replace("L65", "L64"))
    days = names(tmp_path, "grace-fo-rapid", "2024-02-19", "2024-02-20", sp3_id="L65")
    assert days == {"2024-02-19": [night.format(3), noon]}


@pytest.mark.parametrize(
    ("source", "day", "wanted", "others"),
    [
        (
            "grace-fo-acx",
            "2023-01-05",
            "gracefo_1B_2023-01-05_RL04.ascii.ACX2.tgz",
            ["gracefo_1B_2023-01-05_RL04.ascii.ACX.tgz"],
        ),
        (
            "grace-fo-rl04",
            "2023-01-05",
            "gracefo_1B_2023-01-05_RL04.ascii.noLRI.tgz",
            ["gracefo_1B_2023-01-05_RL04.ascii.LRI.tgz", "GNI1B_2023-01-05_A_04.txt"],
        ),
        ("grace-fo-level1a", "2023-01-05", "gracefo_1A_2023-01-05_RL04.ascii.noLRI.tgz", []),
        (
            "grace-rl02",
            "2014-01-15",
            "sca1b_2014-01-15_a_02.DAT.GZ",
            [
                "SCA1B_2014-01-15_A_03.dat",
                "SCA1B_2014-01-15_A_02.asc",
                "GNV1B_2014-01-15_A_02.rpt",
                "GNV1B_2014-01-15_B_02.dat",
                "._GNV1B_2014-01-15_A_02.dat",
                "GNV1B_2014-13-45_A_02.dat",
                TARBALL + ".part",
            ],
        ),
        (
            "grace-rl03-attitude",
            "2014-01-15",
            "SCA1B_2014-01-15_A_03.dat",
            ["SCA1B_2014-01-15_A_02.dat"],
        ),
        (
            "swarm-orbit",
            "2018-10-02",
            "SW_OPER_SP3ACOM_2__20181001T235942_20181002T235941_0203.ZIP",
            ["SW_OPER_SP3ACOM_2__20181001T235942_20181002T235942_0201.ZIP"],
        ),
        (
            "champ-accelerometer",
            "2004-12-31",
            "CH-OG-2-ACC+2004_366_00.10.zip",
            ["CH-OG-2-ACC+2004_366_00.9.zip", "CH-OG-2-ACC+2003_731_01.0.zip"],
        ),
        ("aod1b", "2014-01-15", "AOD1B_2014-01-15_X_06.asc.gz", ["AOD1B_2014-01-15_X_07.asc.gz"]),
    ],
)
def test_only_the_preferred_file_is_taken(tmp_path, names, source, day, wanted, others):
    touch(tmp_path, wanted, *others)
    assert names(tmp_path, source, day, level1b_id="A", unit="A") == {day: [wanted]}


def test_bundles_serve_every_day_they_name(tmp_path, names):
    transplant = "grace_ACC1B_transplant_2016-11-13_2017-06-29_03.tar.gz"
    touch(tmp_path, "grace_1B_2016-02_03.tar.gz", transplant)
    for source, first, last, count in [
        ("grace-rl03-attitude", "2016-02-01", "2016-02-29", 29),
        ("grace-b-transplant", "2016-11-13", "2017-06-29", 229),
    ]:
        days = list(names(tmp_path, source, "2016-01-01", "2017-12-31"))
        assert (days[0], days[-1], len(days)) == (first, last, count)


def test_links_are_followed_once_and_the_shallowest_copy_wins(tmp_path, listed):
    root = tmp_path / "données brutes"
    touch(root, f"a/deep/{TARBALL}", f"c/{TARBALL}", f"b/{TARBALL}")
    touch(tmp_path, "elsewhere/grace_1B_2014-01-16_02.tar.gz")
    (root / "linked").symlink_to(tmp_path / "elsewhere")
    (root / "a" / "up").symlink_to(root)
    (root / "itself").symlink_to(root / "itself")
    (root / "grace_1B_2014-01-17_02.tar.gz").symlink_to(root / "gone")
    for archive in (root, root.as_uri()):
        days = listed(archive, "grace-rl02", "2014-01-01", "2014-01-31")
        assert [file.location for files in days.values() for file in files] == [
            str(root / "b" / TARBALL),
            str(root / "linked" / "grace_1B_2014-01-16_02.tar.gz"),
        ]
        assert not days["2014-01-15"][0].remote


def test_identity_follows_the_file(tmp_path, listed):
    def identity():
        return listed(tmp_path, "grace-rl02", "2014-01-15")["2014-01-15"][0].identity

    touch(tmp_path, TARBALL)
    before = identity()
    assert identity() == before
    os.utime(tmp_path / TARBALL, ns=(0, (tmp_path / TARBALL).stat().st_mtime_ns - 10**9))
    assert identity() != before


def test_a_missing_folder_is_an_error(tmp_path, names):
    with pytest.raises(DownloadError, match="nowhere"):
        names(tmp_path / "nowhere", "grace-rl02", "2014-01-15")


def test_sp3_files_are_dated_by_their_headers(tmp_path, names, caplog):
    (tmp_path / "one.sp3").write_bytes(sp3("2020  1  1  0  0", 2881))
    (tmp_path / "one.sp3.gz").write_bytes(gzip.compress(sp3("2020  1  1  0  0", 2881)))
    (tmp_path / "made_20991231.SP3.gz").write_bytes(gzip.compress(sp3("2020  1  2 21  0", 720)))
    with zipfile.ZipFile(tmp_path / "short.zip", "w") as bundle:
        bundle.writestr("notes.HDR", "<xml/>")
        bundle.writestr("orbit.sp3", sp3("2020  1  5  0  0", 3))
    (tmp_path / "other.sp3").write_bytes(sp3("2020  1  7  0  0", 2880, "L11"))
    touch(tmp_path, "cut_2020-01-09.sp3", "cut.sp3", "photos_2020-01-10.zip")
    assert names(tmp_path, "sp3", "2019-01-01", "2099-12-31", sp3_id="L99") == {
        "2020-01-01": ["one.sp3"],
        "2020-01-02": ["made_20991231.SP3.gz"],
        "2020-01-03": ["made_20991231.SP3.gz"],
        "2020-01-05": ["short.zip"],
        "2020-01-09": ["cut_2020-01-09.sp3"],
    }
    assert "cut.sp3" in caplog.text
    (tmp_path / "cut_2020-01-09.sp3").unlink()
    with pytest.raises(DownloadError, match="L12; they list L11, L99"):
        names(tmp_path, "sp3", "2020-01-01", sp3_id="L12")


def test_sp3_needs_an_archive(names, options):
    with pytest.raises(ConfigError, match="set 'archive'"):
        names(Inventory(None, options), "sp3", "2020-01-01")


def test_a_mission_of_loose_files_is_listed_quickly(tmp_path, names, options):
    first = date(2002, 4, 4)
    touch(tmp_path, "seed")
    for offset in range(1000):
        for product in ("GNV1B", "ACC1B", "SCA1B", "THR1B", "MAS1B"):
            for unit in "AB":
                name = f"{product}_{first + timedelta(offset)}_{unit}_02.dat"
                os.link(tmp_path / "seed", tmp_path / name)
    started = time.process_time()
    days = names(Inventory(str(tmp_path), options), "grace-rl02", "2002-01-01", "2017-12-31")
    assert time.process_time() - started < 1.5
    assert [len(files) for files in days.values()] == [5] * 1000
