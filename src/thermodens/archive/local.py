"""List a local archive."""

import os
from collections import deque
from pathlib import Path

from thermodens.archive.entries import Entry
from thermodens.errors import DownloadError


def scan(root: Path) -> list[Entry]:
    """Every file below a folder: shallow ones first, then in alphabetical order."""
    entries: list[Entry] = []
    visited: set[tuple[int, int]] = set()
    queue = deque([root])
    folder = root
    try:
        if root.is_file():
            return [Entry(root.name, str(root))]
        while queue:
            folder = queue.popleft()
            status = folder.stat()
            if (status.st_dev, status.st_ino) in visited:
                continue
            visited.add((status.st_dev, status.st_ino))
            with os.scandir(folder) as listing:
                children = sorted(listing, key=lambda child: child.name)
            for child in children:
                if child.name.startswith(".") or child.name in ("lost+found", "__MACOSX"):
                    continue
                if child.is_symlink() and not os.access(child.path, os.F_OK):
                    continue  # dangling, or a link to itself
                if child.is_dir():
                    queue.append(Path(child.path))
                else:
                    entries.append(Entry(child.name, child.path))
    except OSError as error:
        raise DownloadError(f"Cannot list the archive folder {folder}: {error.strerror}.") from None
    return entries


def identity(path: str) -> str:
    try:
        status = os.stat(path)  # noqa: PTH116 (building a Path for each file doubles a scan)
    except OSError as error:
        raise DownloadError(f"Cannot read {path}: {error.strerror}.") from None
    return f"{status.st_size} {status.st_mtime_ns}"
