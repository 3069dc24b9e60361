"""How often to look for a crack."""

import math
from typing import Annotated

import numpy as np
from scipy import special

from reliability_core.catalogue import (
    Alternatives,
    Axis,
    Chart,
    Example,
    Field,
    Given,
    Input,
    InputError,
    Marker,
    NonNegative,
    OpenProbabilities,
    Output,
    Positive,
    PositiveCount,
    Positives,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.cracks import paris
from reliability_core.cracks.geometry import CrackedPart, Geometry, Width
from reliability_core.laws import Normal
from reliability_core.text import Plural, Text, sentences

DETECTION = Alternatives(
    "detection_from",
    "Size at which a crack is found",
    {"law": "Known mean and deviation", "trials": "From detection trials"},
)
KNOWN, TRIALS = DETECTION.is_("law"), DETECTION.is_("trials")
MOST_MARKERS = 6


class CrackInspectionInterval(Result):
    inspectable: Annotated[bool, Output("A crack can be found in time")]
    interval_cycles: Annotated[float, Output("Inspection interval", "cycles")]
    interval_km: Annotated[float | None, Output("Inspection interval", "km")] = None
    life_cycles: Annotated[float, Output("Life from the detectable crack", "cycles")]
    detectable_crack_mm: Annotated[float, Output("Detectable crack", "mm")]
    critical_crack_mm: Annotated[float, Output("Critical crack", "mm")]
    critical_is_lower_bound: Annotated[bool, Output("The critical crack is only a lower bound")]
    detection_mean_mm: Annotated[float, Output("Mean size at detection", "mm")]
    detection_std_mm: Annotated[float, Output("Its standard deviation", "mm")]
    paris_exponent: Annotated[float, Output("Paris exponent")]
    growth: paris.Growth


def _detection_law(sizes_mm: np.ndarray, shares: np.ndarray) -> Normal:
    if not shares[0] < 0.5 <= shares[-1]:
        raise InputError("trial_probabilities", "The first must be below 0.5 and the last at least 0.5.")
    mean_mm = float(np.interp(math.log(0.5), np.log(shares), sizes_mm))
    return Normal(mean_mm, (sizes_mm[0] - mean_mm) / special.ndtri(shares[0]))


def _words(given: Given, result: CrackInspectionInterval) -> str:
    share, size = percent(given.detection_probability), number(result.detectable_crack_mm, 3)
    critical = number(result.critical_crack_mm, 3)
    if not result.inspectable:
        return Text(
            "The technique finds {share} of cracks of {size} mm, but the limit is {critical} mm. A finer "
            "technique or a lower stress is needed.",
            share=share,
            size=size,
            critical=critical,
        )
    cycles = number(result.interval_cycles, 3)
    return sentences(
        Plural("Inspect every {count} cycles.", count=cycles)
        if result.interval_km is None
        else Plural(
            "Inspect every {count} cycles ({interval_km} km).",
            count=cycles,
            interval_km=number(result.interval_km, 3),
        ),
        Plural(
            "The technique finds {share} of cracks of {size} mm, which grow to {critical} mm in {count} "
            "cycles.",
            share=share,
            size=size,
            critical=critical,
            count=number(result.life_cycles, 3),
        ),
    )


def _charts(given: Given, result: CrackInspectionInterval) -> list[Chart]:
    shown = range(1, given.inspections + 1) if given.inspections <= MOST_MARKERS else [1]
    # A crack becomes detectable at any moment between two inspections; the chart takes the middle.
    visits = [
        Marker("x", (visit - 0.5) * result.interval_cycles, Text("Inspection {visit}", visit=visit))
        for visit in shown
    ]
    charts = [result.growth.chart(Text("Detectable crack"), visits if result.inspectable else [])]
    if result.detection_std_mm:
        law = Normal(result.detection_mean_mm, result.detection_std_mm)
        grid = np.linspace(0, max(law.life_at(0.001), result.detectable_crack_mm), 161)
        series = [Series("line", "Normal distribution", grid, law.failure_probability(grid))]
        if given.trial_sizes_mm is not None:
            series.append(Series("points", "Trials", given.trial_sizes_mm, given.trial_probabilities))
        marker = Marker("x", result.detectable_crack_mm, "Detectable crack")
        charts.append(
            Chart("Probability of detection", Axis("Crack size, mm"), Axis("Share found"), series, [marker])
        )
    return charts


_ARM = {
    "geometry": "edge_half_plane",
    "stress_max_mpa": 160,
    "k_critical_mpa_sqrt_m": 52,
    "k_threshold_mpa_sqrt_m": 5,
}


@method(
    title="Crack inspection interval",
    question="How often must a part be inspected to catch a crack in time?",
    examples=[
        Example(
            "A steering arm under magnetic particle inspection",
            {
                **_ARM,
                "detection_mean_mm": 0.8,
                "detection_std_mm": 0.25,
                "inspections": 3,
                "cycles_per_km": 1.2,
            },
        ),
        Example(
            "The same arm, with trials of an ultrasound probe",
            {
                **_ARM,
                "trial_sizes_mm": [0.5, 1, 1.5, 2, 2.5],
                "trial_probabilities": [0.03, 0.16, 0.44, 0.76, 0.95],
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def crack_inspection_interval(
    *,
    geometry: Geometry = "infinite_plate",
    width_mm: Width,
    stress_max_mpa: paris.StressMax,
    k_critical_mpa_sqrt_m: paris.Toughness,
    k_threshold_mpa_sqrt_m: paris.Threshold = None,
    paris_exponent: paris.Exponent = None,
    paris_c: paris.Constant = None,
    stress_ratio: paris.StressRatio = 0.0,
    rate_threshold_m_per_cycle: paris.ThresholdRate = 1e-9,
    rate_critical_m_per_cycle: paris.CriticalRate = 1e-5,
    detection_mean_mm: Annotated[
        Positive,
        Input(
            "Mean size at detection",
            "mm",
            "Half of such cracks are found; not the technique's best case.",
            when=KNOWN,
        ),
    ],
    detection_std_mm: Annotated[NonNegative, Input("Its standard deviation", "mm", when=KNOWN)],
    trial_sizes_mm: Annotated[
        Positives,
        Field(min_length=2),
        Input("Crack size", "mm", "In rising order.", table="Trials", rising=True, when=TRIALS),
    ],
    trial_probabilities: Annotated[
        OpenProbabilities,
        Field(min_length=2),
        Input(
            "Share found",
            help="Rising from below 0.5 to at least 0.5.",
            table="Trials",
            rising=True,
            when=TRIALS,
        ),
    ],
    detection_probability: Annotated[
        float, Field(ge=0.5, lt=1), Input("Detection probability", help="Required of one inspection.")
    ] = 0.99,
    inspections: Annotated[
        PositiveCount, Input("Inspections", help="Chances to find the crack before it is critical.")
    ] = 2,
    cycles_per_km: Annotated[
        Positive | None, Input("Load cycles", "per km", "Gives the interval as a distance.")
    ] = None,
) -> CrackInspectionInterval:
    """Divide the life of a just-detectable crack among several inspections.

    The size at which a crack is found is normal. From trials, its mean is where ln(share found) interpolates
    to ln 0.5, and its deviation follows from the first trial.

        detectable_crack_mm = mean + Phi_inv(detection_probability) std
        interval_cycles     = Paris life from that crack / inspections

    Units: MPa, mm and MPa sqrt(m); growth rates in metres per cycle.

    Source: Grabar 1999, section 8.4, problems 8.3 and 8.5.

    >>> steel = {"k_threshold_mpa_sqrt_m": 5, "k_critical_mpa_sqrt_m": 50}
    >>> probe = {"detection_mean_mm": 2, "detection_std_mm": 0}
    >>> round(crack_inspection_interval(stress_max_mpa=100, **steel, **probe).interval_cycles, -3)
    154000.0
    """
    law = paris.paris_law(
        toughness=k_critical_mpa_sqrt_m,
        threshold=k_threshold_mpa_sqrt_m,
        threshold_rate=rate_threshold_m_per_cycle,
        critical_rate=rate_critical_m_per_cycle,
        exponent=paris_exponent,
        constant=paris_c,
        stress_ratio=stress_ratio,
    )
    part = CrackedPart(geometry, width_mm, stress_max_mpa)
    if trial_sizes_mm is None:
        detection, field = Normal(detection_mean_mm, detection_std_mm), "detection_mean_mm"
    else:
        detection, field = _detection_law(trial_sizes_mm, trial_probabilities), "trial_sizes_mm"
    detectable_mm = detection.quantile(detection_probability)
    part.check_crack(detectable_mm, field, is_detectable=True)
    growth = paris.Growth(part, law, detectable_mm, *part.critical_crack(k_critical_mpa_sqrt_m))
    life_cycles = growth.life_cycles
    return CrackInspectionInterval(
        detection_mean_mm=detection.mean,
        detection_std_mm=detection.std,
        detectable_crack_mm=detectable_mm,
        paris_exponent=law.exponent,
        critical_crack_mm=growth.critical_mm,
        critical_is_lower_bound=growth.critical_is_lower_bound,
        life_cycles=life_cycles,
        interval_cycles=life_cycles / inspections,
        inspectable=not growth.already_critical,
        interval_km=None if cycles_per_km is None else life_cycles / inspections / cycles_per_km,
        growth=growth,
        caveats=tuple(growth.caveats(k_threshold_mpa_sqrt_m)),
    )
