"""The verdict, cards and curve of a component's best age for replacement."""

import math
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from fleet.features.parts.selectors.life import ComponentLife
from fleet.features.parts.selectors.replacement import VERDICT_SENTENCES, Advice
from fleet.features.parts.views.life import life_units, rounded
from fleet.ui import kit
from fleet.ui.formats import format_number
from reliability_core.field_data.fitting import LifeFit

_STRETCH_WITHOUT_A_LAW = {"km": 10_000, "hours": 250, "days": 90}
_CURVE_POINTS = 150


def usual_stretch(life: ComponentLife, fit: LifeFit | None) -> float:
    """A round distance of at most a fifth of a life."""
    per_unit = life_units(life).stored_per_shown
    if fit is None:
        return _STRETCH_WITHOUT_A_LAW[life.selection.meter] * per_unit
    usual = min(fit.mean_life, life.sample.oldest)  # parts may be replaced long before they would fail
    return float(10 ** math.floor(math.log10(max(usual / per_unit / 5, 1))) * per_unit)


def verdict(life: ComponentLife, advice: Advice) -> kit.Notice:
    best = advice.best
    if best is None or best.good_ages is None:
        return kit.Notice(VERDICT_SENTENCES[advice.verdict])
    units = life_units(life)
    age, first, last = (
        kit.format_value(rounded(each, life), "distance", units) for each in (best.best_age, *best.good_ages)
    )
    saving = kit.format_value(best.saving, "share", units)
    words = _(
        "Replace it at about %(age)s. That costs %(saving)s less than running to failure, and any age from "
        "%(first)s to %(last)s is nearly as good."
    )
    return kit.Notice(words % {"age": age, "saving": saving, "first": first, "last": last}, "good")


def _cost_unit(units: kit.Units) -> str:
    return f"{units.currency} {units.label('rate')}".strip()


def cards(life: ComponentLife, advice: Advice) -> kit.Grid | None:
    best, curve, fit = advice.best, advice.curve, advice.fit
    if not (curve and fit):
        return None
    units = life_units(life)
    shared: dict[str, Any] = {"meter": life.selection.meter, "reason": VERDICT_SENTENCES[advice.verdict]}
    planned, failure = (
        kit.format_value(cost, "money", units) for cost in (advice.planned_cost, advice.failure_cost)
    )
    to_failure = kit.Figure(
        _("Cost if run to failure"),
        1000 * curve.run_to_failure_rate,
        "rate",
        unit=_cost_unit(units),
        meaning=_("For each part, in the long run."),
        formula=_("1,000 × cost of a failure / mean life"),
        working=f"{format_number(1000)} × {failure} / {kit.format_value(fit.mean_life, 'distance', units)}",
        **shared,
    )
    if best is None:
        return kit.Grid([to_failure])
    lower, upper = advice.best_age_interval()
    failing = kit.format_value(best.failing_first, "share", units, digits=0)
    return kit.Grid(
        [
            kit.Figure(
                _("Best age to replace"),
                rounded(best.best_age, life),
                "distance",
                lower=rounded(lower, life),
                upper=rounded(upper, life),
                confidence=life.confidence,
                meaning=_("About %(share)s of parts will still fail before it.") % {"share": failing},
                formula=_(
                    "the age at which the cost curve is lowest; its confidence interval follows from the "
                    "uncertainty of the fitted distribution"
                ),
                **shared,
            ),
            kit.Figure(
                _("Cost at that age"),
                best.best_rate and 1000 * best.best_rate,
                "rate",
                unit=_cost_unit(units),
                meaning=_("Planned replacements and the failures that come first."),
                formula=_("1,000 × the mean cost of a replacement, planned or not / the mean age at removal"),
                working=_("planned %(planned)s, failure %(failure)s")
                % {"planned": planned, "failure": failure},
                **shared,
            ),
            to_failure,
            kit.Figure(
                _("Saving"),
                best.saving,
                "share",
                meaning=_("Against running every part until it fails."),
                formula=_("1 − cost at the best age / cost if run to failure"),
                **shared,
            ),
        ]
    )


def cost_chart(life: ComponentLife, advice: Advice) -> kit.Chart:
    units = life_units(life)
    curve, series, references, heights = advice.curve, [], [], None
    if curve:
        level = curve.run_to_failure_rate
        mean_life = (advice.failure_cost or 0) / level
        ages = np.linspace(0, max(2 * mean_life, 1.5 * (curve.best_age or 0)), _CURVE_POINTS)[1:]
        rates = np.interp(ages, curve.ages, curve.cost_rates)
        series = [kit.Line(_("Replaced at this age"), ages, 1000 * rates)]
        references = [kit.Reference(_("Run to failure"), y=1000 * level)]
        heights = (0, 2000 * max(level, rates.min()))
    if advice.best:
        references.append(kit.Reference(_("Best age"), x=advice.best.best_age, colour="good"))
    return kit.Chart(
        "cost",
        _("Cost by the age of replacement"),
        series,
        x=kit.Axis(_("Age at planned replacement"), "distance", from_zero=True),
        y=kit.Axis(_("Cost"), "rate", unit=_cost_unit(units), range=heights),
        references=references,
        note=_("Replacing early wastes life, and replacing late brings failures."),
        empty=VERDICT_SENTENCES[advice.verdict],
        height=340,
        meter=life.selection.meter,
    )
