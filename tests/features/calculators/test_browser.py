"""The workbench in Chromium."""

import pytest
from playwright.sync_api import expect

from fleet.platform.models.vehicles import Vehicle
from reliability_core.catalogue import BlockDiagram, all_methods
from tests.fixtures.browser import PHONE, log_in
from tests.fixtures.people import make_user

METHODS = all_methods()
PASTE = """(box, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    box.value = text;
}"""
# Pages are swapped into one document, since loading Plotly anew for each would take most of the time.
OPEN_FORM = """async (address) => {
    await htmx.ajax("GET", address, { target: "main", select: "#calculation", swap: "innerHTML settle:0ms" });
    const form = document.querySelector("#calculation");
    form.setAttribute("hx-post", form.action);
    form.setAttribute("hx-select", "#result");
    form.setAttribute("hx-swap", "afterend");
    htmx.process(form);
}"""


@pytest.mark.slow
def test_every_method_runs_its_example_from_its_form(page, live_server):
    log_in(page, live_server.url, make_user("viewer").username)
    page.set_viewport_size(PHONE)
    page.goto(f"{live_server.url}/methods/fit_life/?example=1")
    for name, method in METHODS.items():
        report = method.report(method.examples[0].inputs)
        page.evaluate(OPEN_FORM, f"/methods/{name}/?example=1")
        assert page.locator("#result").count() == 0
        page.locator("#calculation > button.primary").dispatch_event("click")
        assert page.inner_text(".answer .words") == report.words, name
        diagrams = sum(isinstance(chart, BlockDiagram) for chart in report.charts)
        assert page.locator(".diagram").count() == diagrams, name
        page.wait_for_function("() => !document.querySelector('[data-chart]:not([data-drawn])')")
        assert page.locator("[data-drawn]:has(.trace)").count() == len(report.charts) - diagrams, name
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], name


@pytest.mark.slow
def test_a_pasted_table_is_fitted_saved_on_a_vehicle_and_reopened(page, live_server):
    Vehicle.objects.create(code="007")
    log_in(page, live_server.url, make_user("mechanic").username)
    page.get_by_text("What fails, and why?").click()
    page.get_by_role("link", name="Calculators").click()
    page.get_by_role("searchbox", name="Search the methods").fill("still-running")
    expect(page.get_by_role("link", name="How often do repaired vehicles fail")).to_be_hidden()
    page.get_by_role("link", name="What life distribution do these failures").click()
    page.select_option("[name=law]", "exponential")
    page.locator("[name=failures]").evaluate(PASTE, "Age\tEntry age\n100\t0\n300\t200")
    expect(page.locator("[name=failure_entries]")).to_have_value("0\n200")
    page.set_input_files(
        "[name='file:suspensions']", {"name": "running.csv", "mimeType": "text/csv", "buffer": b"age\n400\n"}
    )
    expect(page.locator("[name=suspensions]")).to_have_value("400")
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator(".words")).to_contain_text("the mean life is 300")

    page.get_by_label("Title").fill("Water pumps")
    page.locator("[name=save-vehicle]").fill("007")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("heading", name="Water pumps")).to_be_visible()
    page.get_by_role("link", name="Open in the form").click()
    expect(page.locator("[name=failures]")).to_have_value("100\n300")
    page.emulate_media(media="print")
    expect(page.locator("#calculation")).to_be_hidden()
    expect(page.get_by_role("heading", name="Inputs")).to_be_visible()


def test_a_form_shows_only_the_inputs_of_the_chosen_option(page, live_server):
    log_in(page, live_server.url, make_user("viewer").username)
    page.goto(f"{live_server.url}/methods/life_law/")
    boxes = page.locator("#inputs input:not([type=file]):visible")
    for choice, value, shown in (
        ("law", "weibull", ["mean", "std"]),
        ("law_given_by", "shape", ["shape", "scale", "shift"]),
        ("law", "gamma", ["shape", "scale"]),
        ("law", "exponential", ["rate"]),
    ):
        page.select_option(f"[name={choice}]", value)
        assert boxes.evaluate_all("boxes => boxes.map((box) => box.name)") == [*shown, "elapsed_time"]
