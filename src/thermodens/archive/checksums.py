"""Find and read the MD5 lists that lie beside the files they describe."""

import re
from collections.abc import Iterable

from thermodens.archive.entries import Entry

_LIST_NAME = re.compile(r"md5|checksum", re.IGNORECASE)
_NOT_TEXT = re.compile(r"\.(pdf|html?|gz|tgz|zip)$", re.IGNORECASE)
_DIGEST = re.compile(r"(?<!\w)[0-9a-f]{32}(?!\w)", re.IGNORECASE)
_DAY = re.compile(r"\d{4}-\d\d-\d\d")


def find_lists(entries: Iterable[Entry]) -> list[Entry]:
    """The entries whose names suggest checksums, since ISDC's name for its list is unconfirmed."""
    found = (each for each in entries if _LIST_NAME.search(each.name))
    return sorted(each for each in found if not _NOT_TEXT.search(each.name))


def may_cover(list_name: str, name: str) -> bool:
    """Whether a list is worth fetching for a file: one named after other data is not."""
    stem = list_name.rpartition(".")[0]
    if _NOT_TEXT.search(stem):
        return stem == name
    days = _DAY.findall(list_name)
    # One date on both sides means a list for a day; otherwise it may be the list's own date.
    return len(days) != 1 or stem[:6] != name[:6] or days[0] in name


def parse_list(text: str, list_name: str) -> dict[str, str]:
    """Digests by file name, from md5sum's format, BSD's, or a lone digest in `NAME.md5`."""
    digests = {}
    for line in text.splitlines():
        if digest := _DIGEST.search(line):
            words = re.findall(r"[^\s*(),;=:]+", line.replace(digest[0], " "))
            for word in words or [list_name.rpartition(".")[0]]:
                digests[word.rpartition("/")[2]] = digest[0].lower()
    return digests
