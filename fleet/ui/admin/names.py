from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _

from fleet.features.meters.models import Source
from fleet.platform.access import known_sources, own_depots
from fleet.platform.models.names import Depot
from fleet.records.kinds import NAME_LISTS
from fleet.records.names import delete_name, may_add_name, name_row, save_name
from fleet.records.rows import Row
from fleet.ui.admin.base import ServiceAdmin
from fleet.ui.admin.site import site

_ABOUT = {
    "depots": _("Where vehicles are based."),
    "models": _("Makes and types of vehicle."),
    "systems": _("Engine, brakes and the other groups of failures."),
    "maintenance_kinds": _("Service A, inspection and so on."),
    "positions": _("Where on a vehicle a part sits."),
    "sources": _("Dashboards, trackers and fuel cards."),
}


class NameAdmin(ServiceAdmin):
    search_fields = ["name"]
    search_help_text = _("Name")

    def has_add_permission(self, request: Any) -> bool:
        return may_add_name(request.actor, self.model)

    def has_change_permission(self, request: Any, obj: Any = None) -> bool:
        return request.actor.manages_whole_fleet

    has_delete_permission = has_change_permission

    def get_queryset(self, request: Any) -> Any:
        if self.model is Source:  # the one without a name stands for "none", and is nobody's to rename
            return known_sources(request.actor).exclude(name="")
        return own_depots(request.actor) if self.model is Depot else self.model.objects.all()

    def get_fields(self, request: Any, obj: Any = None) -> Any:
        editable = obj is None or self.has_change_permission(request)
        return [*self.list_display, *["version"] * editable]

    def row_of(self, request: Any, record: Any) -> Row:
        return name_row(record)

    def store(self, request: Any, record: Any, lines: Sequence[Any] | None, version: str | None) -> None:
        save_name(record, request.actor, version=version)

    def delete_model(self, request: Any, obj: Any) -> None:
        delete_name(obj, request.actor)


def register_name_lists() -> None:
    for name, model in NAME_LISTS.items():
        columns = ["name", "own_zero"] if model is Source else ["name"]
        site.register(model, NameAdmin, kind_name=name, about=_ABOUT[name], list_display=columns)
