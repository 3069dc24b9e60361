from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.defects.models import Defect
from fleet.features.defects.tables import defect_columns
from fleet.features.jobs.models import System
from fleet.features.listings.base import Listing, Records, register_listing, text_column
from fleet.ui import kit

_CHOSEN = ("severity", "status")


@register_listing(order=35)
class DefectListing(Listing):
    kind_name = "defects"
    title = gettext_lazy("Defects")
    searched = ("description", "reference", "decision_note", "system__name")

    def extra_fields(self) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {
            "system": kit.NameField(_("System"), System.objects.all(), _("All systems"))
        }
        for name, choices in zip(_CHOSEN, (Defect.Severity.choices, Defect.Status.choices), strict=True):
            label = capfirst(Defect._meta.get_field(name).verbose_name)  # type: ignore[union-attr]
            fields[name] = forms.ChoiceField(label=label, choices=[("", _("Any")), *choices], required=False)
        return fields

    def records(self) -> Records:
        chosen = {name: self.value(name) for name in _CHOSEN if self.value(name)}
        return super().records().filter(**chosen).prefetch_related("job")

    def columns(self) -> list[kit.Column]:
        return [*defect_columns(), text_column("decision_note", _("Decision"), wide_only=True)]
