"""Cards that answer a question in a sentence, and the answer to "what fails most?"."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.coding.selectors.suggestions import (
    Uncoded,
    chosen_jobs,
    suggested_systems,
    uncoded_failures,
)
from fleet.features.coding.texts import HAS_TEXT
from fleet.features.jobs.models import Job
from fleet.features.overview.costs import failures_url
from fleet.features.trends.selectors.bad_actors import SystemBurden
from fleet.platform.language import shown_name
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext
from fleet.ui.formats import format_number
from fleet.ui.kit.base import Text

MOST_NAMED = 3


class Entry(NamedTuple):
    label: str
    detail: str
    url: str = ""


@dataclass
class Answer(kit.Component):
    question: Text
    sentence: Text
    evidence: tuple[Text, str] | None = None  # label, address
    entries: Sequence[Entry] = ()
    entries_heading: Text = ""
    note: Text = ""
    doubt: Text = ""
    action: tuple[Text, str] | None = None  # what would give a better answer
    tone: str = ""

    template = "overview/answer.html"

    def context(self, request: HttpRequest, units: kit.Units) -> dict[str, Any]:
        return {"answer": self}


@dataclass
class Pending(kit.Component):
    """Stands in for an answer until it has loaded."""

    question: Text
    url: str
    page_url: str

    template = "overview/pending.html"

    def context(self, request: HttpRequest, units: kit.Units) -> dict[str, Any]:
        return {"pending": self}


class Answers(kit.Grid):
    def context(self, request: HttpRequest, units: kit.Units) -> dict[str, Any]:
        return {"parts": list(self), "css": "grid thirds"}


def may_be_coded(page: FigureContext, systems: list[SystemBurden]) -> bool:
    """A quick guess at whether job coding would change what fails most."""
    total, unnamed = _counts(systems)
    if not unnamed or (unnamed < total and not Uncoded(total, unnamed, 0).is_many):
        return False
    return chosen_jobs(page.selection).filter(HAS_TEXT, type=Job.Type.FAILURE, system=None).exists()


def what_fails_most(page: FigureContext, systems: list[SystemBurden], *, with_coding: bool) -> Answer | None:
    """`with_coding` reads the period's jobs, which is slow. None if nothing says what failed."""
    named = [each for each in systems if each.failures and each.system]
    answer = _by_system(page, named, *_counts(systems)) if named else None
    if with_coding and uncoded_failures(page.selection).with_text_only:
        answer = answer or _by_suggestion(page)
        review = page.filters.url("job-codes", **dict.fromkeys(("period", "from", "to", "meter")))
        answer.action = _("Review the suggested systems"), review
    return answer


def _counts(systems: list[SystemBurden]) -> tuple[int, int]:
    """All failures, and those without a system."""
    return sum(each.failures for each in systems), sum(each.failures for each in systems if not each.system)


def _by_system(page: FigureContext, named: list[SystemBurden], total: int, unnamed: int) -> Answer:
    first = [shown_name(each.system) for each in named if each.failures == named[0].failures]
    numbers = {
        "systems": ", ".join(first[:MOST_NAMED] + ["…"] * (len(first) > MOST_NAMED)),
        "count": format_number(named[0].failures, 0),
        "all": format_number(total, 0),
    }
    sentence = (
        _("%(systems)s: %(count)s each of %(all)s failures.")
        if first[1:]
        else ngettext(
            "%(systems)s: %(count)s of %(all)s failure.", "%(systems)s: %(count)s of %(all)s failures.", total
        )
    )
    lead = named[0].failures - (named[1].failures if named[1:] else 0)
    doubt = ngettext("%(count)s failure names no system.", "%(count)s failures name no system.", unnamed)
    if unnamed > lead:
        doubt = ngettext(
            "%(count)s failure names no system, enough to change this order.",
            "%(count)s failures name no system, enough to change this order.",
            unnamed,
        )
    return Answer(
        _("What fails most?"),
        sentence % numbers,
        (_("Every system"), page.filters.url("bad-actors", per="year") + "#systems"),
        [
            Entry(
                shown_name(each.system),
                _burden(page, each.failures, each.cost),
                failures_url(page, each.system),
            )
            for each in named[:MOST_NAMED]
        ],
        doubt=doubt % {"count": format_number(unnamed, 0)} if unnamed else "",
    )


def _by_suggestion(page: FigureContext) -> Answer:
    suggested = suggested_systems(page.selection)[:MOST_NAMED]
    return Answer(
        _("What fails most?"),
        _("The failures name no system yet, but their text can supply one.")
        if suggested
        else _("The failures name no system, and none has been read from their text so far."),
        entries=[
            Entry(shown_name(each.system), _burden(page, each.failures, each.cost)) for each in suggested
        ],
        entries_heading=_("Suggested from the text, and not yet accepted:"),
    )


def _burden(page: FigureContext, failures: int, cost: float | None) -> str:
    count = counted_failures(failures)
    if cost is None:
        return count
    return _("%(failures)s, costing %(cost)s") % {
        "failures": count,
        "cost": kit.format_value(cost, "money", page.units),
    }


def counted_failures(count: int) -> str:
    return ngettext("%(count)s failure", "%(count)s failures", count) % {"count": format_number(count, 0)}
