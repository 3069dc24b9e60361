"""A list route and a detail route for each kind of record."""

from typing import Any

from django.urls import URLPattern, path

from api.records.views import RecordViewSet
from fleet.records.kinds import KINDS, PackedKind

_ACTIONS: dict[tuple[str, str], Any] = {
    ("list", ""): {"get": "list", "post": "create"},
    ("detail", "<int:id>/"): {
        "get": "retrieve",
        "put": "update",
        "patch": "partial_update",
        "delete": "destroy",
    },
}
_routed: set[str] = set()


def record_routes(kind_name: str, view_set: type[RecordViewSet] = RecordViewSet) -> list[URLPattern]:
    """A kind is spelled as in files, `meter_changes`, and also like the other routes, `meter-changes`."""
    _routed.add(kind_name)
    kind = KINDS[kind_name]
    bound: Any = type(f"{kind.model.__name__}Record", (view_set,), {"kind": kind})
    return [
        path(
            f"{spelling}/{tail}",
            bound.as_view(actions, suffix=route.title(), in_schema=spelling == kind_name),
            name=f"api-{spelling}-{route}",
        )
        for spelling in dict.fromkeys([kind_name, kind_name.replace("_", "-")])
        for (route, tail), actions in _ACTIONS.items()
    ]


def remaining_record_routes() -> list[URLPattern]:
    """Of the kinds that no feature's API module has routed."""
    names = [name for name, kind in KINDS.items() if name not in _routed and not isinstance(kind, PackedKind)]
    return [route for name in names for route in record_routes(name)]
