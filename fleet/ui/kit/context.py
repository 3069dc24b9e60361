"""What the frame of every page needs. It is lazy, so that a fragment or an admin page pays for none of it."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from fleet.platform.access import Permission, known_vehicles
from fleet.ui.kit.navigation import NEED_VEHICLES, sections, user_links
from fleet.ui.units import units_of


def page(request: HttpRequest) -> dict[str, Any]:
    context: dict[str, Any] = {
        "units": SimpleLazyObject(lambda: units_of(request)),
        "is_demo": settings.FLEET_DEMO,
    }
    if actor := getattr(request, "actor", None):
        name = request.resolver_match and request.resolver_match.view_name
        context |= {
            "lacks_vehicles": lambda: name in NEED_VEHICLES and not known_vehicles(actor).exists(),
            "is_demo": settings.FLEET_DEMO or request.fleet.simulated,  # type: ignore[attr-defined]
            "navigation": SimpleLazyObject(lambda: sections(actor, request.path)),
            "user_links": SimpleLazyObject(lambda: user_links(actor)),
            "role": actor.role.label,
            "may": {permission.name.lower(): actor.may(permission) for permission in Permission},
        }
    return context
