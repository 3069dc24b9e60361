"""Reads a page's form as a browser would send it."""

import re
from html import unescape
from html.parser import HTMLParser
from typing import NamedTuple


class _Form(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.inputs, self.open = {}, {}, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name, kind = attrs.get("name"), attrs.get("type")
        if (
            tag == "input"
            and name
            and kind != "submit"
            and (kind not in ("checkbox", "radio") or "checked" in attrs)
        ):
            value = attrs.get("value", "on" if kind == "checkbox" else "")
            self.values[name] = value.replace("\n", "")
            self.inputs.setdefault(name, []).append(value)
        elif tag in ("select", "textarea"):
            self.open, self.values[name] = (tag, name), ""
        elif tag == "option" and "selected" in attrs:
            self.values[self.open[1]] = attrs["value"]

    def handle_data(self, data):
        if self.open and self.open[0] == "textarea":
            self.values[self.open[1]] += data.removeprefix("\n").replace("\n", "\r\n")

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.open = None


def form_on(reply):
    assert reply.status_code == 200
    parser = _Form()
    parser.feed(reply.text)
    return {name: value for name, value in parser.values.items() if "__prefix__" not in name}


class Form(NamedTuple):
    action: str
    values: dict  # a list where a name has several
    text: str


def forms_on(reply):
    """Each form of the page by itself."""
    found = []
    for attrs, markup in re.findall(r"<form([^>]*)>(.*?)</form>", reply.text, re.S):
        parser = _Form()
        parser.feed(markup)
        action = re.search(r' action="([^"]*)"', attrs)
        values = parser.values | {name: ticks for name, ticks in parser.inputs.items() if len(ticks) > 1}
        found.append(
            Form(unescape(action[1]) if action else reply.wsgi_request.get_full_path(), values, markup)
        )
    return found
