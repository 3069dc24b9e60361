"""Listings of the records that figures rest on, open to everyone who may read the figures."""

from django.http import Http404, HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from fleet.features.listings.base import LISTINGS, Listing
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit


@requires(Permission.READ)
def record_list(request: FleetRequest, kind_name: str = "") -> HttpResponse:
    kind_name = kind_name or next(iter(LISTINGS))
    if kind_name not in LISTINGS:
        raise Http404
    listing = LISTINGS[kind_name](request)
    tabs = [
        (each.title, listing.url("record-list", name, vehicle=listing.value("vehicle")), name == kind_name)
        for name, each in LISTINGS.items()
    ]
    add = capfirst(_("add %(record)s") % {"record": listing.kind.model._meta.verbose_name})
    context = {
        "title": _("Records"),
        "lead": _("The records from which the figures are calculated."),
        "actions": [(add, kit.add_url(request.actor, kind_name))],
        "content": [kit.Tabs(tabs), listing, listing.prompt() or _table(listing)],
    }
    return kit.render_page(request, "ui/page.html", context)


def _table(listing: Listing) -> kit.Table:
    return kit.Table(
        "records",
        listing.title,
        [kit.vehicle_column("vehicle__code"), listing.time_column(), *listing.columns()],
        listing.records(),
        sortable=True,
        sort=f"-{listing.kind.time_field}",
        empty=_("No records match these filters. Try a longer period."),
    )
