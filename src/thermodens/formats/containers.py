"""Take the wanted members out of tarballs, zips and loose files, into memory."""

import gzip
import hashlib
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from thermodens.errors import FormatError
from thermodens.formats import text

Wanted = Callable[[str], bool]

_CHECKSUM_NAME = re.compile(r"checksums?(\.\w+)?", re.IGNORECASE)
_MD5 = re.compile(r"\b[0-9a-f]{32}\b")


@dataclass(frozen=True)
class Member:
    """A file's base name, its bytes as stored, and the name of the file it came in."""

    name: str
    data: bytes
    container: str


def read_members(path: Path, wanted: Wanted, problems: list[str]) -> list[Member]:
    """The sound members whose base names are wanted. Damage is added to `problems`."""
    path.stat()  # a missing path is the caller's fault, whatever its name
    name = path.name.lower()
    try:
        if text.is_mac_metadata(name):
            return []
        if name.endswith((".tar", ".tar.gz", ".tgz")):
            return _read_tarball(path, wanted, problems)
        if name.endswith(".zip"):
            return _read_zip(path, wanted, problems)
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


def _takes(member: str, size: int, path: Path, wanted: Wanted, problems: list[str]) -> bool:
    name = PurePosixPath(member).name
    if text.is_mac_metadata(member) or not (wanted(name) or _CHECKSUM_NAME.fullmatch(name)):
        return False
    try:
        text.check_size(f"{name} in {path.name}", size)
    except FormatError as error:
        problems.append(str(error))
        return False
    return True


def _read_tarball(path: Path, wanted: Wanted, problems: list[str]) -> list[Member]:
    members: list[Member] = []
    packed = _magic(path).startswith(text.GZIP_MAGIC)
    stream: gzip.GzipFile | BinaryIO
    with gzip.open(path) if packed else path.open("rb") as stream:
        try:
            try:
                with tarfile.open(fileobj=stream, mode="r:") as archive:
                    for entry in archive:
                        if entry.isreg() and _takes(entry.name, entry.size, path, wanted, problems):
                            content = archive.extractfile(entry)
                            assert content is not None
                            name = PurePosixPath(entry.name).name
                            members.append(Member(name, content.read(), path.name))
                    closed = stream.tell() >= archive.offset + tarfile.BLOCKSIZE
            except tarfile.TarError:
                closed = False
            # gzip checks its CRC only at the very end. And tarfile takes a damaged header for
            # the end of the archive, so anything but padding after that end is damage too.
            while chunk := stream.read(1 << 20):
                closed = closed and not chunk.strip(b"\0")
        except EOFError:
            closed = False
        except (gzip.BadGzipFile, zlib.error) as error:
            # The damage may lie anywhere before the point where it shows.
            problems.append(f"{path.name} is corrupt ({error}); download it again.")
            return _verified(members, problems, keep_unlisted=False)
    if not closed:
        problems.append(f"{path.name} is cut short or damaged; only its whole members are used.")
    return _verified(members, problems, keep_unlisted=True)


def _read_zip(path: Path, wanted: Wanted, problems: list[str]) -> list[Member]:
    _magic(path)
    members = []
    try:
        archive = zipfile.ZipFile(path)
    except text.ZIP_ERRORS as error:
        raise FormatError(f"{path.name} is a corrupt or cut zip file ({error}).") from None
    with archive:
        for entry in archive.infolist():
            is_link = (entry.external_attr >> 28) == 0o12
            if entry.filename.endswith("/") or is_link:
                continue
            if _takes(entry.filename, entry.file_size, path, wanted, problems):
                name = PurePosixPath(entry.filename).name
                try:
                    if entry.header_offset < 0:  # seeking there would pass for a disk fault
                        raise zipfile.BadZipFile("bytes are missing")
                    members.append(Member(name, archive.read(entry), path.name))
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
