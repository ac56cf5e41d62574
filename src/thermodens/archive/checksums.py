"""Find and read the MD5 lists that lie beside the files they describe."""

import re
from collections import defaultdict
from collections.abc import Iterable

from thermodens.archive.entries import Entry

_LIST_NAME = re.compile(r"md5|checksum", re.IGNORECASE)
_NOT_TEXT = re.compile(r"\.(pdf|xml|html?|gz|tgz|zip)$", re.IGNORECASE)
_DIGEST = re.compile(r"(?<!\w)[0-9a-f]{32}(?!\w)", re.IGNORECASE)
_UP_TO_DAY = re.compile(r".*?\d{4}-\d\d-\d\d")


class ChecksumLists:
    """The entries of a page whose names suggest checksums: ISDC's own name is unconfirmed."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self._by_scope: dict[str, list[Entry]] = defaultdict(list)
        for entry in entries:
            if _LIST_NAME.search(entry.name) and not _NOT_TEXT.search(entry.name):
                stem = entry.name.rpartition(".")[0]
                scope = stem if _NOT_TEXT.search(stem) else _day_prefix(stem)
                self._by_scope[scope].append(entry)

    def covering(self, name: str) -> list[Entry]:
        """The lists worth fetching for a file: its own, its day's and the folder's."""
        scopes = dict.fromkeys((name, _day_prefix(name), ""))
        return [entry for scope in scopes for entry in self._by_scope.get(scope, ())]


def _day_prefix(name: str) -> str:
    """A name up to its date. Empty for `md5_2024-05-01`, where the date is the list's own."""
    match = _UP_TO_DAY.match(name)
    return match[0] if match and not _LIST_NAME.search(match[0]) else ""


def parse_list(text: str, list_name: str) -> dict[str, str]:
    """Digests by file name, from md5sum's format, BSD's, or a lone digest in `NAME.md5`."""
    digests = {}
    for line in text.splitlines():
        if digest := _DIGEST.search(line):
            words = re.findall(r"[^\s*(),;=:]+", line.replace(digest[0], " "))
            for word in words or [list_name.rpartition(".")[0]]:
                digests[word.rpartition("/")[2]] = digest[0].lower()
    return digests
