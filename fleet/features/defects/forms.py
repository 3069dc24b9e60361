import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.features.attachments.forms import UploadsField
from fleet.features.defects.models import MOST_ITEMS, Checklist, Defect, VehicleCheck
from fleet.features.defects.selectors import checklist_items
from fleet.features.defects.services.checks import Finding
from fleet.features.workshop.forms.fields import ShopForm
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.fields import NAME_LENGTH, check_text
from fleet.platform.models.vehicles import Vehicle
from fleet.ui import kit
from fleet.ui.submissions.state import current, digest, new_id

LONGEST_TEXT = 2000
_LONGEST_WAIT_S = 366 * 86400
_NOT_CONTENT = ("csrfmiddlewaretoken", "submission", "send", "waited_s", "day", "sender")


def _text(label: Any, **options: Any) -> forms.CharField:
    usual: dict[str, Any] = {"required": False, "max_length": LONGEST_TEXT}
    return forms.CharField(label=label, validators=[check_text], **usual | options)


@dataclass(frozen=True)
class Item:
    text: str
    is_safety: bool
    answer: forms.BoundField
    note: forms.BoundField
    photos: forms.BoundField


class CheckForm(ShopForm):
    """It names the items that it showed, since the checklist may change while it waits on a phone."""

    description = _text(_("What is wrong?"), widget=forms.Textarea({"rows": 2}))
    severity = forms.ChoiceField(
        label=_("How bad is it?"),
        required=False,
        widget=forms.RadioSelect,
        choices=[
            (Defect.Severity.MINOR.value, _("Minor: it can wait")),
            (Defect.Severity.MAJOR.value, _("Major: mend it soon")),
            (Defect.Severity.SEVERE.value, _("Severe: not safe to drive")),
        ],
    )
    photos = UploadsField(_("Photo"), offers_pdf=False, required=False)
    waited_s = forms.IntegerField(required=False, widget=forms.HiddenInput)  # as a phone's clock may be wrong

    def __init__(self, request: FleetRequest, vehicle: Vehicle) -> None:
        super().__init__(request, vehicle, severity=Defect.Severity.MINOR.value)
        self.request, self.vehicle, self.files = request, vehicle, request.FILES
        listed = checklist_items(vehicle)
        sent = [text for text in request.POST.getlist("item") if text.isprintable() or text in listed]
        shown = dict.fromkeys(text[:NAME_LENGTH] for text in sent[:MOST_ITEMS]) if self.is_bound else listed
        self.items = [self._add_item(text, is_safety=listed.get(text, False)) for text in shown]

    def _add_item(self, text: str, *, is_safety: bool) -> Item:
        tag = f"{zlib.crc32(text.encode()):08x}"  # not its place, so that a kept draft fits a changed list
        answers = [("ok", _("OK")), ("defect", _("Defect"))]
        fields = {
            f"answer-{tag}": forms.ChoiceField(
                label=text, choices=answers, required=False, widget=forms.RadioSelect
            ),
            f"note-{tag}": _text(_("What is wrong with it?")),
            f"photos-{tag}": UploadsField(_("Photo of it"), offers_pdf=False, required=False),
        }
        self.fields |= fields
        return Item(text, is_safety, *(self[name] for name in fields))

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if self.errors:
            return values
        is_told = values["photos"] or values["severity"] not in ("", Defect.Severity.MINOR)
        if is_told and not values["description"]:
            raise ValidationError({"description": _("Say in a few words what is wrong.")})
        if not any(self.findings()) and not all(values[item.answer.name] for item in self.items):
            raise ValidationError(_("Answer every item, or report a defect."))
        return values

    def findings(self) -> Iterator[Finding]:
        values = self.cleaned_data
        for item in self.items:
            if values[item.answer.name] == "defect":
                text = ": ".join(filter(None, (item.text, values[item.note.name])))
                severity = Defect.Severity.SEVERE if item.is_safety else Defect.Severity.MINOR
                yield Finding(text, severity, values[item.photos.name])
        if values["description"]:
            yield Finding(
                values["description"], values["severity"] or Defect.Severity.MINOR, values["photos"]
            )

    def vehicle_check(self) -> VehicleCheck:
        waited = timedelta(seconds=min(max(self.cleaned_data["waited_s"] or 0, 0), _LONGEST_WAIT_S))
        return VehicleCheck(
            key=self._key(),
            vehicle=self.vehicle,
            checked_at=(timezone.now() - waited).replace(microsecond=0),
            answers=[[item.text, self.cleaned_data[item.answer.name]] for item in self.items],
        )

    def _key(self) -> str:
        """The same form with the same content is one check. A kept page may be used again for another."""
        ticket, sent = current().ticket, self.request.POST
        typed = sorted(
            (name, values) for name, values in sent.lists() if any(values) and name not in _NOT_CONTENT
        )
        photos = [photo.digest for finding in self.findings() for photo in finding.photos]
        day = sent.get("day") or timezone.now().date().isoformat()
        return digest(
            self.actor.user_id, self.vehicle.pk, ticket.id if ticket else new_id(), day, typed, photos
        )


class DeferForm(forms.Form):
    until = forms.DateField(label=_("Until"), widget=kit.DateInput)
    note = _text(_("Note for the driver"), max_length=1000)


class DismissForm(forms.Form):
    note = _text(_("Why? The driver will read it."), max_length=1000, required=True)


class ChecklistForm(forms.ModelForm):
    class Meta:
        model = Checklist
        fields = ["model", "safety_items", "other_items"]
        widgets = {name: forms.Textarea({"rows": 7}) for name in ("safety_items", "other_items")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        model: Any = self.fields["model"]
        model.empty_label = _("All models that have no checklist of their own")
