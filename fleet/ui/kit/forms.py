"""What forms share: fields that are typed in the fleet's units, and the showing of a service's refusal."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.formats import get_format
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from fleet.platform.language import is_english, iso_day, shown_name
from fleet.platform.models.fields import NAME_LENGTH, check_not_negative, check_number
from fleet.platform.text import fold
from fleet.platform.times import Moment, read_time
from fleet.ui.submissions.state import current
from fleet.ui.units import Units

CLOCKS_DIFFER_BY = timedelta(minutes=5)


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%d")


class DateTimeInput(forms.DateTimeInput):
    input_type = "datetime-local"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%dT%H:%M")


class MomentField(forms.CharField):
    """A time in the fleet's zone, read as in files: a date alone is the whole day.

    The box has no seconds, so an untouched `stored` time keeps its own.
    """

    widget: Any = DateTimeInput

    def __init__(self, label: Any, *, past: bool = True, end: bool = False, **options: Any) -> None:
        super().__init__(label=label, **{"required": False} | options)
        self.past, self.end = past, end
        self.stored: Moment | None = None
        self.date_only = False  # of the cleaned value

    def shown(self, moment: Moment) -> str:
        for zone in (current().fleet_zone, None):  # they differ for a form that was opened in another zone
            local = timezone.localtime(moment.at, zone)
            if moment.date_only and local.time() == time.min:
                return (local.date() - timedelta(days=self.end)).isoformat()
        return local.replace(tzinfo=None).isoformat(timespec="minutes")

    def prepare_value(self, value: Any) -> Any:
        return self.shown(Moment(value, False)) if isinstance(value, datetime) else value

    def clean(self, value: Any) -> datetime | None:
        if not (text := iso_day(super().clean(value))):
            return None
        if text.startswith("T"):
            raise ValidationError(_("Give the date too."))
        if self.stored and text == self.shown(self.stored):
            self.date_only = self.stored.date_only
            return self.stored.at
        moment = read_time(text, timezone.get_current_timezone(), end=self.end)
        if moment.date_only and (zone := current().fleet_zone):  # a date stays that date in a changed zone
            moment = read_time(text, zone, end=self.end)
        self.date_only = moment.date_only
        if self.past and moment.at > timezone.now() + CLOCKS_DIFFER_BY:
            raise ValidationError(_("This time is in the future."))
        return min(moment.at, timezone.now()) if self.past else moment.at


class DistanceField(forms.FloatField):
    """In a `UnitsForm`, `initial` and the cleaned value are km. The limits apply to what is typed."""

    units = Units()

    def __init__(self, *, min_value: float | None = 0, **options: Any) -> None:
        super().__init__(min_value=min_value, **options)
        self.validators.append(check_number)
        self.stored: float | None = None

    @property
    def thousands(self) -> str:
        """As the pages write distances."""
        return get_format("THOUSAND_SEPARATOR")

    @property
    def unit(self) -> str:
        return self.units.distance

    def shown(self, stored: float) -> float:
        value = round(stored * self.units.factor("distance"), 3)
        return int(value) if value == int(value) else value

    def clean(self, value: Any) -> float | None:
        typed = super().clean(value)
        if typed is None:
            return None
        # Saving a form untouched must not move the value by the rounding of what was shown.
        if self.stored is not None and typed == self.shown(self.stored):
            return self.stored
        return typed * self.units.stored_per_shown


class UnitsForm(forms.BaseForm):
    """A mixin, before `forms.Form` or `forms.ModelForm`, that gives its `DistanceField`s their units."""

    def __init__(self, *args: Any, units: Units, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.units = units
        self.initial = dict(self.initial)
        for name, field in self.fields.items():
            if isinstance(field, DistanceField):
                field.units, field.stored = units, self.get_initial_for_field(field, name)
                if field.stored is not None:
                    self.initial[name] = field.shown(field.stored)


def show_errors(form: forms.BaseForm, error: ValidationError) -> None:
    """Puts a service's errors beside their fields, or above the form if it has no such field."""
    for name, errors in error.update_error_dict({}).items():
        form.add_error(name if name in form.fields else None, ValidationError(errors))


@contextmanager
def errors_on(form: forms.BaseForm) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        show_errors(form, error)


class SuggestingInput(forms.TextInput):
    """Offers the names in use, and takes a new one too."""

    suggestions: Iterable[str] = ()

    def shown_names(self) -> dict[str, str]:
        """A standard name is translated, unless the fleet has that word as a name of its own."""
        names = list(map(str, self.suggestions))
        own = set(map(fold, names))
        return {name: name if fold(shown_name(name)) in own else shown_name(name) for name in names}

    def format_value(self, value: Any) -> str | None:
        text = super().format_value(value)
        return self.shown_names().get(text, text) if text and shown_name(text) != text else text

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        typed = super().value_from_datadict(data, files, name)
        if not typed or is_english():
            return typed
        stored = {fold(shown): each for each, shown in self.shown_names().items() if shown != each}
        return stored.get(fold(typed), typed)

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        own = {**(attrs or {}), "list": f"{name}-names", "autocomplete": "off"}
        options = format_html_join(
            "", '<option value="{}">', ((each,) for each in self.shown_names().values())
        )
        box = super().render(name, value, own, renderer)
        return format_html('{}<datalist id="{}">{}</datalist>', box, own["list"], options)


def name_field(label: Any, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=NAME_LENGTH, widget=SuggestingInput, **options)


class NumberField(forms.FloatField):
    def __init__(self, label: Any, *, signed: bool = False, **options: Any) -> None:
        checks = [check_number] if signed else [check_number, check_not_negative]
        super().__init__(label=label, required=False, validators=checks, **options)
