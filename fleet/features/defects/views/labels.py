from urllib.parse import urlsplit

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _

from fleet.features.defects.views.defects import chosen_vehicles
from fleet.features.defects.views.tabs import tabs
from fleet.platform.access import Permission, requires
from fleet.platform.addresses import site_url
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit

AT_ONCE = 120  # ten sheets
_PLAIN_CODE = 1200  # characters of an address; a longer one needs the room that error correction takes


@requires(Permission.READ)
def labels(request: FleetRequest) -> HttpResponse:
    filters, site = kit.VehicleCodeFilters(request, without=["period", "meter"]), site_url(request)
    vehicles = chosen_vehicles(request, filters).exclude(retired_on__lt=request.fleet.today)
    if one := filters.value("vehicle"):
        vehicles = vehicles.filter(pk=one.pk)
    page = Paginator(vehicles.select_related("model").order_by("code"), AT_ONCE).get_page(
        request.GET.get("page")
    )
    context = {
        "title": _("Defects"),
        "tab": _("QR labels"),
        "controls": [tabs(request), filters],
        "site": site,
        "is_local": urlsplit(site).hostname in ("localhost", "127.0.0.1", "::1"),
        "page": page,
        "next_url": page.has_next() and kit.url_with(request, {"page": page.number + 1}),
        "labels": [
            (each, _qr_svg(site + reverse("check-home", query={"vehicle": each.code}))) for each in page
        ],
    }
    return render(request, "defects/labels.html", context)


def _qr_svg(url: str) -> str:
    import segno

    code = segno.make_qr(url, error="m" if len(url) < _PLAIN_CODE else "l")
    return mark_safe(code.svg_inline(omitsize=True, light="#fff"))
