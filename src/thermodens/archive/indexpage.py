"""Parse a web server's index page."""

import re
from html.parser import HTMLParser
from typing import NamedTuple
from urllib.parse import quote, unquote, urljoin, urlsplit

from thermodens.archive.entries import Entry, is_plain_name

_TITLE = re.compile(r"<(title|h1|h2)[^>]*>[^<]*(index of|directory listing)", re.IGNORECASE)
_PASSWORD = re.compile(r"<input[^>]*type\s*=\s*[\"']?password", re.IGNORECASE)
_DATA_NAME = re.compile(r".*(\.sp3|\d.*\.(gz|tgz|tar|zip|dat|asc|txt))", re.IGNORECASE)
_MODIFIED = re.compile(r"(\d{4}-(\d\d|\w{3})-\d\d|\d\d-\w{3}-\d{4})[ T]\d\d:\d\d(:\d\d)?")
_SIZE = re.compile(r"(?<!\S)\d+(\.\d+)?( ?[kKMGT]i?B?| ?B)?(?!\S)")


class IndexPage(NamedTuple):
    files: list[Entry]
    folders: frozenset[str]


def parse_index(html: str, url: str) -> IndexPage | None:
    """The direct children of the page at `url`; None if it is some other kind of page."""
    parser = _Links()
    try:
        parser.feed(html)
        parser.close()
    except AssertionError:  # how html.parser rejects a malformed declaration
        return None
    folder = urljoin(url, ".")
    files: dict[str, Entry] = {}
    folders = set()
    for href, texts in parser.links:
        child = _child(folder, href)
        name = child.removesuffix("/")
        if not is_plain_name(name):
            continue
        if child.endswith("/") or name.isdecimal():
            folders.add(name)
        # An icon may link to the same file, with no columns after it.
        elif (stamp := _stamp("".join(texts))) or name not in files:
            files[name] = Entry(name, folder + quote(name), stamp)
    lists_data = any(map(_DATA_NAME.fullmatch, files)) or any(
        re.fullmatch(r"(19|20)\d\d|[0-3]\d\d", name) for name in folders
    )
    if _PASSWORD.search(html) or not (_TITLE.search(html) or lists_data):
        return None
    return IndexPage(list(files.values()), frozenset(folders))


def _child(folder: str, href: str) -> str:
    """A link's path below the folder; empty if it leads elsewhere."""
    try:
        base, target = urlsplit(folder), urlsplit(urljoin(folder, href))
    except ValueError:
        return ""
    inside, path = unquote(base.path), unquote(target.path)
    if target.netloc.lower() != base.netloc.lower() or not path.startswith(inside):
        return ""
    return path.removeprefix(inside)


def _stamp(columns: str) -> str:
    """Only the date and size, since the rest of a row may change when the file does not."""
    columns = " ".join(columns.split())
    modified = _MODIFIED.search(columns)
    size = _SIZE.search(_MODIFIED.sub(" ", columns))
    return " ".join(match[0] for match in (modified, size) if match)


class _Links(HTMLParser):
    """Collects each link with the text between it and the end of its row."""

    def __init__(self) -> None:
        super().__init__()
        self.links: list[tuple[str, list[str]]] = []
        self._columns: list[str] | None = None
        self._in_link = False
        self._in_table = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "a" and (href := dict(attrs).get("href")):
            self.links.append((href, []))
            self._in_link, self._columns = True, None
        elif tag in ("tr", "li", "br", "hr", "p", "address"):
            self._columns = None
            self._in_table |= tag == "tr"
        elif tag == "td" and self._columns is not None:
            self._columns.append(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag == "a" and self._in_link:
            self._in_link, self._columns = False, self.links[-1][1]
        elif tag in ("tr", "li", "pre", "table", "ul", "p", "body"):
            self._columns = None
            self._in_table &= tag != "table"

    def handle_data(self, data: str) -> None:
        if self._columns is not None:
            self._columns.append(data if self._in_table else data.partition("\n")[0])
            if "\n" in data and not self._in_table:
                self._columns = None
