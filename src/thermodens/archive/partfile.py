"""The unfinished download beside its destination, and the note of what it is a part of."""

import fcntl
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple


class Version(NamedTuple):
    """What must be the same in two responses for their bytes to be joined."""

    origin: str  # a digest of the URL and the published checksum
    validator: str | None
    length: int | None
    encoding: str


class PartFile:
    def __init__(self, path: Path, stream: BinaryIO) -> None:
        self.path = path
        self._stream = stream
        self._note = path.with_name(path.name + ".json")

    @property
    def size(self) -> int:
        return os.fstat(self._stream.fileno()).st_size

    def version(self) -> Version | None:
        try:
            return Version(*json.loads(self._note.read_text()))
        except (FileNotFoundError, ValueError, TypeError):
            return None

    def restart(self, version: Version | None = None) -> None:
        # In this order, a kill at any moment leaves no old bytes under a new note.
        self._note.unlink(missing_ok=True)
        self._stream.truncate(0)
        if version:
            self._note.write_text(json.dumps(version))

    def append(self, chunk: bytes) -> None:
        rest = memoryview(chunk)
        while rest:  # an unbuffered write may be short
            rest = rest[self._stream.write(rest) :]

    def commit(self, destination: Path) -> None:
        os.fsync(self._stream.fileno())
        self._note.unlink(missing_ok=True)
        self.path.replace(destination)


@contextmanager
def open_part(destination: Path) -> Iterator[PartFile]:
    """Lock the part file: a job that outlived a killed run may still be writing to it."""
    path = destination.with_name(destination.name + ".part")
    path.parent.mkdir(parents=True, exist_ok=True)
    while True:
        with path.open("ab", buffering=0) as stream:
            with suppress(OSError):  # some cluster file systems have no locks
                fcntl.flock(stream, fcntl.LOCK_EX)
            if not _still_at(path, stream):
                continue  # the lock's last holder finished and renamed it
            part = PartFile(path, stream)
            try:
                yield part
            finally:
                if _still_at(path, stream) and not (part.size and part.version()):
                    part.restart()
                    path.unlink()
            return


def _still_at(path: Path, stream: BinaryIO) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(stream.fileno()))
    except FileNotFoundError:
        return False
