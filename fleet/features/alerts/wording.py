"""What an alert is about, why it was raised and where the evidence is, in the fleet's units."""

from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.alerts.models import Alert
from fleet.features.prognostics.wording import describe
from fleet.platform.language import retold
from fleet.ui.formats import Kind, format_number, format_value
from fleet.ui.units import Units

Facts = dict[str, Any]

_KINDS: dict[str, Kind] = {
    "value": "share",
    "target": "share",
    "failures": "integer",
    "system_failures": "integer",
    "reports": "integer",
    "measured": "number",
    "limit": "number",
    "remaining": "distance",
    "past": "distance",
}


def subject(alert: Alert) -> str:
    return alert.vehicle.code if alert.vehicle else alert.facts["depot"] or _("Whole fleet")


def title(alert: Alert) -> str:
    return f"{subject(alert)}: {alert.get_kind_display()}"


def reason(alert: Alert, units: Units) -> str:
    if alert.kind == Alert.Kind.SIGNAL:
        return describe(alert.facts, units)
    facts = dict(alert.facts)
    caveats = facts.pop("caveats", [])
    units = units.on(facts.get("meter") or "km")
    texts = {name: _text(name, value, units) for name, value in facts.items()}
    return " ".join([_SENTENCES[alert.kind](facts) % texts, *map(retold, caveats)])


def evidence_path(alert: Alert) -> str:
    facts, vehicle = alert.facts, alert.vehicle
    if vehicle is None:
        query = {name: facts[name] for name in ("from", "to", "depot", "meter", "clock") if facts.get(name)}
        if alert.kind == Alert.Kind.READINESS:
            return reverse("overview", query=query)
        return reverse("record-list", args=["failures"], query=query | {"show": "counted"})
    match alert.kind:
        case Alert.Kind.OVERDUE_SERVICE:
            return reverse("vehicle-detail", args=[vehicle.pk], fragment="due")
        case Alert.Kind.SIGNAL:
            return reverse("signal-drift", args=[vehicle.pk], query={"signal": facts["signal_id"]})
        case Alert.Kind.FAULT_CODE:
            return reverse("fault-code-list", query={"vehicle": vehicle.code})
        case Alert.Kind.SEVERE_DEFECT:
            return reverse("defect-detail", args=[facts["defect"]])
        case Alert.Kind.SILENT_TRACKER:
            since = datetime.fromisoformat(facts["heard_at"]).date() - timedelta(days=7)
            return reverse("record-list", args=["readings"], query={"vehicle": vehicle.code, "from": since})
        case Alert.Kind.REPEAT_REPAIR:  # the earlier job may have begun well before it ended
            query = {
                "from": date.fromisoformat(facts["earlier_on"]) - timedelta(60),
                "to": facts["failed_on"],
            }
            return reverse("vehicle-detail", args=[vehicle.pk], query=query, fragment="jobs")
    return reverse("vehicle-detail", args=[vehicle.pk], fragment="wear")


def _text(name: str, value: Any, units: Units) -> str:
    if value is None:
        return ""
    if name == "expected":
        return format_number(value, 1 if value < 10 else 0)
    if name in ("from", "to") or name.endswith("_on"):
        return format_value(date.fromisoformat(value), "date", units)
    if name.endswith("_at"):  # it was written in the fleet's zone
        return format_value(datetime.fromisoformat(value).replace(tzinfo=None), "datetime", units)
    if name == "unit":
        return f" {value}".rstrip()
    return format_value(value, _KINDS.get(name, "text"), units)


def _readiness(facts: Facts) -> str:
    if facts["figure"] == "alpha_t":
        return _("Technical readiness was %(value)s from %(from)s to %(to)s. The target is %(target)s.")
    return _("Release to the line was %(value)s from %(from)s to %(to)s. The target is %(target)s.")


def _failure_flow(facts: Facts) -> str:
    sentence = _(
        "%(failures)s failures from %(from)s to %(to)s, where the rate of the year before would give "
        "%(expected)s. Chance is unlikely to explain that."
    )
    if facts["system"]:
        sentence += " " + _("The largest rise is in %(system)s, with %(system_failures)s.")
    return sentence


def _residual_life(facts: Facts) -> str:
    measured = _("%(part)s measured %(measured)s%(unit)s on %(measured_on)s.") + " "
    if facts["at_limit"]:
        return measured + _("That is at or past its limit of %(limit)s%(unit)s.")
    if not facts["remaining"] or not facts["due_on"]:
        return measured + _("It is forecast to have reached its limit of %(limit)s%(unit)s by now.")
    forecast = _("It is forecast to reach its limit of %(limit)s%(unit)s in %(remaining)s, about %(due_on)s.")
    if facts["check_is_planned"]:
        return measured + forecast + " " + _("The next service is due on %(check_on)s.")
    return measured + forecast + " " + _("Its next service is overdue, or has no date.")


def _overdue_service(facts: Facts) -> str:
    sentence = _("%(service)s fell due on %(due_on)s.") if facts["due_on"] else _("%(service)s is overdue.")
    return f"{sentence} {_('It is %(past)s past its due point.')}" if facts["past"] else sentence


def _repeat_repair(facts: Facts) -> str:
    return _("%(part)s failed on %(failed_on)s, after work on it on %(earlier_on)s.")


def _fault_code(facts: Facts) -> str:
    sentence = _("%(code)s was last reported on %(seen_on)s. Reports so far: %(reports)s.")
    return sentence.replace("%(code)s", "%(code)s (%(description)s)") if facts["description"] else sentence


def _silent_tracker(facts: Facts) -> str:
    return _("No reading has come from its tracker or feed since %(heard_at)s.")


def _severe_defect(facts: Facts) -> str:
    return _("“%(description)s” was reported on %(reported_on)s. Do not release it until someone decides.")


_SENTENCES: dict[str, Callable[[Facts], str]] = {
    Alert.Kind.READINESS: _readiness,
    Alert.Kind.FAILURE_FLOW: _failure_flow,
    Alert.Kind.RESIDUAL_LIFE: _residual_life,
    Alert.Kind.OVERDUE_SERVICE: _overdue_service,
    Alert.Kind.REPEAT_REPAIR: _repeat_repair,
    Alert.Kind.FAULT_CODE: _fault_code,
    Alert.Kind.SILENT_TRACKER: _silent_tracker,
    Alert.Kind.SEVERE_DEFECT: _severe_defect,
}
