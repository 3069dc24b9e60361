"""The checks of meter values, with their remedies."""

from functools import partial
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from fleet.features.health.checks import VEHICLE, WHEN, Check, Remedy, record_column, register_check
from fleet.features.health.selectors.dates import TableRules, register_table
from fleet.features.health.services.merges import ON_KEY_CLASH
from fleet.features.meters.health import findings, remedies
from fleet.features.meters.models import Reading, Review
from fleet.ui import kit


def _meter_column(name: str, label: Any, **options: Any) -> kit.Column:
    return kit.Column(name, label, "distance", meter=lambda row: row.meter, **options)


register_table(Reading, TableRules(is_frequent=True))
ON_KEY_CLASH.add(Reading._meta.label, remedies.merge_readings)


register_check(
    Check(
        "meter-changes",
        _("Proposed meter changes"),
        _(
            "The meter dropped or jumped and then ran on steadily. The distance on both sides is counted, but"
            " none across the step. Type what the old meter showed when it was taken out, if you know."
        ),
        findings.proposed_changes,
        [
            VEHICLE,
            WHEN,
            _meter_column("old_value", _("Last before")),
            _meter_column("new_value", _("First after")),
            kit.Column("points", _("Values after"), "integer", wide_only=True),
        ],
        [
            Remedy(
                "record",
                _("Record the change"),
                remedies.record_meter_change,
                field=lambda drop: kit.DistanceField(label=_("The old meter showed"), initial=drop.old_value),
            )
        ],
        dismissal=pgettext_lazy("of a meter", "No change"),
        rank=findings.rank_meter_changes,
    ),
    order=60,
)

register_check(
    Check(
        "suspects",
        _("Suspect meter values"),
        _(
            "They are not consistent with the vehicle's other values, so no figure uses them. An accepted"
            " value is used, and those that contradict it become suspect. A void one is kept, but not used."
        ),
        findings.suspect_points,
        [
            VEHICLE,
            record_column(lambda point: point.record_id),
            WHEN,
            _meter_column("value", _("Recorded")),
            _meter_column("expected", _("Expected"), missing=_("not known")),
        ],
        [
            Remedy(
                "correct",
                _("Correct"),
                remedies.correct_point,
                field=lambda _point: kit.DistanceField(label=_("True value")),
            ),
            Remedy(
                "accept",
                _("Accept"),
                partial(remedies.review_point, review=Review.ACCEPTED),
                confirm=_("Use this value? All that contradict it, however many, will be left out instead."),
                offered=remedies.can_review,
            ),
            Remedy(
                "void",
                _("Void"),
                partial(remedies.review_point, review=Review.VOID),
                offered=remedies.can_review,
                for_all=_("Void all of these"),
            ),
        ],
        rank=findings.rank_suspects,
    ),
    order=100,
)

register_check(
    Check(
        "held",
        _("Two values for one reading"),
        _("A second value came for the same vehicle, source and time. The figures use the first."),
        findings.conflicting_values,
        [
            VEHICLE,
            WHEN,
            kit.Column("source_name", _("Source"), optional=True, wide_only=True),
            _meter_column("stored", _("In use"), missing=_("deleted")),
            _meter_column("value", _("Conflicting value")),
        ],
        [
            Remedy(
                "keep",
                _("Keep the first"),
                remedies.dismiss_conflicting_value,
                for_all=_("Keep the first in all of these"),
            ),
            Remedy(
                "prefer",
                _("Use the conflicting value"),
                remedies.use_conflicting_value,
                for_all=_("Use all of these conflicting values"),
            ),
        ],
        rank=findings.rank_conflicting_values,
    ),
    order=110,
)
