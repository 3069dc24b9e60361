"""What the frame of every page needs. It is lazy, so that a fragment or an admin page pays for none of it."""

from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from fleet.platform.access import Permission, known_vehicles
from fleet.ui.kit.navigation import MENU_ITEMS, Menu, menu_links, sections
from fleet.ui.units import units_of


def page(request: HttpRequest) -> dict[str, Any]:
    context: dict[str, Any] = {
        "units": SimpleLazyObject(lambda: units_of(request)),
        "is_demo": settings.FLEET_DEMO,
        "here": cache(request.get_full_path),  # a long table asks in every row
    }
    if actor := getattr(request, "actor", None):
        item = MENU_ITEMS.get(request.resolver_match.view_name) if request.resolver_match else None
        context |= {
            "lacks_vehicles": lambda: item and item.needs_vehicles and not known_vehicles(actor).exists(),
            "is_demo": settings.FLEET_DEMO or request.fleet.simulated,  # type: ignore[attr-defined]
            "navigation": SimpleLazyObject(lambda: sections(actor, request.path)),
            "user_links": SimpleLazyObject(lambda: menu_links(actor, Menu.USER)),
            "role": actor.role.label,
            "may": {permission.name.lower(): actor.may(permission) for permission in Permission},
        }
    return context
