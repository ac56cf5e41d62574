"""A file as a listing shows it, before it is known which days it serves."""

from typing import NamedTuple


class Entry(NamedTuple):
    name: str
    location: str
    stamp: str = ""  # what a remote listing says of the file's date and size
    md5: str | None = None


def is_plain_name(name: str) -> bool:
    """Whether a name given by a server can be joined to a folder and stay inside it."""
    return (
        bool(name)
        and name.isprintable()
        and not name.startswith(".")
        and not any(part in name for part in ("/", "\\", ".."))
    )
