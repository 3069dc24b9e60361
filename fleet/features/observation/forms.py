from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import check_year
from fleet.ui import kit


def _day(label: Any, help_text: Any) -> forms.DateField:
    return forms.DateField(
        label=label, help_text=help_text, required=False, widget=kit.DateInput, validators=[check_year]
    )


class ConfirmForm(forms.Form):
    shown = forms.CharField(widget=forms.HiddenInput)  # the version of the spans that the person saw
    records_from = _day(_("Shop log complete from"), _("Earlier time and jobs are not counted."))
    records_until = _day(
        _("Shop log complete until"), _("Empty while the log is kept up. A later job moves this date on.")
    )

    def __init__(self, *args: Any, with_log: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not with_log:
            del self.fields["records_from"], self.fields["records_until"]


class VehicleDatesForm(forms.ModelForm):
    class Meta:
        model = Vehicle
        fields = ["commissioned_on", "records_from", "retired_on", "records_until", "last_seen_on"]
        widgets = dict.fromkeys(fields, kit.DateInput)
