"""Chromium sends every form twice at once, again after Back, and once more with a corrected value."""

import re
from collections import Counter
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from django.apps import apps
from django.test.signals import template_rendered
from django.urls import resolve
from playwright.sync_api import Error

from fleet.records.models import Change
from tests.fixtures.browser import log_in
from tests.platform.access.routes import ask, listed_addresses
from tests.ui.submissions.cases import CASES, prepare
from tests.world import build_world

TEMPLATES = Path(__file__).parents[3] / "templates"
POST_FORM = re.compile(r'<form([^>]*method="post"[^>]*)>(.*?)</form>', re.S)
TARGET = """button => new URL(
  button.getAttribute("formaction") ?? button.form.getAttribute("action") ?? "", location).href"""
IDENTITY = f"""button => [({TARGET})(button), button.value,
  button.form.querySelector("[name=key], [name=group]")?.value].join()"""
SEND_TWO_AT_ONCE = f"""button => Promise.all([1, 2].map(async () => {{
  const body = new FormData(button.form, button);
  const reply = await fetch(({TARGET})(button), {{ method: "POST", body, redirect: "manual" }});
  return [reply.status, (await reply.text()).match(/id="secret">[^<]*/)?.[0]];
}}))"""


def general(route_name):
    return re.sub(r"^admin:fleet_[a-z]+_", "admin:", route_name)


def route_of(address):
    return general(resolve(urlsplit(address).path).view_name)


def posted_routes(client):
    """Those that take only a POST, and those that a form on any page is sent to."""
    found, opened = set(), set()
    for route, address in listed_addresses():
        if route.is_api or (name := general(route.name)) in opened:
            continue
        opened.add(name)
        reply = ask(client, "GET", address)
        if reply.status_code == 405:
            found.add(name)
        elif reply["Content-Type"].startswith("text/html"):
            for attrs, markup in POST_FORM.findall(reply.body.decode()):
                found.update(map(route_of, re.findall(r'action="(/[^"]+)"', attrs + markup)))
                if "action=" not in attrs:
                    found.add(name)
    return found


def new_tab(context):
    """One for each case: after Back to a POST, Chromium's error page would cut off the next navigation."""
    page = context.new_page()
    page.set_default_timeout(30_000)
    devtools = page.context.new_cdp_session(page)  # Playwright's own routing would switch the cache off
    devtools.send("Network.enable")
    devtools.send("Network.setBlockedURLs", {"urls": ["*/charts.js*", "*/plotly.min.js*"]})  # only for speed
    page.on("dialog", lambda dialog: dialog.accept())
    return page


def fill(page, typed):
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    for name, value in typed.items():
        box = page.locator(f'main [name="{name}"]:not(.filters *)').first
        if isinstance(value, bool):
            box.set_checked(value)
        elif isinstance(value, dict):
            box.set_input_files(value)
        elif box.evaluate("box => box.tagName") == "SELECT":
            box.select_option(**{"index" if isinstance(value, int) else "value": value})
        else:
            box.fill(value(page) if callable(value) else value)


def buttons(page, label, among="button, [type=submit]"):
    return page.locator(among).filter(has_text=re.compile(rf"^\s*{label}\s*$"))


def press(page, button, clicks=1):
    with page.expect_navigation() as navigation:
        button.click(click_count=clicks)
    assert navigation.value.status < 400, f"status {navigation.value.status}"
    assert not (errors := page.locator(".errorlist, .notice.error").all_inner_texts()), errors


def back_to(page, case, identity):
    """The same button, if the page still offers it."""
    try:
        page.go_back()
    except Error:  # the page was itself the answer to a POST
        return None
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    return next(
        (each for each in buttons(page, case.button).all() if each.evaluate(IDENTITY) == identity), None
    )


def send_again_and_again(page, case):
    model = apps.get_model("fleet", case.makes or "change")
    if case.link:
        press(page, buttons(page, case.link, "a").first)
    fill(page, case.typed)
    if case.first:
        press(page, buttons(page, case.first).first)
    button = buttons(page, case.button).first
    identity, rows = button.evaluate(IDENTITY), model.objects.count()
    assert route_of(button.evaluate(TARGET)) == case.route
    changes = Change.objects.filter(pk__gt=Change.objects.latest("pk").pk)

    if not case.session:
        first, second = button.evaluate(SEND_TWO_AT_ONCE)
        assert first == second, "two answers"
    press(page, button, clicks=2 if case.session else 1)
    written = Counter(changes.values_list("kind", "record_id", "action"))
    assert set(written.values()) <= {1}, written
    assert not case.makes or model.objects.count() == rows + 1, "not one record"
    if case.session:
        return

    once = model.objects.count(), changes.count()
    if button := back_to(page, case, identity):
        fill(page, case.typed)
        press(page, button)
        assert (model.objects.count(), changes.count()) == once, "saved again after Back"
    if case.corrected:
        button = back_to(page, case, identity)
        assert button, "Back does not lead to the form"
        fill(page, case.typed | case.corrected)
        press(page, button)
        if (correct := buttons(page, "Correct what I saved")).count():
            press(page, correct)
        if page.locator("#already-saved").count():
            assert all(value in page.inner_text("#already-saved") for value in case.corrected.values())
        else:
            assert changes.count() > once[1], "not corrected"
        assert not case.makes or model.objects.count() == once[0], "a second record after Back"


@pytest.mark.slow
@pytest.mark.postgres
def test_every_form_makes_one_record(
    page, live_server, transactional_db, person, mail_server, settings, tmp_path
):
    settings.FLEET_DATA_DIR = tmp_path
    build_world()
    prepare()
    client, shown, faults = person("administrator"), set(), []
    missing = posted_routes(client) - {case.route for case in CASES} - {"language"}  # it has no ticket

    def note(template, **_options):
        shown.add(template.name)

    template_rendered.connect(note)
    log_in(page, live_server.url, client.user.username)
    for case in CASES:
        try:
            case.before()
            with closing(new_tab(page.context)) as tab:
                tab.goto(live_server.url + case.page())
                send_again_and_again(tab, case)
        except Exception as error:
            faults.append(f"{case.route}, {case.button}: {error!r}"[:300])
    with_forms = {
        path.relative_to(TEMPLATES).as_posix()
        for path in TEMPLATES.rglob("*.html")
        if 'method="post"' in path.read_text()
    }
    assert not missing | (with_forms - shown), "Add these forms to cases.py"
    assert faults == []
