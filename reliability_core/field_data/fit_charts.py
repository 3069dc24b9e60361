"""The pictures of a fitted life law."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from reliability_core.catalogue import LAW_LABELS, Axis, Chart, Series, percent
from reliability_core.field_data.estimate import Estimate
from reliability_core.field_data.fitting import Candidate, akaike_weights
from reliability_core.field_data.sample import Floats
from reliability_core.laws import Values
from reliability_core.text import Text

_TICKS = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999])


def paper_height(law: str, failed: Values) -> Values:
    """Where a share failed lies on the law's probability paper. The gamma law borrows Weibull's."""
    return special.ndtri(failed) if law in ("normal", "lognormal") else np.log(-np.log1p(-failed))


def paper_axis(law: str, floor: float, ceiling: float) -> Axis:
    ticks = [(paper_height(law, tick), percent(tick)) for tick in _TICKS]
    return Axis("Share failed", ticks=[tick for tick in ticks if floor <= tick[0] <= ceiling])


def probability_plot(
    estimate: Estimate, ages: Floats, failed: Floats, confidence: float = 0.9, age_label: str = Text("Age")
) -> Chart:
    """The points of `plot_positions` against the fitted law and its bounds."""
    name = estimate.law.name
    least, most = failed.min(initial=0.1) / 2, (1 + failed.max(initial=0.8)) / 2
    shares = special.expit(np.linspace(special.logit(least), special.logit(most), 60))
    grid = estimate.law.quantile(shares)
    lower, upper = estimate.bounds(lambda law: paper_height(name, law.failure_probability(grid)), confidence)
    floor, ceiling = paper_height(name, np.array([least / 3, 1 - (1 - most) / 10]))
    band = np.clip([lower, upper], floor, ceiling)
    return Chart(
        Text("{law} probability plot", law=LAW_LABELS[name]),
        Axis(age_label, log=name != "normal"),
        paper_axis(name, floor, ceiling),
        [
            Series(
                "band", Text("{confidence} bounds", confidence=percent(confidence)), grid, band[0], band[1]
            ),
            Series("line", "Fitted distribution", grid, paper_height(name, shares)),
            Series("points", "Records", ages, paper_height(name, failed)),
        ],
    )


def life_curves(estimate: Estimate, confidence: float = 0.9, age_label: str = Text("Age")) -> list[Chart]:
    law = estimate.law
    grid = np.linspace(0, law.life_at(0.02), 151)[1:]
    band = Series(
        "band",
        Text("{confidence} bounds", confidence=percent(confidence)),
        grid,
        *estimate.reliability_bounds(grid, confidence),
    )
    reliability = Series("line", "Reliability", grid, law.reliability(grid))
    return [
        Chart("Reliability", Axis(age_label), Axis("Share surviving"), [band, reliability]),
        Chart("Hazard", Axis(age_label), Axis("Hazard"), [Series("line", "Hazard", grid, law.hazard(grid))]),
    ]


def comparison_chart(candidates: Sequence[Candidate]) -> Chart:
    names = [
        LAW_LABELS[each.law] if each.fit else Text("{law} (no fit)", law=LAW_LABELS[each.law])
        for each in candidates
    ]
    bars = Series("bars", "Akaike weight", names, akaike_weights(candidates))
    return Chart(
        "Which distribution the records support",
        Axis("Distribution"),
        Axis("Share of support (Akaike weight)"),
        [bars],
    )
