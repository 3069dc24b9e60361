import re
from collections import Counter, defaultdict

import pytest

from fleet.ui.kit.navigation import MENU_ITEMS, Menu
from tests.pages import words
from tests.platform.access.routes import ask, listed_addresses

# The same page under a second address, and pages named by a text that the test fleet gives to everything.
_NOT_COMPARED = re.compile(r"/admin/fleet/$|/records/$|/methods/saved/\d|/notifications/\d")


def test_no_two_links_of_the_menu_share_a_name():
    names = Counter(str(item.label) for item in MENU_ITEMS.values())
    assert [name for name, count in names.items() if count > 1] == []


def test_the_menu_shows_few_links_until_a_section_is_opened(person):
    def shown(url):
        sections = re.findall(r"<details open>(.*?)</details>", client.get(url).text, re.S)
        return [words(link) for section in sections for link in re.findall(r"<li>.*?</li>", section)]

    client = person("administrator")
    assert len(shown("/")) <= 9
    assert {"Overview", "Trends", "Bad actors"} <= set(shown("/trends/model/"))
    assert Menu.SEARCH_ONLY.label not in client.get("/").text


@pytest.mark.slow
def test_no_two_pages_share_a_title(world, person):
    client, pages = person("administrator"), defaultdict(set)
    for route, address in listed_addresses():
        reply = None if route.is_api or _NOT_COMPARED.match(address) else ask(client, "GET", address)
        if (
            reply
            and reply.status_code == 200
            and (title := re.search(rb"<title>(.*?)</title>", reply.body, re.S))
        ):
            pages[words(title[1].decode()).split(" · ")[0]].add(address)
    assert len(pages) > 60
    assert {title: sorted(each) for title, each in pages.items() if len(each) > 1} == {}
