"""The thermodens command, started as a user would."""

import subprocess
import sys
from pathlib import Path

import yaml

THERMODENS = str(Path(sys.executable).with_name("thermodens"))


def thermodens(*words, cwd=None, expect=0, env=None, timeout=900):
    """Run it to its end. Returns the finished process; `expect=None` takes any exit code."""
    done = subprocess.run(
        [THERMODENS, *map(str, words)],
        cwd=cwd,
        env=env,
        capture_output=True,
        text=True,
        timeout=timeout,
    )
    assert expect is None or done.returncode == expect, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def write_config(path, config):
    """Save a config as YAML and return its path."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(config, allow_unicode=True), encoding="utf-8")
    return path
