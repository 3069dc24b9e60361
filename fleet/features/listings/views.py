"""Listings of the records that figures rest on, open to everyone who may read the figures."""

from django.http import Http404, HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from fleet.features.listings.columns import flow_column, record_columns
from fleet.features.listings.filters import RecordFilters
from fleet.features.listings.selectors import FlowShares
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.records.kinds import KINDS, Kind
from fleet.ui import kit

TITLES = {
    "failures": _("Failures"),
    "maintenance": _("Maintenance"),
    "downtime": _("Other downtime"),
    "measurements": _("Wear measurements"),
    "readings": _("Meter readings"),
    "meter_changes": _("Meter changes"),
    "transfers": _("Transfers"),
}


@requires(Permission.READ)
def record_list(request: FleetRequest, kind_name: str = "failures") -> HttpResponse:
    if kind_name not in TITLES:
        raise Http404
    kind = KINDS[kind_name]
    filters = RecordFilters(request, kind)
    tabs = [
        (title, filters.url("record-list", name, vehicle=filters.value("vehicle")), name == kind_name)
        for name, title in TITLES.items()
    ]
    add = capfirst(_("add %(record)s") % {"record": kind.model._meta.verbose_name})
    context = {
        "title": _("Records"),
        "lead": _("Everything that the figures are worked out from."),
        "actions": [(add, kit.add_url(request.actor, kind_name))],
        "content": [kit.Tabs(tabs), filters, _listing(request, kind, filters)],
    }
    return kit.render_page(request, "ui/page.html", context)


def _listing(request: FleetRequest, kind: Kind, filters: RecordFilters) -> kit.Component:
    if kind.name == "readings" and not filters.value("vehicle"):  # a fleet has millions
        return kit.Empty(
            _("Choose a vehicle"),
            _("Readings are listed one vehicle at a time. Type its code above, or pick it from the list."),
            (_("Vehicles"), filters.url("vehicle-list")),
        )
    columns = [kit.vehicle_column("vehicle__code"), *record_columns(kind, request.actor, filters.meters())]
    if kind.name == "failures":
        columns.append(flow_column(FlowShares(filters.selection)))
    return kit.Table(
        "records",
        TITLES[kind.name],
        columns,
        filters.records(),
        sortable=True,
        sort=f"-{kind.time_field}",
        empty=_("No records match these filters. Try a longer period."),
    )
