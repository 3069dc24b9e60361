"""What is wrong with the page in a tab: for a reader, and by axe-core's WCAG 2.1 AA rules."""

import re
from collections import defaultdict
from pathlib import Path

from tests.features.languages.reading import Proofreader
from tests.fixtures.browser import DESKTOP, PHONE
from tests.translations import CATALOGUES

READ_PAGE, SHOW_PAGE = (
    (Path(__file__).parent / name).read_text() for name in ("read_page.js", "show_page.js")
)
SETTLED = """() => !document.querySelector(".htmx-request") &&
    [...document.querySelectorAll("[data-chart]")].every((chart) =>
        "drawn" in chart.dataset &&
        (!chart.offsetWidth || Math.abs(chart._fullLayout.width - chart.clientWidth) < 2))"""
WCAG_21_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]
RULES_OF_LOOKS = ["color-contrast", "link-in-text-block", "scrollable-region-focusable"]
RUN_AXE = """async (runOnly) => {
    const options = { runOnly, resultTypes: ["violations"], selectors: false, preload: false };
    const { violations } = await axe.run(options);
    return violations.flatMap(({ id, nodes }) =>
        nodes.map(({ html, any }) => `${id}: ${html.slice(0, 150)} ${any[0]?.message ?? ""}`));
}"""
GO_DARK = """() => {
    document.documentElement.dataset.theme = "dark";
    document.dispatchEvent(new Event("themechange"));
}"""
# What the people of `tests.world` have typed.
TYPED = (
    r"=1\+1.*?(Іржа|…|$)( c0nfidential)?( [a-z]+)?",
    r"c0nfidential( [a-z]+)?",
    "replace alternator|radiator leaking",
    "^Radiator$",  # the part that such a text names, in its language
    "^code$",  # a header of their file
    "Test message$",  # a subject as it was sent, in its channel's language
)


def reading_faults(page, proofreader):
    page.wait_for_function(SETTLED)
    seen = page.evaluate(READ_PAGE)
    faults = [f"cut: {text}" for text in seen["cut"] if "=1+1" not in text]
    faults += ["wider than the screen"] if seen["overflows"] else []
    return faults + [fault for text in seen["texts"] if proofreader for fault in proofreader.faults(text)]


def violations(page, rules=WCAG_21_AA):
    return page.evaluate(RUN_AXE, rules)


def element_kinds(markup):
    """Each tag with its class and type. The admin's classes that only name a column do not count."""
    plain = re.sub(r"\b(field|column)-\w+", "", markup.partition("<main")[2])
    tags = re.findall(r"<([a-z]\w*)([^>]*)>", plain)
    return frozenset((name, *re.findall(r' (?:class|type)="([^"]*)"', rest)) for name, rest in tags)


class Walk:
    """Shows each page on a desktop and a phone. With `axe`, one of the two is light and the other dark.

    One view draws all the calculators, and one the admin's lists or forms. Such a page that brings no new
    kind of element has no new colours either, and gets only the look on a phone, with all the rules.
    """

    def __init__(self, page, url, axe=None):
        self.page, self.has_axe, self.faults = page, bool(axe), {}
        page.goto(f"{url}/password/reset/")  # whose security policy then holds for all
        if axe:
            page.evaluate(axe)

    def through(self, pages, language):
        proofreader = Proofreader(language, TYPED) if language in CATALOGUES else None
        known = defaultdict(set)
        for index, (address, markup) in enumerate(pages):
            where, kinds = f"{language} {address[:80]}", element_kinds(markup)
            of_view = known[re.sub(r"(?<=^/admin/fleet/)\w+|(?<=^/methods/)\w+|\d+", "", address)]
            if kinds <= of_view:
                self._resize(PHONE)
            opens_menu = index < 2  # which is the same on the rest
            assert self.page.evaluate(SHOW_PAGE, [address, markup, opens_menu]) == language, address
            self._inspect(where, proofreader, WCAG_21_AA)
            if kinds - of_view:
                self._resize(PHONE if self.page.viewport_size == DESKTOP else DESKTOP)
                if self.has_axe:
                    self.page.evaluate(GO_DARK)
                self._inspect(f"{where} again", proofreader, RULES_OF_LOOKS)
            of_view |= kinds

    def _resize(self, size):
        if size != self.page.viewport_size:
            self.page.set_viewport_size(size)

    def _inspect(self, where, proofreader, rules):
        faults = reading_faults(self.page, proofreader)
        for fault in faults + (violations(self.page, rules) if self.has_axe else []):
            self.faults.setdefault(fault, f"{where} at {self.page.viewport_size['width']} px")

    def report(self):
        return "\n".join(f"{where}: {fault[:400]}" for fault, where in self.faults.items())
