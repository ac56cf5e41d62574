"""A simulated CHAMP day, from SP3 and CH-OG-2-ACC files to density."""

import shutil
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import yaml
from inprocess import Pipeline

from thermodens.products.netcdf import read_product
from thermodens.simulate.mission import truth_path, write_mission
from thermodens.simulate.recovery import recovery
from thermodens.simulate.scenario import GRACE_B, Scenario

DAY = date(2005, 6, 1)
CHAMP = replace(GRACE_B, name="champ", mass=507.25)


def stamp(gps_time):
    when = datetime(2000, 1, 1, 12) + timedelta(seconds=gps_time)
    return (
        f"{when.year} {when.month:2} {when.day:2} {when.hour:2} {when.minute:2} {when.second:10.7f}"
    )


def numbers(values, decimals):
    return "".join(f"{value:14.{decimals}f}" for value in values)


def sp3_text(orbit):
    time, position, velocity = (
        orbit.gps_time[::6],
        orbit.position_itrs[::6],
        orbit.velocity_itrs[::6],
    )
    lines = [f"#dV{stamp(time[0])}0 {len(time):7} ORBIT IGS14 FIT TEST", "##", "+    1   L06"]
    lines.append("%c L  cc GPS ccc")
    for t, r, v in zip(time, position, velocity, strict=True):
        lines += [f"*  {stamp(t)}0", f"PL06{numbers(r / 1e3, 6)}", f"VL06{numbers(v * 10, 6)}"]
    return "\n".join([*lines, "EOF", ""])


def accelerometer_text(observed):
    """Every 10 s, in mm/s² along the instrument's axes: up, forward and to the left."""
    measured, attitude = observed.accelerations, observed.attitude
    lines = ["%chacc version 2.0", "+satellite simulated", f"+scmass___ {CHAMP.mass}"]
    rows = (
        measured.gps_time[::10],
        measured.acceleration_body[::10] * 1e3,
        attitude.quaternion_body_to_gcrs[::2],
    )
    for t, (x, y, z), quaternion in zip(*rows, strict=True):
        lines += [f"tim {stamp(t)}", f"acl     {numbers([-z, x, -y], 10)}"]
        lines.append(f"att 1100{numbers(np.roll(quaternion, -1), 10)}")
    return "\n".join([*lines, "%eof", ""])


def test_bias_and_density_come_back(tmp_path):
    seen = []
    scenario = Scenario((CHAMP,), DAY, altitude=360e3, f107=100.0, firings_per_day=0, gaps=False)
    config = write_mission(
        tmp_path, scenario, lambda _, __, observed: seen.append(observed) or observed
    )
    archive = tmp_path / "archive"
    shutil.rmtree(archive / str(DAY.year))
    orbit_name = "GFZOP_RSO_L06_G_20050531_235900_20050602_000100_v01.sp3"
    (archive / orbit_name).write_text(sp3_text(seen[0].orbit))
    (archive / f"CH-OG-2-ACC+{DAY:%Y_%j}_00.9.dat").write_text(accelerometer_text(seen[0]))

    density = Pipeline(yaml.safe_load(config.read_text()), tmp_path).product("density", "champ")
    found = recovery(density, read_product(truth_path(tmp_path, "champ", DAY)))
    print(found)
    assert (density.status_reason, density.attributes["geometry"]) == ("", "approximate")
    assert abs(found.bias_x) < 1e-9
    assert found.accelerometer_density < 0.01
    assert found.good_share > 0.99
