"""What a check of the queue is made of. A feature registers its checks in its `health` module."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date, timedelta
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy

from fleet.features.health.selectors.impact import RankedFindings
from fleet.features.health.selectors.scope import Findings
from fleet.features.health.selectors.survey import Survey
from fleet.platform.access import Actor
from fleet.platform.registry import Registry
from fleet.platform.times import check_year
from fleet.records.services import delete_record
from fleet.ui import kit
from fleet.ui.history import kind_label
from fleet.ui.kit.base import Text


@dataclass(frozen=True)
class Remedy:
    """A button. `apply` takes the finding and the actor, and the typed value if there is a `field`."""

    name: str
    label: Text
    apply: Callable[..., object]
    _: KW_ONLY
    field: Callable[[Any], forms.Field] | None = None
    offered: Callable[[Any], bool] = lambda finding: True
    for_all: Text = ""  # labels a button for all the findings shown, each with its initial value
    confirm: Text = ""

    def form(self, finding: Any, units: kit.Units, data: Any = None) -> Any:
        fields = {"value": self.field(finding)} if self.field else {}
        for field in fields.values():
            field.widget.attrs["aria-label"] = field.label
        form_class = type("RemedyForm", (kit.UnitsForm, forms.Form), fields)
        return form_class(data, units=units.on(getattr(finding, "meter", "km")), auto_id=False)


@dataclass(frozen=True)
class Check:
    name: str
    title: Text
    effect: Text  # what the findings do to the figures, and what the remedies do
    find: Callable[[Survey], Findings]
    columns: Sequence[kit.Column]
    remedies: Sequence[Remedy] = ()
    _: KW_ONLY
    rank: Callable[[Survey, Any], RankedFindings]
    link: tuple[Text, Callable[[Any], str]] | None = None  # a remedy that has a page of its own
    dismissal: Text = ""  # the label of the button that says a finding is no fault
    dismissed_for: timedelta | None = None  # None: for good
    whole_fleet: bool = False  # hidden from someone limited to depots

    def findings(self, survey: Survey, actor: Actor, *, dismissed: bool = False) -> Findings:
        if (self.whole_fleet and actor.depot_ids is not None) or (dismissed and not self.dismissal):
            return []
        found = self.find(survey)
        if not self.dismissal:
            return found
        keys = survey.dismissed(self.name, self.dismissed_for)
        return [finding for finding in found if (finding.key in keys) == dismissed]


CHECKS: Registry[Check] = Registry("health")
VEHICLE = kit.vehicle_column("code")
WHEN = kit.Column("time", gettext_lazy("When"), "datetime")
DELETE = Remedy(
    "delete",
    gettext_lazy("Delete"),
    lambda found, actor: delete_record(found.record, actor),
    offered=lambda found: found.kind != "vehicles",
    confirm=gettext_lazy("Delete this record? It can be restored from the history."),
)


def register_check(check: Check, *, order: float) -> None:
    """Of two checks that find equal harm, the one of lower order is shown first."""
    CHECKS.add(check.name, check, order=order)


def record_column(record_id: Any) -> kit.Column:
    return kit.Column(
        "kind",
        gettext_lazy("Record"),
        value=lambda row: kind_label(row.kind),
        link=lambda row: reverse("record-history", args=[row.kind, record_id(row)]),
    )


def day_field(label: Any, initial: date | None) -> forms.Field:
    return forms.DateField(label=label, initial=initial, widget=kit.DateInput, validators=[check_year])
