"""The list and form of any kind of record, within the viewer's role and depots and in the fleet's units."""

from collections.abc import Sequence
from typing import Any, ClassVar

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import Http404
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from fleet.platform.access import Permission, known_vehicles
from fleet.platform.models.money import MONEY_FIELDS
from fleet.records.history import visible_changes
from fleet.records.kinds import KINDS, Column, Kind, Type, vehicle_id_of
from fleet.records.models import Change
from fleet.records.rows import Row, to_row
from fleet.records.services import EditConflict, delete_record, save_record
from fleet.ui import kit
from fleet.ui.admin.base import OnlyAddBeside, ServiceAdmin, announce_permission
from fleet.ui.admin.fields import DayAndTimeInput
from fleet.ui.admin.forms import LineFormSet, RecordForm
from fleet.ui.history import value_text
from fleet.ui.kit.forms import MomentField
from fleet.ui.submissions.questions import Unconfirmed

_DELETED = _("Someone else deleted this record while you were editing it. Save to add it again.")


class Lines(OnlyAddBeside, admin.StackedInline):
    template = "admin/lines.html"
    formset = LineFormSet
    extra = 1
    max_num = 500
    can_delete = False  # a line is removed from the form instead

    def _as_its_record(self, request: Any, obj: Any = None) -> bool:
        return True

    has_add_permission = has_change_permission = has_view_permission = _as_its_record

    def formfield_for_dbfield(self, db_field: Any, request: Any, **options: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **options)
        if db_field.name in MONEY_FIELDS:
            field.unit = request.fleet.currency
        return field


class RecordAdmin(ServiceAdmin):
    listed: ClassVar[Sequence[str]]  # columns of the kind, or methods

    form = RecordForm

    @property
    def kind(self) -> Kind:
        return KINDS[self.kind_name]

    def get_urls(self) -> list[Any]:
        return announce_permission(super().get_urls(), self.kind.entered_with)

    def has_add_permission(self, request: Any, obj: Any = None) -> bool:
        return self.kind.may_enter(request.actor)

    has_change_permission = has_add_permission

    def has_delete_permission(self, request: Any, obj: Any = None) -> bool:
        return self.kind.may_enter(request.actor) and request.actor.may(Permission.MANAGE)

    def get_queryset(self, request: Any) -> Any:
        # Names are fetched for the page alone: joined, they make the database sort whole tables.
        names = [
            column.field for column in self.kind.columns if self.opts.get_field(column.field).is_relation
        ]
        records = self.kind.visible_to(request.actor).select_related(None).prefetch_related(*names)
        return records.order_by(*self.get_ordering(request))

    def get_list_display(self, request: Any) -> Any:
        units = kit.units_of(request)
        return [
            self._cell(self.kind.column[name], units) if name in self.kind.column else name
            for name in self.listed
        ]

    def get_list_display_links(self, request: Any, list_display: Any) -> Any:
        return list_display[:2] if self.kind.has_vehicle else list_display[:1]

    def _cell(self, column: Column, units: kit.Units) -> Any:
        field: Any = self.opts.get_field(column.field)
        order = {Type.VEHICLE: "vehicle__code"}.get(column.type, column.field)

        @admin.display(description=column.label or field.verbose_name, ordering=order)
        def cell(record: Any) -> str | None:
            return value_text(record, column, units) or None

        cell.__name__ = column.name
        return cell

    def formfield_for_dbfield(self, db_field: Any, request: Any, **options: Any) -> Any:
        column = next(column for column in self.kind.columns if column.field == db_field.name)
        label = capfirst(column.label or db_field.verbose_name)
        plain = {"label": label, "required": not db_field.blank, "help_text": db_field.help_text}
        if column.type is Type.KM:
            return kit.DistanceField(**plain)
        if column.type in (Type.START, Type.END):
            return MomentField(past=False, end=column.type is Type.END, widget=DayAndTimeInput, **plain)
        if column.type in (Type.DAY, Type.LAST_DAY):
            return forms.DateField(widget=kit.DateInput, **plain)
        if column.type is Type.VEHICLE:
            options["queryset"] = known_vehicles(request.actor)
        if isinstance(db_field, models.TextField):
            options["widget"] = forms.Textarea({"rows": 3})
        field = super().formfield_for_dbfield(db_field, request, **options)
        if db_field.name in MONEY_FIELDS:
            field.unit = request.fleet.currency
        return field

    def row_of(self, request: Any, record: Any) -> Row:
        return to_row(record, request.fleet.zone)

    def store(self, request: Any, record: Any, lines: Sequence[Any] | None, version: str | None) -> None:
        save_record(record, request.actor, lines=lines, version=version)

    def question(self, form: Any, lines: Sequence[Any] | None) -> None:
        form.question_record(form.instance, lines)
        if not form.is_confirmed():
            raise Unconfirmed(form.questions)

    def delete_model(self, request: Any, obj: Any) -> None:
        delete_record(obj, request.actor)

    def links(self, request: Any, record: Any) -> list[tuple[Any, str]]:
        links = [(_("History"), reverse("record-history", args=[self.kind_name, record.pk]))]
        if vehicle_id := vehicle_id_of(record):
            links.append((_("Vehicle's page"), kit.url_for(request.actor, "vehicle-detail", vehicle_id)))
        return links

    def change_view(self, request: Any, object_id: str, form_url: str = "", extra_context: Any = None) -> Any:
        if not self.has_change_permission(request):  # the record's own page shows it, in the fleet's units
            if request.method == "POST":
                raise PermissionDenied
            return self.history_view(request, object_id)
        try:
            return super().change_view(request, object_id, form_url, extra_context)
        except Http404:
            if (
                request.method != "POST"
                or not self._changes(request, object_id).filter(action="deleted").exists()
            ):
                raise
        request.refusal = EditConflict(_DELETED, code="deleted")
        return self.add_view(request, reverse(f"admin:fleet_{self.opts.model_name}_add"))

    def _changes(self, request: Any, object_id: str) -> Any:
        if not (object_id.isascii() and object_id.isdigit() and len(object_id) < 20):
            return Change.objects.none()
        return visible_changes(request.actor).filter(kind=self.kind_name, record_id=object_id)


VEHICLE_SEARCH = ["vehicle__code", "vehicle__plate"]

METER_COLUMNS = ["odometer_km", "engine_hours"]

REVIEW_COLUMNS = ["odometer_review", "hours_review"]

WHOLE_DAY_NOTE = _("A date without a time stands for the whole day.")


def layout(*main: str, more: list[str] | None = None, note: Any = "") -> list[Any]:
    rarely_used = [(_("More"), {"fields": more, "classes": ["collapse"]})] if more else []
    return [(None, {"fields": list(main), "description": note}), *rarely_used]
