"""The working folder's own notes. All of them can be deleted: they are rebuilt."""

import json
from pathlib import Path
from typing import Any

from thermodens.files import write_text

STATE = Path(".thermodens")


def load_notes(root: Path, name: str) -> dict[str, Any]:
    """A JSON note, or nothing if it is missing or damaged."""
    try:
        notes = json.loads((root / STATE / name).read_bytes())
    except (OSError, ValueError):
        return {}
    return notes if isinstance(notes, dict) else {}


def save_notes(root: Path, name: str, notes: dict[str, Any]) -> None:
    """Store a JSON note."""
    write_text(root / STATE / name, json.dumps(notes))
