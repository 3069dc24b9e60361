"""The cards, charts and table that show a component's life law."""

from collections.abc import Callable
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from fleet.features.parts.selectors.life import ComponentLife, Fitted, Generation, Pattern, rebuild_verdict
from fleet.platform.language import local_marks
from fleet.ui import kit
from fleet.ui.engine_text import translated
from fleet.ui.formats import format_number
from reliability_core import kaplan_meier
from reliability_core.catalogue import LAW_LABELS
from reliability_core.field_data.fit_charts import probability_plot
from reliability_core.field_data.fitting import LifeFit, akaike_weights
from reliability_core.field_data.life_fit import MOST_LIVES_TO_COMPARE
from reliability_core.field_data.positions import plot_positions
from reliability_core.field_data.survival_steps import survival_steps
from reliability_core.operations.arrays import Floats, Integers, known

MOST_POINTS = 300
PATTERN_TONES: dict[Pattern | None, str] = {
    Pattern.WEAR_OUT: "warn",
    Pattern.RANDOM: "info",
    Pattern.EARLY: "bad",
}


def life_units(life: ComponentLife) -> kit.Units:
    return kit.Units.of(life.selection.fleet).on(life.selection.meter)


def rounded(age: Any, life: ComponentLife, digits: int = 3) -> float | None:
    """An estimated age, to so many significant figures of the unit in which it is shown."""
    if age is None or known(age) is None or age < 0:  # a wide normal distribution reaches below 0
        return None
    per_unit = life_units(life).stored_per_shown
    return float(f"{age / per_unit:.{digits}g}") * per_unit


def cards(life: ComponentLife, fitted: Fitted) -> kit.Grid:
    fit, weibull = fitted.fit, life.fitted()
    shared: dict[str, Any] = {
        "confidence": life.confidence,
        "meter": life.selection.meter,
        "records": [(_("The lives used"), "#lives")],
    }

    def age(label: str, meaning: str, formula: str, name: str) -> kit.Figure:
        values = (getattr(fit, name), *life.intervals(fit)[name]) if fit else (None,) * 3
        value, lower, upper = (rounded(each, life, 4) for each in values)
        return kit.Figure(
            label,
            value,
            "distance",
            lower=lower,
            upper=upper,
            meaning=meaning,
            reason=translated(fitted.reason),
            formula=formula,
            working=_law_in_words(life, fit) if fit else "",
            **shared,
        )

    left_out = sum(map(len, (life.lives, life.misplaced, life.unobserved))) - life.failures - life.suspensions
    counts = {
        "suspensions": format_number(life.suspensions, 0),
        "left_out": format_number(left_out, 0),
    }
    return kit.Grid(
        [
            age(
                _("B10 life"),
                _("The age by which a tenth of these parts have failed."),
                _("the age at which the fitted distribution's reliability is 90 %"),
                "b10_life",
            ),
            age(
                _("Mean life"),
                _("How long one lasts on average, if it is run until it fails."),
                _("the mean of the fitted distribution"),
                "mean_life",
            ),
            kit.Figure(
                _("Weibull shape"),
                weibull.fit and weibull.fit.shape,
                lower=weibull.fit and weibull.fit.shape_lower,
                upper=weibull.fit and weibull.fit.shape_upper,
                digits=2,
                meaning=_("Above 1 a part wears out, near 1 it fails at random, and below 1 it fails early."),
                reason=translated(weibull.reason),
                formula=_("reliability = exp(−(age / scale) ^ shape), by maximum likelihood"),
                working=_law_in_words(life, weibull.fit) if weibull.fit else "",
                **shared,
            ),
            kit.Figure(
                _("Failures of known age"),
                life.failures,
                "integer",
                meaning=_(
                    "Suspensions (still running or removed without failing): %(suspensions)s. Left out: "
                    "%(left_out)s."
                )
                % counts,
                formula=_("replacements in a failure job, of parts whose age is known"),
                records=[(_("The lives used"), "#lives"), (_("Those left out"), "#left-out")],
            ),
        ]
    )


def _law_in_words(life: ComponentLife, fit: LifeFit) -> str:
    units = life_units(life)
    if fit.shape is not None:
        values = {"shape": format_number(fit.shape), "scale": kit.format_value(fit.scale, "distance", units)}
        parameters = _("shape %(shape)s, scale %(scale)s") % values
    else:
        values = {
            name: kit.format_value(getattr(fit.law, name), "distance", units) for name in ("mean", "std")
        }
        parameters = _("mean %(mean)s, standard deviation %(std)s") % values
    return f"{translated(LAW_LABELS[fit.law.name])}: {parameters}"


def _thinned(count: int) -> Integers:
    """Evenly, but with the first few all kept: they stand far apart on a probability plot."""
    spaced = np.linspace(0, count - 1, min(count, MOST_POINTS)).round().astype(np.int64)
    return np.union1d(np.arange(min(count, 20)), spaced)


def _log_ticks(life: ComponentLife, ages: Floats) -> dict[float, str]:
    """Round ages written out in full, where Plotly would put lone digits between the powers of ten."""
    per_unit = life_units(life).stored_per_shown
    least, most = np.log10(np.array([ages[ages > 0].min(), ages[np.isfinite(ages)].max()]) / per_unit)
    steps = (1,) if most - least > 2 else (1, 2, 5) if most - least > 0.7 else (1, 1.5, 2, 3, 4, 6, 8)
    ticks = [step * 10.0**power for power in range(int(least) - 1, int(most) + 2) for step in steps]
    return {tick * per_unit: format_number(tick) for tick in ticks}


def probability_chart(life: ComponentLife, fit: LifeFit) -> kit.Chart:
    ages, failed = plot_positions(life.sample, fit.law)
    shown = _thinned(len(ages))
    plot = probability_plot(fit.estimate, ages[shown], failed[shown], life.confidence)
    band, line, points = plot.series
    return kit.Chart(
        "probability",
        _("%(law)s probability plot") % {"law": translated(LAW_LABELS[fit.law.name])},
        [
            kit.Line(_("Fitted distribution"), line.x, line.y, lower=band.y, upper=band.y_upper),
            kit.Points(
                _("Failures"),
                points.x,
                points.y,
                size=5,
                labels=[local_marks(f"{share:.1%}") for share in failed[shown]],
            ),
        ],
        x=kit.Axis(
            _("Age"),
            "distance",
            log=plot.x.log,
            ticks=_log_ticks(life, np.r_[line.x, points.x]) if plot.x.log else None,
        ),
        y=kit.Axis(_("Share failed"), ticks={at: translated(text) for at, text in plot.y.ticks}),
        note=_(
            "The closer the failures lie to the line, the better the distribution fits. The shaded area is "
            "the 90 % confidence interval."
        ),
        height=340,
        meter=life.selection.meter,
    )


def survival_chart(life: ComponentLife, fit: LifeFit | None) -> kit.Chart:
    steps = survival_steps(kaplan_meier(**life.ages), life.sample, fit.law if fit else None, life.confidence)
    shown = _thinned(len(steps.ages))
    ages, share, lower, upper = (
        each[shown] for each in (steps.ages, steps.reliability, steps.lower, steps.upper)
    )
    series: list[Any] = []
    if fit:
        grid = np.linspace(0, 1.1 * ages[-1], 100)
        series.append(kit.Line(_("Fitted distribution"), grid, fit.law.reliability(grid)))
    series.append(kit.Steps(_("Kaplan-Meier"), ages, share, lower=lower, upper=upper, colour="series-2"))
    note = _(
        "The Kaplan-Meier steps come from the records alone, with no distribution assumed, and have a 90 % "
        "confidence interval."
    )
    if steps.start_from_law and life.late_entries:
        note = _(
            "No part was observed from new, so the Kaplan-Meier steps start on the fitted distribution. "
            "They have a 90 % confidence interval."
        )
    return kit.Chart(
        "survival",
        _("Share still working"),
        series,
        x=kit.Axis(_("Age"), "distance", from_zero=True),
        y=kit.Axis(_("Reliability"), "share", from_zero=True),
        note=note,
        height=340,
        meter=life.selection.meter,
    )


def laws_table(life: ComponentLife, url_of: Callable[[str], str]) -> kit.Table | None:
    candidates = life.laws_compared()
    if not any(each.fit for each in candidates):
        return None
    support = akaike_weights(candidates)
    rows = [
        {
            "law": each.law,
            "support": share if each.fit else None,
            "aic": each.fit and each.fit.aic,
            "b10": each.fit and rounded(each.fit.b10_life, life, 4),
            "mean": each.fit and rounded(each.fit.mean_life, life, 4),
            "refusal": each.refusal and translated(each.refusal),
        }
        for each, share in zip(candidates, support, strict=True)
    ]
    note = _("Support is the Akaike weight: how the records' evidence divides among these distributions.")
    if life.sample.size > MOST_LIVES_TO_COMPARE:
        note += " " + _("They are compared on an even sample of the lives.")
    return kit.Table(
        "laws",
        _("The distributions compared"),
        [
            kit.Column(
                "law",
                _("Distribution"),
                value=lambda row: translated(LAW_LABELS[row["law"]]),
                link=lambda row: url_of(row["law"]),
            ),
            kit.Column("support", _("Support"), "share", digits=0),
            kit.Column("aic", _("AIC"), "number", digits=1, wide_only=True),
            kit.Column("b10", _("B10 life"), "distance"),
            kit.Column("mean", _("Mean life"), "distance"),
            kit.Column("refusal", _("Why there is no fit"), optional=True),
        ],
        rows,
        note=note,
        meter=life.selection.meter,
    )


def rebuilds_table(life: ComponentLife) -> kit.Table | None:
    if not life.generations:
        return None

    def bounds(each: Generation) -> str:
        ends = [rounded(end, life) for end in (each.mean_life_lower, each.mean_life_upper)]
        texts = (kit.format_value(end, "distance", life_units(life), with_unit=False) for end in ends)
        return "" if each.mean_life is None else " – ".join(texts)

    return kit.Table(
        "rebuilds",
        _("First lives and rebuilt ones"),
        [
            kit.Column("rebuilt", _("Life"), value=lambda each: _("Rebuilt") if each.rebuilt else _("First")),
            kit.Column("failures", _("Failures"), "integer"),
            kit.Column("suspensions", _("Suspensions"), "integer", wide_only=True),
            kit.Column(
                "mean_life", _("Mean life"), "distance", value=lambda each: rounded(each.mean_life, life)
            ),
            kit.Column(
                "bounds",
                _("%(level)d %% confidence interval") % {"level": round(100 * life.confidence)},
                "number",
                value=bounds,
                missing="",
            ),
        ],
        life.generations,
        note=" ".join([rebuild_verdict(*life.generations), _("Each has a Weibull distribution of its own.")]),
        meter=life.selection.meter,
    )
