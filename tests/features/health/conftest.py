import html
import re

import pytest

from fleet.results.rebuild.draining import recompute
from tests.factories import add
from tests.pages import download, words


class Queue:
    """The data-health page, as one person uses it."""

    def __init__(self, client):
        self.client = client

    def rows(self, check, *columns, query=""):
        recompute()
        if not self.keys(check, query):
            return []
        rows = download(self.client, f"/data-health/?check={check}{query}", check)
        return [tuple(row[name] for name in columns) for row in rows]

    def keys(self, check, query=""):
        page = self.client.get(f"/data-health/?check={check}{query}").text
        return list(dict.fromkeys(map(html.unescape, re.findall(r'name="key" value="([^"]*)"', page))))

    def settle(self, check, remedy, value=None, *, keys=None):
        """Presses a button of the first finding, and returns what the page then says."""
        recompute()
        data = {"remedy": remedy, "key": keys or self.keys(check)[:1]}
        data |= {} if value is None else {"value": value}
        page = self.client.post(f"/data-health/settle/{check}/?check={check}", data, follow=True).text
        return words(re.search(r'<p data-message class="notice (?:success|error)".*?</p>', page)[0])


@pytest.fixture
def queue(person):
    add("vehicles", code="A", depot="North", model="Bus")
    add("vehicles", code="B", depot="South", model="Bus")
    return Queue(person())
