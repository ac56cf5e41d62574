"""Which OMNI2 files the storm analysis reads."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path, PurePosixPath
from urllib.parse import urlsplit

from thermodens.planning.fingerprints import digest
from thermodens.planning.survey import identify
from thermodens.settings.section import is_url

OMNI_DOWNLOAD = "raw/omni/{token}.dat"
_YEAR_FILE = re.compile(r"omni2_(\d{4})\.dat(\.gz|\.zip)?", re.IGNORECASE)
_SETTLING = timedelta(days=90)  # solar wind and indices reach the files weeks late


@dataclass(frozen=True)
class OmniFile:
    """A local file is known by its contents, a remote one by its URL."""

    path: str
    identity: str
    url: str | None = None
    last_year: int = 0

    def is_stale(self, root: Path) -> bool:
        """Whether the copy at hand was fetched while the file was still growing."""
        path = root / self.path
        settled = date(self.last_year, 12, 31) + _SETTLING
        return path.exists() and date.fromtimestamp(path.stat().st_mtime) < settled


def omni_files(location: str, years: range, root: Path) -> list[OmniFile]:
    """The one file at `location`, or those of the years in the folder there."""
    if is_url(location):
        parts = urlsplit(location)
        if PurePosixPath(parts.path).suffix and not parts.path.endswith("/"):
            return [_remote(location, years.stop - 1)]
        folder = parts.path.rstrip("/")
        return [_remote(parts._replace(path=f"{folder}/omni2_{y}.dat").geturl(), y) for y in years]
    paths = [Path(location)]
    if paths[0].is_dir():
        found = ((_YEAR_FILE.fullmatch(path.name), path) for path in sorted(paths[0].iterdir()))
        by_year = {int(match[1]): path for match, path in found if match}
        paths = [by_year[year] for year in years if year in by_year]
    return [OmniFile(str(path), identify(str(path), root).identity) for path in paths]


def _remote(url: str, last_year: int) -> OmniFile:
    return OmniFile(OMNI_DOWNLOAD.format(token=digest(url)), url, url, last_year)
