"""A signal's state in words: the same on its page, in its alert and in the defect made from it."""

from datetime import date
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.prognostics.selectors.health import Health
from fleet.features.prognostics.stored import State
from fleet.ui.formats import format_number, format_value
from fleet.ui.units import Units

STATE_STYLES = {
    State.BEYOND_LIMIT: (gettext_lazy("Beyond its limit"), "bad"),
    State.DRIFTING: (gettext_lazy("Drifting"), "warn"),
    State.NORMAL: (gettext_lazy("Normal"), "good"),
}


def facts_of(health: Health) -> dict[str, Any]:
    """As JSON."""
    return {
        "signal": health.signal.name,
        "signal_id": health.signal.pk,
        "unit": health.signal.unit,
        "state": health.state.name.lower(),
        "measured": health.value,
        "departure": health.departure and float(f"{health.departure:.2g}"),
        "since_on": health.since and str(health.since),
        "limit_on": health.limit_on and str(health.limit_on),
    }


def describe(facts: dict[str, Any], units: Units) -> str:
    def amount(value: float) -> str:
        return f"{format_number(value)} {facts['unit']}".strip()

    days = {name: facts[name] and date.fromisoformat(facts[name]) for name in ("since_on", "limit_on")}
    texts = facts | {name: format_value(day, "date", units) for name, day in days.items()}
    sentences, departure = [], facts["departure"]
    if facts["state"] == "beyond_limit":
        texts["measured"] = amount(facts["measured"])
        sentences.append(
            _("%(signal)s has been beyond its limit since %(limit_on)s, and reads %(measured)s.")
        )
    if facts["since_on"]:
        texts["departure"] = amount(abs(departure))
        sentences.append(
            _("%(signal)s has drifted since %(since_on)s, and is %(departure)s above what is expected.")
            if departure > 0
            else _("%(signal)s has drifted since %(since_on)s, and is %(departure)s below what is expected.")
        )
    if facts["state"] == "drifting" and facts["limit_on"]:
        sentences.append(_("At this pace it reaches its limit about %(limit_on)s."))
    return (
        " ".join(sentences or [_("%(signal)s is within its limits, and shows no clear drift now.")]) % texts
    )
