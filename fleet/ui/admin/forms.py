from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.models import BaseInlineFormSet, construct_instance, model_to_dict
from django.utils.translation import gettext as _

from fleet.platform.times import Moment
from fleet.records.kinds import kind_of
from fleet.records.rows import set_date_only
from fleet.records.validation import check_values
from fleet.ui import kit
from fleet.ui.admin.fields import untouched_text
from fleet.ui.kit.forms import MomentField
from fleet.ui.submissions.merging import MergingFormSet
from fleet.ui.submissions.questions import Questions, Unconfirmed, accepted_doubts


class ServiceForm(kit.UnitsForm, forms.ModelForm):
    """Shows why a service refused it."""

    # Set for each request by `ServiceAdmin.get_form`.
    fleet_units: kit.Units
    stored_version = ""
    refusal: ValidationError | None = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, units=self.fleet_units, **kwargs)

    def full_clean(self) -> None:
        super().full_clean()
        if self.refusal:
            self.add_errors(self.refusal)

    def add_errors(self, error: ValidationError) -> None:
        for name, found in error.update_error_dict({}).items():
            field = self.field_for(name)
            if field not in self.fields:
                self.add_error(None, found)
            elif field not in self.errors:
                self.add_error(field, found)

    def field_for(self, column_name: str) -> str:
        return column_name


class RecordForm(Questions, ServiceForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.kind = kind_of(self.instance)
        self.accepted = accepted_doubts(self.instance)
        for name, field in self.fields.items():
            if isinstance(field, MomentField) and (at := getattr(self.instance, name)):
                # An end at midnight reads as the whole day before it, unless nothing lasted that long.
                whole_day = at != self.instance.started_at if field.end else self._starts_on_a_date(name)
                field.stored = Moment(at, whole_day)
                self.initial[name] = field.shown(field.stored)

    def add_errors(self, error: ValidationError) -> None:
        if isinstance(error, Unconfirmed):
            self.questions = error.messages
            error = ValidationError(_("Nothing is saved yet."))
        super().add_errors(error)

    def field_for(self, column_name: str) -> str:
        column = self.kind.column.get(column_name)
        return column.field if column else column_name

    def clean(self) -> dict[str, Any]:
        for name, typed in self.cleaned_data.items():
            if isinstance(typed, str):
                stored, widget = getattr(self.instance, name), self.fields[name].widget
                untouched = untouched_text(typed, stored, widget)
                self.cleaned_data[name] = stored if untouched else typed.replace("\r\n", "\n")
        return self.cleaned_data

    def _post_clean(self) -> None:
        """The services' checks in place of the model form's, so that every entry point says the same."""
        construct_instance(self, self.instance, self._meta.fields)
        for column in self.kind.columns:
            if isinstance(field := self.fields.get(column.field), MomentField):
                set_date_only(self.instance, column, field.date_only)
        if not self.errors:
            try:
                check_values(self.instance)
            except ValidationError as error:
                self.add_errors(error)

    def _starts_on_a_date(self, name: str) -> bool:
        return name != self.kind.time_field or getattr(self.instance, "date_only", True)


class LineFormSet(MergingFormSet, BaseInlineFormSet):
    """Lines have no identity: what is on the form replaces what is stored, as in the services."""

    def __init__(self, data: Any = None, files: Any = None, *, instance: Any, **options: Any) -> None:
        stored = type(self)(instance=instance, **options) if data is not None and instance.pk else None
        if data is None and instance.pk:
            options["initial"] = [
                model_to_dict(line, exclude=["id", self.fk.name]) for line in instance.lines.all()
            ]
            self.extra = max(len(options["initial"]), 1)
        model: Any = self.model
        super().__init__(data, files, instance=instance, **options | {"queryset": model.objects.none()})
        if instance.pk or self.is_bound:
            self.merge_with((self if stored is None else stored) if instance.pk else None)

    def initial_form_count(self) -> int:
        return 0

    def add_fields(self, form: Any, index: int | None) -> None:
        super().add_fields(form, index)
        form.fields["id"].disabled = True

    def lines(self) -> list[Any]:
        return [form.instance for form in self.forms if form.has_changed()]
