"""Tell URLs from local paths, and show either without its secrets."""

import re
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

from thermodens.errors import DownloadError

_SCHEME = re.compile(r"([a-z][a-z0-9+.-]*)://", re.IGNORECASE)


def is_remote(location: str) -> bool:
    scheme = _SCHEME.match(location)
    return scheme is not None and scheme[1].lower() != "file"


def local_path(location: str) -> Path:
    """The absolute path of a local location, which may be a `file://` URL."""
    if _SCHEME.match(location):
        location = unquote(re.sub(r"(?i)^file://(localhost(?=/))?", "", location))
    return Path(location).expanduser().absolute()


def check_url(url: str) -> None:
    """Refuse a URL that cannot be fetched. It may hold a password, so no message quotes it."""
    try:
        parts = urlsplit(url)
        # A slash in a password ends the host early and leaves a port that is no number.
        plain = "@" not in parts.netloc and parts.port != 0 and bool(parts.hostname)
    except ValueError:
        plain = False
    if not plain and "@" in url:
        raise DownloadError(
            "A URL must not contain a user name or password: put them in ~/.netrc, or in "
            "THERMODENS_ARCHIVE_USER and THERMODENS_ARCHIVE_PASSWORD."
        )
    if not plain:
        raise DownloadError("A URL in the configuration has no valid host and port.")
    if parts.scheme not in ("http", "https"):
        raise DownloadError(f"{shown(url)} cannot be fetched: only HTTP and HTTPS are supported.")


def shown(url: str) -> str:
    """A URL for messages: a query may hold a token, so only its `file` is kept."""
    parts = urlsplit(url)
    files = parse_qs(parts.query).get("file")
    query = f"?file={files[0]}" if files else ""
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{unquote(parts.path)}{query}"
