"""What only a real browser shows."""

from playwright.sync_api import expect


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
