"""The kernel compiles once, however many jobs start together and wherever it is installed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import thermodens

JOB = """import numpy as np
from thermodens.gravity.harmonics import harmonic_acceleration
c = np.ones((1, 1))
print("pull", harmonic_acceleration(np.array([[2.0, 0, 0]]), c, 0 * c, 1, 1)[0, 0])"""


@pytest.mark.parametrize("home_is_writable", [True, False])
def test_a_read_only_installation_compiles_once(tmp_path, home_is_writable):
    package = tmp_path / "installed" / "thermodens"
    shutil.copytree(
        Path(thermodens.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )
    # A file in a folder's place stops even root, whom permissions do not.
    (package / "gravity" / "__pycache__").touch()
    home = tmp_path / "home"
    home.mkdir() if home_is_writable else home.touch()
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "NUMBA_"))}
    environment |= {"HOME": str(home), "PYTHONPATH": str(package.parent), "NUMBA_DEBUG_CACHE": "1"}

    options = {"cwd": tmp_path, "env": environment, "stdout": subprocess.PIPE, "text": True}
    jobs = [subprocess.Popen([sys.executable, "-c", JOB], **options) for _ in range(3)]
    output = "".join(job.communicate()[0] for job in jobs)
    assert output.count("pull -0.25") == 3
    assert (output.count("data saved"), output.count("data loaded")) == (1, 2)
    assert list((home if home_is_writable else tmp_path / ".thermodens").rglob("*.nbc"))
