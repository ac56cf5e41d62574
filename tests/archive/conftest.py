"""A loopback archive, and short ways to list one."""

from datetime import date
from pathlib import Path

import pytest
import yaml
from loopback import Loopback

from thermodens.archive.download import TransferOptions
from thermodens.archive.inventory import Inventory
from thermodens.archive.sources import load_sources

DEFINITIONS = Path(__file__).resolve().parents[2] / "config" / "archives.yaml"


@pytest.fixture(autouse=True)
def no_ambient_settings(monkeypatch, tmp_path):
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("THERMODENS_ARCHIVE_USER", raising=False)


@pytest.fixture(scope="session")
def sources():
    return load_sources(yaml.safe_load(DEFINITIONS.read_text()))


@pytest.fixture
def options():
    return TransferOptions(timeout=10, retries=2, backoff=0.001)


@pytest.fixture
def server(tmp_path):
    with Loopback(tmp_path / "served") as running:
        yield running


@pytest.fixture
def listed(sources, options):
    """The files by ISO day, from a location or an Inventory and a source or its name."""

    def listed(archive, source, start, end=None, **ids):
        if not isinstance(archive, Inventory):
            archive = Inventory(str(archive), options)
        period = date.fromisoformat(start), date.fromisoformat(end or start)
        days = archive.days(sources.get(source, source), ids or {"level1b_id": "A"}, *period)
        return {day.isoformat(): files for day, files in days.items()}

    return listed


@pytest.fixture
def names(listed):
    def names(*arguments, **ids):
        days = listed(*arguments, **ids)
        return {day: [file.name for file in files] for day, files in days.items()}

    return names
