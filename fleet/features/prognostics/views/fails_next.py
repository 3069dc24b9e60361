"""The forecasts from wear, signals and damage in one list."""

from dataclasses import replace

from django.utils.translation import gettext as _

from fleet.features.planning.selectors.due import DueList, due_freshness
from fleet.features.planning.selectors.predictions import FAILURES
from fleet.features.planning.views.due import due_columns
from fleet.features.prognostics.views.tabs import tabs
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit


def forecast_columns(request: FleetRequest, *without: str) -> list[kit.Column]:
    labels = {"label": _("Part or signal"), "why": _("Based on")}
    return [
        replace(column, label=labels.get(column.name, column.label))
        for column in due_columns(request)
        if column.name not in ("visit", *without)
    ]


@requires(Permission.READ)
@kit.kept_page("prognostics/page.html", at="fails-next")
def fails_next(request: FleetRequest) -> kit.Context:
    filters = kit.Filters(request, without=["period", "meter"])
    stale = due_freshness(filters.selection).stale
    table = kit.Table(
        "next",
        _("Forecasts, soonest first"),
        forecast_columns(request),
        DueList(filters.selection, None, FAILURES, services=False),
        note=_("What is left counts from the latest reading or sample. Dates follow recent usage."),
        empty=_("Nothing is forecast yet. Measure the wear of a part that is in service."),
    )
    return {
        "title": _("What will fail next"),
        "lead": _("Every part with a forecast of its own, and what that rests on."),
        "content": [tabs(filters), filters, table],
        "stale": stale,
    }
