"""The parsers of index pages and checksum lists."""

import html
from urllib.parse import quote

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from loopback import LOGIN_PAGE

from thermodens.archive.checksums import parse_list
from thermodens.archive.indexpage import parse_index

URL = "http://127.0.0.1/data/"
HEAD = "<html><title>Index of /data</title>"
quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)

ROWS = [
    '<tr><td><a href="{0}">{1}</a></td>\n<td>2020-01-02 03:04</td><td> 12M</td></tr>',
    '<a href="{0}"><img></a> <a href="./{0}">{1}</a>   2020-01-02 03:04   12M  \n',
    "<LI><A HREF='/data/{0}'>{1}</A> 2020-01-02 03:04 12M<br>",
]
file_names = st.from_regex(r"[A-Za-z][A-Za-z0-9é +&%#?'_-]{0,12}\.tgz", fullmatch=True)


@quick
@given(st.lists(file_names, unique=True, max_size=5), st.sampled_from(ROWS))
def test_every_file_comes_back_with_its_date_and_size(files, row):
    rows = "".join(row.format(quote(name), html.escape(name)) for name in files)
    page = parse_index(f"{HEAD}{rows}served 2031-01-01 00:00 in 3 ms</html>", URL)
    assert page.files == [(name, URL + quote(name), "2020-01-02 03:04 12M", None) for name in files]


@quick
@given(
    st.lists(st.sampled_from(["..", "/", "\\", "%2F", "%2e", "%5C", "%00", "a", "[", ":", "?"])),
    st.text("<![]>-a/& ", max_size=12),
)
def test_no_link_gives_a_name_outside_the_folder(pieces, noise):
    page = parse_index(f'{HEAD}<a href="{"".join(pieces)}x.tgz">x</a>{noise}', URL)
    for entry in page.files if page else ():
        assert not any(part in entry.name for part in ("/", "\\", "..", "\0"))
        assert entry.location == URL + quote(entry.name)


def test_a_footer_is_no_column():
    page = parse_index(f'{HEAD}<pre><a href="a.tgz">a</a>\n2031-01-01 00:00 17</pre>', URL)
    assert [entry.stamp for entry in page.files] == [""]


@pytest.mark.parametrize(
    "page", [LOGIN_PAGE, "", "busy", '<h1>Maintenance</h1><a href="news/">News</a>']
)
def test_other_pages_are_no_index(page):
    assert parse_index(page, URL) is None


@pytest.mark.parametrize(
    "line", ["{}  a.tgz", "{} *./2020/a.tgz", "MD5 (a.tgz) = {}", "a.tgz,{}\r\n", "{}\n"]
)
def test_checksum_list_formats(line):
    assert parse_list(line.format("AB" * 16), "a.tgz.md5")["a.tgz"] == "ab" * 16
