"""Listings of the records that figures rest on, open to everyone who may read the figures."""

from django.http import Http404, HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from fleet.features.listings.base import LISTINGS, Listing
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit
from fleet.ui.figure_context import period_query


@requires(Permission.READ)
def record_list(request: FleetRequest, kind_name: str = "") -> HttpResponse:
    kind_name = kind_name or next(iter(LISTINGS))
    if kind_name not in LISTINGS:
        raise Http404
    listing = LISTINGS[kind_name](request)
    stale = listing.is_stale()
    kept = {name: listing.value(name) for name in ("vehicle", "q")}
    tabs = [
        (each.title, listing.url("record-list", name, **kept), name == kind_name)
        for name, each in LISTINGS.items()
    ]
    add = capfirst(_("add %(record)s") % {"record": listing.kind.model._meta.verbose_name})
    context = {
        "title": _("Records"),
        "tab": listing.title,
        "lead": _("The records from which the figures are calculated."),
        "actions": [(add, kit.add_url(request.actor, kind_name))],
        "stale": stale,
        "content": [kit.Tabs(tabs), listing, listing.prompt() or _table(listing)],
    }
    return kit.render_page(request, "ui/page.html", context)


def _table(listing: Listing) -> kit.Table:
    vehicle = kit.vehicle_column("vehicle__code", period=period_query(listing.selection))
    empty = _("No records match these filters. Try a longer period.")
    if not listing.kind.visible_to(listing.request.actor).exists():
        empty = _("No records match: there are none of this kind yet.")
    return kit.Table(
        "records",
        listing.title,
        [vehicle, listing.time_column(), *listing.columns()],
        listing.records(),
        sortable=True,
        sort=f"-{listing.kind.time_field}",
        empty=empty,
        **listing.table_options(),
    )
