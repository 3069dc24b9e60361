from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fleet.features.damage.models import DamageRule
from fleet.features.parts.models import Component, Position
from fleet.features.signals.models import Signal
from fleet.platform.models.fields import NAME_LENGTH
from fleet.platform.models.names import VehicleModel
from fleet.ui.kit.forms import name_field


class _SignalField(forms.ModelChoiceField):
    def label_from_instance(self, signal: Any) -> str:
        return f"{signal.name} ({signal.unit})" if signal.unit else str(signal.name)


class RuleForm(forms.Form):
    """All of a rule but its method and that method's inputs."""

    name = forms.CharField(label=_("Name"), max_length=NAME_LENGTH)
    component = name_field(_("Component"), help_text=_("Damage starts afresh when it is replaced."))
    position = name_field(_("Position"), required=False)
    model = forms.ModelChoiceField(
        VehicleModel.objects.order_by("name"), label=_("Model"), required=False, empty_label=_("Every model")
    )
    signal = _SignalField(Signal.objects.order_by("name"), label=_("Signal"))
    stress_signal = _SignalField(
        Signal.objects.order_by("name"),
        label=_("Stress signal"),
        required=False,
        empty_label=_("None: the stress is fixed"),
    )

    def __init__(self, data: Any, rule: DamageRule) -> None:
        initial = {name: str(getattr(rule, name, None) or "") for name in ("name", "component", "position")}
        initial |= {name: getattr(rule, f"{name}_id") for name in ("model", "signal", "stress_signal")}
        super().__init__(data, initial=initial)
        for name, model in (("component", Component), ("position", Position)):
            self.fields[name].widget.suggestions = model.objects.values_list("name", flat=True)
        if rule.method != DamageRule.Method.RUPTURE:
            del self.fields["stress_signal"]

    def row(self) -> dict[str, str]:
        return {"stress_signal": ""} | {name: str(value or "") for name, value in self.cleaned_data.items()}
