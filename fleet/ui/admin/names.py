from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _

from fleet.records.kinds import NAME_LISTS
from fleet.records.names import delete_name, name_row, save_name
from fleet.records.rows import Row
from fleet.ui.admin.base import Group, ServiceAdmin
from fleet.ui.admin.site import site


class NameAdmin(ServiceAdmin):
    group = Group.NAMES
    search_fields = ["name"]
    search_help_text = _("Name")

    def has_add_permission(self, request: Any) -> bool:
        return NAME_LISTS[self.kind_name].may_add(request.actor)

    def has_change_permission(self, request: Any, obj: Any = None) -> bool:
        return request.actor.manages_whole_fleet

    has_delete_permission = has_change_permission

    def get_queryset(self, request: Any) -> Any:
        return NAME_LISTS[self.kind_name].visible_to(request.actor)

    def get_fields(self, request: Any, obj: Any = None) -> Any:
        return self.list_display

    def row_of(self, request: Any, record: Any) -> Row:
        return name_row(record)

    def store(self, request: Any, record: Any, lines: Sequence[Any] | None, version: str | None) -> None:
        save_name(record, request.actor, version=version)

    def delete_model(self, request: Any, obj: Any) -> None:
        delete_name(obj, request.actor)


def register_name_lists() -> None:
    for names in NAME_LISTS.values():
        site.register(
            names.model, NameAdmin, kind_name=names.name, about=names.about, list_display=names.fields
        )
