"""What only a real browser and a real server show."""

import os
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

import httpx
import pytest
from playwright.sync_api import expect

from fleet.platform.serving.routing import READS, SINGLE_SIGN_ON
from tests.fixtures.processes import eventually


def authorize(page):
    page.fill("[name=sub]", "anna")
    page.get_by_role("button", name="Authorize").click()


def test_the_way_there_and_back_within_the_security_policy(page, live_server, transactional_db, provider):
    provider.set_user("anna", ["north-shop"])
    page.goto(f"{live_server.url}/account/")
    page.get_by_role("link", name="Log in with your company account").click()
    page.get_by_role("button", name="Deny").click()
    expect(page.locator("main")).to_contain_text("cancelled or refused")
    page.get_by_role("link", name="Log in with your company account").dblclick()
    authorize(page)
    expect(page.locator("main")).to_contain_text("You are logged in as anna.")
    page.go_back()
    authorize(page)
    expect(page.locator("main")).to_contain_text("You are logged in already, as anna.")


@pytest.mark.slow
def test_a_hanging_provider_holds_up_nothing_else_and_a_backup_keeps_identities(
    new_provider, new_installation, tmp_path
):
    provider, answer = new_provider(), Event()
    variables = {name: value for name, value in os.environ.items() if name.startswith("FLEET_OIDC_")}
    site = new_installation(**variables)
    site.add_administrator()
    site.serve()
    provider.set_user("anna", ["admins"])
    with httpx.Client(base_url=site.url, follow_redirects=True, trust_env=False, timeout=60) as browser:
        browser.post(browser.get("/sso/login/", follow_redirects=False).headers["Location"], data={"sub": "anna"})
        assert "Single sign-on" in browser.get("/account/").text  # in the menu

        provider.requests.clear()
        provider.before = lambda path: answer.wait(60) and None
        with ThreadPoolExecutor(READS.running.in_all + 1) as pool:
            calls = [
                pool.submit(httpx.get, f"{site.url}/sso/login/", trust_env=False, timeout=60)
                for _ in range(READS.running.in_all + 1)
            ]
            eventually(lambda: len(provider.requests) >= SINGLE_SIGN_ON.running.in_all)
            assert httpx.get(f"{site.url}/login/", trust_env=False, timeout=60).status_code == 200
            assert sum(not call.done() for call in calls) > SINGLE_SIGN_ON.running.in_all
            answer.set()

    site.run("backup", tmp_path / "backup.zip")
    restored = new_installation()
    restored.run("restore", tmp_path / "backup.zip")
    with closing(sqlite3.connect(restored.folder / "fleet.sqlite3")) as database:
        query = "SELECT issuer, subject, username FROM fleet_identity JOIN fleet_user u ON u.id = user_id"
        assert database.execute(query).fetchall() == [(provider.url, "anna", "anna")]
