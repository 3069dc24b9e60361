"""What every list and form of the admin shares: writes through the services, and their refusals."""

from collections.abc import Sequence
from typing import Any, ClassVar

from django.contrib import admin, messages
from django.contrib.admin.actions import delete_selected
from django.contrib.admin.options import IS_POPUP_VAR
from django.contrib.admin.widgets import RelatedFieldWidgetWrapper
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet, TextChoices
from django.http import Http404
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.platform.access import Permission
from fleet.records.rows import Row, version_of_row
from fleet.records.validation import check_deletable
from fleet.ui import kit
from fleet.ui.admin.forms import ServiceForm
from fleet.ui.admin.listing import CappedPaginator, matching, search_words
from fleet.ui.submissions.state import note_added

MOST_DELETED = 500


class Group(TextChoices):
    """The headings of the admin's first page."""

    DAILY = "daily", _("Daily records")
    FLEET = "fleet", _("The fleet")
    NAMES = "names", _("Name lists")


def announce_permission(urls: list[Any], permission: Permission) -> list[Any]:
    """Tells the menu and other pages' links whom to offer these pages, as `requires` does."""
    for url in urls:
        if url.callback and url.name != "login":
            url.callback.permission = permission
    return urls


class OnlyAddBeside:
    """Of the icons that Django puts beside a name, keeps the one that adds a new name."""

    def formfield_for_dbfield(self, db_field: Any, request: Any, **options: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **options)  # type: ignore[misc]
        if field and isinstance(widget := field.widget, RelatedFieldWidgetWrapper):
            widget.can_change_related = widget.can_delete_related = widget.can_view_related = False
        return field


class ServiceAdmin(OnlyAddBeside, admin.ModelAdmin):
    about: ClassVar[Any] = ""
    kind_name: str  # in the history
    group = Group.DAILY
    order = 100  # within its group

    form = ServiceForm
    actions = ["delete_selected"]
    paginator = CappedPaginator
    list_per_page = 50
    list_max_show_all = 0
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER

    def row_of(self, request: Any, record: Any) -> Row:
        raise NotImplementedError

    def store(self, request: Any, record: Any, lines: Sequence[Any] | None, version: str | None) -> None:
        raise NotImplementedError

    def has_module_permission(self, request: Any) -> bool:
        return True  # the site lets in only those who enter records

    def has_view_permission(self, request: Any, obj: Any = None) -> bool:
        return True

    def get_search_results(self, request: Any, queryset: Any, search_term: str) -> tuple[Any, bool]:
        for word in search_words(search_term):
            queryset = queryset.filter(matching(self.model, self.search_fields, word))
        return queryset, False

    def get_object(self, request: Any, object_id: str, from_field: str | None = None) -> Any:
        if (record := super().get_object(request, object_id, from_field)) is None:
            raise Http404
        return record

    def get_form(self, request: Any, obj: Any = None, change: bool = False, **options: Any) -> Any:
        form: Any = super().get_form(request, obj, change, **options)
        form.fleet_units, form.refusal = kit.units_of(request), getattr(request, "refusal", None)
        form.stored_version = version_of_row(self.row_of(request, obj)) if obj else ""
        return form

    def changeform_view(
        self, request: Any, object_id: Any = None, form_url: str = "", extra_context: Any = None
    ) -> Any:
        try:
            return super().changeform_view(request, object_id, form_url, extra_context)
        except ValidationError as error:  # rolled back by now: the form is shown again, as typed
            request.refusal = error
            return super().changeform_view(request, object_id, form_url, extra_context)

    def render_change_form(self, request: Any, context: Any, *args: Any, **options: Any) -> Any:
        if record := options.get("obj"):
            context["links"] = self.links(request, record)
        return super().render_change_form(request, context, *args, **options)

    def links(self, request: Any, record: Any) -> list[tuple[Any, str]]:
        return [(_("History"), reverse("history", query={"kind": self.kind_name}))]

    def history_view(self, request: Any, object_id: str, extra_context: Any = None) -> Any:
        return redirect(self.links(request, self.get_object(request, object_id))[0][1])

    def save_model(self, request: Any, obj: Any, form: Any, change: bool) -> None:
        """The record is stored with its lines, in `save_related`."""

    def save_related(self, request: Any, form: Any, formsets: Any, change: bool) -> None:
        lines = formsets[0].lines() if formsets else None
        self.question(form, lines)
        self.store(request, form.instance, lines, form.stored_version or None)
        if not change:
            url = reverse(f"admin:fleet_{self.opts.model_name}_change", args=[form.instance.pk])
            may_edit = self.has_change_permission(request) and IS_POPUP_VAR not in request.POST
            note_added(form.instance, url, correct_url=url if may_edit else "")

    def question(self, form: Any, lines: Sequence[Any] | None) -> None:
        """Raises if something is to be confirmed first."""

    def get_deleted_objects(self, objs: Any, request: Any) -> Any:
        refusals = []
        for record in objs:
            try:
                check_deletable(record)
            except ValidationError as error:
                refusals.append((record, " ".join(error.messages)))
        return [str(record) for record in objs], {}, set(), refusals

    def delete_view(self, request: Any, object_id: str, extra_context: Any = None) -> Any:
        try:
            return super().delete_view(request, object_id, extra_context)
        except ValidationError as error:
            self.message_user(request, " ".join(error.messages), messages.ERROR)
            return redirect(request.path)

    @transaction.atomic
    def delete_queryset(self, request: Any, queryset: QuerySet[Any]) -> None:
        for record in queryset:
            self.delete_model(request, record)

    @admin.action(permissions=["delete"], description=_("Delete the selected"))
    def delete_selected(self, request: Any, queryset: QuerySet[Any]) -> Any:
        try:
            if queryset[MOST_DELETED:].exists():
                raise ValidationError(_("Delete at most %(most)d at a time."), params={"most": MOST_DELETED})
            return delete_selected(self, request, queryset)
        except ValidationError as error:
            self.message_user(request, " ".join(error.messages), messages.ERROR)
            return None

    def _keep_no_log(self, *args: Any, **kwargs: Any) -> Any:
        """The services keep the history."""

    construct_change_message = log_addition = log_change = log_deletions = _keep_no_log
