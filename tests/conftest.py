"""Fixtures that every test may use."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def flight_data() -> Path:
    """The folder of flight data, models and reference values."""
    folder = Path(os.environ.get("THERMODENS_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / "grace").is_dir():
        reason = f"no flight data in {folder}: set THERMODENS_TEST_DATA"
        (pytest.fail if os.environ.get("THERMODENS_NO_SKIPS") else pytest.skip)(reason)
    return folder.resolve()
