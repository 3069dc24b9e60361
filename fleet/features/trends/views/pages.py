"""Whether failures are coming faster, where they differ, and how well the workshop copes."""

from datetime import date

from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _

from fleet.features.trends.selectors.comparisons import By
from fleet.features.trends.views.ageing import ageing
from fleet.features.trends.views.comparisons import compared
from fleet.features.trends.views.filters import UsageFilters
from fleet.features.trends.views.workshop import workshop
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.results.freshness import freshness
from fleet.ui import kit

VIEWS = {
    "age": _("Age and time"),
    "model": _("Models"),
    "depot": _("Depots"),
    "date": _("Before and after"),
    "workshop": _("Workshop"),
}


class TrendFilters(UsageFilters):
    def __init__(self, request: FleetRequest, view: str) -> None:
        super().__init__(request)
        if view == "date":
            self.fields["date"] = forms.CharField(
                label=_("Day of the change"), widget=kit.DateInput, required=False
            )

    def clean_date(self) -> date | None:
        return self._day("date")


@requires(Permission.READ)
def trends(request: FleetRequest, view: str = "age") -> HttpResponse:
    filters = TrendFilters(request, view)
    stale = freshness(filters.selection).stale
    usage = filters.usage()
    own = {name: filters.value(name) for name in ("system", "per")}
    tabs = [
        (label, filters.url("trends" if name == "age" else f"trends-{name}", **own), name == view)
        for name, label in VIEWS.items()
    ]
    if usage.reason:
        content = [kit.Empty(_("No data"), usage.reason)]
    elif view == "age":
        content = ageing(filters, usage)
    else:
        content = workshop(filters, usage) if view == "workshop" else compared(filters, usage, By(view))
    context = {
        "title": _("Trends"),
        "tab": VIEWS[view],
        "lead": _("Whether failures are coming faster, where they differ, and how well the workshop copes."),
        "filters": [kit.Tabs(tabs), filters],
        "stale": stale,
        "content": [*content, filters.left_out(usage), filters.assumed()],
    }
    return kit.render_page(request, "ui/page.html", context)
