"""Every page and each of its downloads, with names that look like markup and formulas."""

import csv
import io
import json
import re
from html.parser import HTMLParser
from urllib.parse import urljoin, urlsplit
from zipfile import ZipFile

import pytest

from tests.platform.access.routes import ask, crash, listed_addresses

pytestmark = pytest.mark.postgres

_LOADS = {"src", "srcset", "action", "formaction", "hx-get", "hx-post"}


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.faults, self.downloads, self.in_data = [], set(), False
        self.feed(markup)

    def handle_starttag(self, tag, attrs):
        attrs = {name: value or "" for name, value in attrs}
        self.in_data = tag == "script" and attrs.get("type") == "application/json"
        inline = tag == "script" and not (self.in_data or "src" in attrs)
        if tag == "xss" or inline or any(name.startswith(("on", "hx-on")) for name in attrs):
            self.faults.append(f"markup or script in {self.get_starttag_text()}")
        loaded = [value for name, value in attrs.items() if name in _LOADS or (tag, name) == ("link", "href")]
        self.faults += [f"calls {address}" for address in loaded if urlsplit(address).netloc]
        if "export=" in attrs.get("href", ""):
            self.downloads.add(attrs["href"])

    def handle_data(self, data):
        # Plotly reads tags in its labels, so they must be escaped inside the JSON too.
        if self.in_data and "<xss" in str(json.loads(data)):
            self.faults.append("markup in a chart")
        self.in_data = False


def faults_of(reply):
    if reply.exc_info:
        yield crash(reply)
    kind = reply.get("Content-Type", "")
    if re.search(r'filename="[^"]*[<\\]', name := reply.get("Content-Disposition", "")):
        yield f"markup in {name}"
    if "html" in kind:
        yield from Page(reply.body.decode()).faults
        policy = dict(part.strip().split(" ", 1) for part in reply["Content-Security-Policy"].split(";"))
        if policy.get("script-src", policy["default-src"]) != "'self'":
            yield "the policy lets other scripts run"
    elif "csv" in kind:
        rows = csv.reader(io.StringIO(reply.body.decode("utf-8-sig"), newline=""))
        yield from (f"a formula in {row}" for row in rows if any(cell.startswith("=") for cell in row))
    elif "spreadsheetml" in kind and b"<f>" in ZipFile(io.BytesIO(reply.body)).read(
        "xl/worksheets/sheet1.xml"
    ):
        yield "a formula"


def test_the_checks_notice_what_they_look_for():
    chart = '<script type="application/json">["\\u003cxss>"]</script>'
    for markup in ("<xss>", '<a onx="1">', "<script>1</script>", '<img src="//example.org/a">', chart):
        assert len(Page(markup).faults) == 1


def test_in_every_page_chart_file_name_and_export(world, person):
    client, faults, showing = person("administrator"), [], set()
    waiting = {address for route, address in listed_addresses() if not route.is_api}
    while waiting:
        reply = ask(client, "GET", address := waiting.pop())
        faults += [f"{address}: {fault}" for fault in faults_of(reply)]
        if "export=" in address:
            assert reply.status_code == 200, address
        elif "html" in reply.get("Content-Type", ""):
            waiting |= {urljoin(address, link) for link in Page(reply.body.decode()).downloads}
        if "Іржа".encode() in reply.body:
            showing.add(reply["Content-Type"].partition(";")[0])
    assert not faults, "\n".join(faults)
    assert showing >= {"text/html", "text/csv"}
