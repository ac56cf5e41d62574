"""The definitions of sources."""

import subprocess
import sys

import pytest

from thermodens.archive.sources import load_sources
from thermodens.errors import ConfigError


@pytest.mark.parametrize(
    ("definition", "message"),
    [
        ({"folder": "x"}, "name patterns"),
        ({"files": "a_{day}", "floder": "x"}, "no key 'floder'"),
        ({"files": "a_{day}", "listing": "ftp"}, "index, swarm"),
        ({"files": "a_({day}"}, "no regular expression"),
        ({"files": "a_{year}"}, "gives no date"),
    ],
)
def test_a_wrong_definition_is_named(definition, message):
    with pytest.raises(ConfigError, match=message):
        load_sources({"mine": definition})


def test_a_missing_identifier_is_named(sources):
    with pytest.raises(ConfigError, match="sp3_id"):
        sources["grace-fo-rapid"].patterns({"level1b_id": "C"})


def test_importing_loads_no_http_library():
    code = (
        "import sys, thermodens.archive.inventory, thermodens.archive.download;"
        "print({'requests', 'urllib3', 'earthaccess'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
