"""Take the wanted members out of tarballs, zips and loose files, into memory."""

import hashlib
import re
import tarfile
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from gzip import GzipFile
from pathlib import Path, PurePosixPath
from typing import BinaryIO, cast

from thermodens.errors import FormatError
from thermodens.formats import text

Wanted = Callable[[str], bool]

WANTED_LIMIT = 1_000_000_000  # bytes taken from one container into memory
TARBALL_LIMIT = 10_000_000_000  # bytes, unpacked, with the members that are skipped
_CHUNK = 1 << 17
_CHECKSUM_NAME = re.compile(r"checksums?(\.\w+)?", re.IGNORECASE)
_MD5 = re.compile(r"\b[0-9a-f]{32}\b")


@dataclass(frozen=True)
class Member:
    """A file's base name, its bytes as stored, and the name of the file it came in."""

    name: str
    data: bytes
    container: str


def is_container(path: Path) -> bool:
    """Whether a file is named as a tarball or a zip."""
    return path.name.lower().endswith((".tar", ".tar.gz", ".tgz", ".zip"))


def read_members(path: Path, wanted: Wanted, problems: list[str]) -> list[Member]:
    """The sound members whose base names are wanted. Damage is added to `problems`."""
    path.stat()  # a missing path is the caller's fault, whatever its name
    try:
        if text.is_mac_metadata(path.name):
            return []
        if is_container(path):
            read = _read_zip if path.suffix.lower() == ".zip" else _read_tarball
            return read(path, wanted, problems)
        return [Member(path.name, text.read_bytes(path), path.name)] if wanted(path.name) else []
    except FormatError as error:
        problems.append(str(error))
        return []


def _magic(path: Path) -> bytes:
    with path.open("rb") as file:
        start = file.read(1024)
    if not start:
        raise FormatError(f"{path.name} is empty.")
    text.refuse_web_page(path.name, start)
    return start


def _takes(member: str, size: int, path: Path, wanted: Wanted, taken: list[Member]) -> bool:
    """Whether a member is wanted. One that is too large ends the reading, before it is unpacked."""
    name = PurePosixPath(member).name
    if text.is_mac_metadata(member) or not (wanted(name) or _CHECKSUM_NAME.fullmatch(name)):
        return False
    text.check_size(f"{name} in {path.name}", size)
    if size + sum(len(other.data) for other in taken) > WANTED_LIMIT:
        raise FormatError(
            f"{path.name} holds more than the limit of {WANTED_LIMIT / 1e6:g} MB for one day."
        )
    return True


class _TarStream:
    """A tarball's bytes, read forwards and within the size limits."""

    def __init__(self, name: str, stream: BinaryIO | GzipFile) -> None:
        self.name, self.stream, self.position = name, stream, 0

    def tell(self) -> int:
        return self.position

    def read(self, size: int) -> bytes:
        if size < 0:
            raise tarfile.ReadError("negative size")
        text.check_size(f"A header in {self.name}", size)  # members were checked by name
        self._check_reach(self.position + size)
        data = self.stream.read(size)
        self.position += len(data)
        return data

    def seek(self, position: int) -> None:
        if position < self.position:
            raise tarfile.ReadError("negative size")
        self._check_reach(position)
        while self.position < position and self.read(min(position - self.position, _CHUNK)):
            pass

    def _check_reach(self, position: int) -> None:
        if position > TARBALL_LIMIT:
            raise FormatError(
                f"{self.name}, once unpacked, is larger than the limit of "
                f"{TARBALL_LIMIT / 1e9:g} GB."
            )


def _read_tarball(path: Path, wanted: Wanted, problems: list[str]) -> list[Member]:
    members: list[Member] = []
    packed = _magic(path).startswith(text.GZIP_MAGIC)
    with text.GzipFile(path) if packed else path.open("rb") as file:
        stream = _TarStream(path.name, file)
        try:
            closed = _walk(path, stream, wanted, members)
            # gzip checks its CRC only at the very end. And tarfile takes a damaged header for
            # the end of the archive, so anything but padding after that end is damage too.
            while chunk := stream.read(_CHUNK):
                closed = closed and chunk.count(0) == len(chunk)
        except EOFError:
            closed = False
        except text.GZIP_ERRORS as error:
            # The damage may lie anywhere before the point where it shows.
            problems.append(f"{path.name} is corrupt ({error}); download it again.")
            return _verified(members, problems, keep_unlisted=False)
    if not closed:
        problems.append(f"{path.name} is cut short or damaged; only its whole members are used.")
    return _verified(members, problems, keep_unlisted=True)


def _walk(path: Path, stream: _TarStream, wanted: Wanted, members: list[Member]) -> bool:
    """Add the wanted members to `members`. Returns whether the archive's end mark was reached."""
    try:
        with tarfile.open(fileobj=cast(BinaryIO, stream), mode="r:") as archive:
            for entry in archive:
                whole_file = entry.isreg() and not entry.issparse()
                if whole_file and _takes(entry.name, entry.size, path, wanted, members):
                    # tarfile stands at the member's first byte, and its own reader copies twice.
                    data = stream.read(entry.size)
                    if len(data) < entry.size:
                        return False
                    members.append(Member(PurePosixPath(entry.name).name, data, path.name))
            return stream.tell() >= archive.offset + tarfile.BLOCKSIZE
    except (tarfile.TarError, ValueError):
        return False


def _read_zip(path: Path, wanted: Wanted, problems: list[str]) -> list[Member]:
    _magic(path)
    members: list[Member] = []
    try:
        archive = zipfile.ZipFile(path)
    except text.ZIP_ERRORS as error:
        raise FormatError(f"{path.name} is a corrupt or cut zip file ({error}).") from None
    with archive:
        for entry in archive.infolist():
            is_link = (entry.external_attr >> 28) == 0o12
            if entry.filename.endswith("/") or is_link:
                continue
            if _takes(entry.filename, entry.file_size, path, wanted, members):
                name = PurePosixPath(entry.filename).name
                try:
                    members.append(Member(name, text.zip_content(archive, entry), path.name))
                except text.ZIP_ERRORS as error:
                    problems.append(f"{name} in {path.name} is corrupt ({error}).")
    return _verified(members, problems, keep_unlisted=True)


def _verified(members: list[Member], problems: list[str], keep_unlisted: bool) -> list[Member]:
    """The members that agree with the archive's own list of MD5 sums, if it has one."""
    listed: dict[str, str] = {}
    for member in members:
        if _CHECKSUM_NAME.fullmatch(member.name):
            for line in member.data.decode("latin-1").lower().splitlines():
                if digest := _MD5.search(line):
                    # Both "sum  name" and "MD5 (name) = sum" are in use.
                    listed |= dict.fromkeys(re.findall(r"[\w+.-]+", line), digest[0])
    sound = []
    for member in members:
        expected = listed.get(member.name.lower())
        if _CHECKSUM_NAME.fullmatch(member.name) or (expected is None and not keep_unlisted):
            continue
        if expected and hashlib.md5(member.data, usedforsecurity=False).hexdigest() != expected:
            problems.append(f"{member.name} in {member.container} fails its MD5 checksum.")
        else:
            sound.append(member)
    return sound
