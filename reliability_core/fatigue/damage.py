"""How fast a duty uses up fatigue life."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from scipy import special

from reliability_core.catalogue import (
    Alternatives,
    Axis,
    Caveat,
    Chart,
    Example,
    Field,
    FloatArray,
    Given,
    Input,
    InputError,
    Marker,
    NonNegative,
    NonNegatives,
    Output,
    Positive,
    Probability,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.catalogue.rounding import at_most
from reliability_core.fatigue.common import (
    DEFAULT_SENSITIVITY,
    SENSITIVITY_HELP,
    SLOPE_HELP,
    PartLimit,
    SnCurve,
    low_cycle_caveats,
    stress_histogram,
)
from reliability_core.fatigue.summation import Blocks, Duty, normal_duty
from reliability_core.laws import Normal
from reliability_core.text import Text, sentences

CURVE = Alternatives(
    "curve",
    "S-N curve",
    {"slope": "Semi-logarithmic, with a slope", "exponent": "Power law, with an exponent"},
)
SPECTRUM = Alternatives(
    "spectrum", "Load spectrum", {"blocks": "Blocks of cycles", "normal": "Normal distribution of amplitudes"}
)
BLOCKS, NORMAL = SPECTRUM.is_("blocks"), SPECTRUM.is_("normal")
PERIODS = "units of time"


class FatigueDamage(Result):
    median_life: Annotated[float | None, Output("Median life", PERIODS)] = None
    residual_life: Annotated[float | None, Output("Residual life", PERIODS)] = None
    unlimited_life: Annotated[bool, Output("Life is unlimited")]
    life_used: Annotated[float, Output("Share of life used")]
    damage_per_time: Annotated[float, Output("Damage", "per unit of time")]
    critical_damage: Annotated[float, Output("Damage sum at fracture")]
    equivalent_stress_mpa: Annotated[float | None, Output("Equivalent stress", "MPa")] = None
    counted_cycles: Annotated[float, Output("Damaging cycles", "per unit of time")]
    counted_share: Annotated[float, Output("Their share of all cycles")]
    curve: SnCurve
    duty: Duty


def _words(given: Given, result: FatigueDamage) -> str:
    threshold, ratio = (
        number(given.threshold_ratio * given.endurance_limit_mpa),
        number(given.threshold_ratio),
    )
    if result.median_life is None:
        return Text(
            "No cycle reaches the threshold of {threshold} MPa ({ratio} of the endurance limit), so life "
            "is unlimited.",
            threshold=threshold,
            ratio=ratio,
        )
    words = [
        Text(
            "A median part lasts {median_life} of the units of time that the spectrum describes. "
            "{counted_share} of the cycles reach the threshold of {threshold} MPa ({ratio} of the "
            "endurance limit); life is sensitive to that choice.",
            median_life=number(result.median_life),
            counted_share=percent(result.counted_share),
            threshold=threshold,
            ratio=ratio,
        )
    ]
    if given.elapsed_time:
        words.append(
            Text("So far {life_used} % of that life is used.", life_used=number(100 * result.life_used, 3))
        )
    return sentences(*words)


def _charts(given: Given, result: FatigueDamage) -> list[Chart]:
    curve, duty = result.curve, result.duty
    threshold_mpa = given.threshold_ratio * curve.limit_mpa
    stresses, counts = duty.stresses_mpa, duty.counts
    if given.amplitude_mean_mpa is not None and duty.counted_share:
        law = Normal(given.amplitude_mean_mpa, given.amplitude_std_mpa)
        top = min(max(law.mean, threshold_mpa) + 5 * law.std, given.amplitude_max_mpa or math.inf)
        edges = np.linspace(max(threshold_mpa, law.mean - 5 * law.std), top, 21)
        stresses, counts = (edges[1:] + edges[:-1]) / 2, -np.diff(law.reliability(edges)) * duty.total_cycles
    lowest = max(threshold_mpa, 0.2 * curve.limit_mpa)
    grid = np.linspace(lowest, 1.1 * np.max(stresses, initial=1.5 * curve.limit_mpa), 80)
    series = [Series("line", "S-N curve", np.exp(curve.log_cycles(grid)), grid)]
    markers = [Marker("y", curve.limit_mpa, "Endurance limit")]
    if given.threshold_ratio != 1:
        markers.append(Marker("y", threshold_mpa, "Threshold"))
    shares = []
    if result.median_life is not None:
        falling = np.argsort(-stresses)
        reached = np.cumsum(counts[falling]) * result.median_life
        series.append(
            Series("points", "Cycles at or above the stress in one life", reached, stresses[falling])
        )
        damage = special.softmax(np.log(counts) - curve.log_cycles(stresses))
        bars = stress_histogram(Text("Share of damage"), stresses, damage)
        shares = [
            Chart("Where the damage is done", Axis("Reduced amplitude, MPa"), Axis("Share of damage"), [bars])
        ]
    return [
        Chart(
            "The duty against the S-N curve",
            Axis("Cycles", log=True),
            Axis("Reduced amplitude, MPa"),
            series,
            markers,
        ),
        *shares,
    ]


@method(
    title="Fatigue damage",
    question="How fast does this duty use up fatigue life, and how long does a median part last?",
    examples=[
        Example(
            "A tipper's axle housing, per 1000 km",
            {
                "endurance_limit_mpa": 105,
                "knee_cycles": 2000000,
                "exponent": 5,
                "amplitudes_mpa": [30, 55, 80, 105, 130],
                "counts": [60000, 9000, 1800, 260, 25],
                "means_mpa": [45, 45, 50, 60, 60],
                "elapsed_time": 180,
            },
        ),
        Example(
            "A compressor bracket, per year",
            {
                "endurance_limit_mpa": 90,
                "knee_cycles": 2000000,
                "slope_mpa": 45,
                "amplitude_mean_mpa": 48,
                "amplitude_std_mpa": 12,
                "amplitude_max_mpa": 100,
                "cycles_per_time": 4000000,
                "threshold_ratio": 0.6,
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def fatigue_damage(
    *,
    endurance_limit_mpa: PartLimit,
    knee_cycles: Annotated[Positive, Input("Knee of the S-N curve", "cycles", "Often about 2,000,000.")],
    slope_mpa: Annotated[Positive, Input("Slope", "MPa", SLOPE_HELP, when=CURVE.is_("slope"))],
    exponent: Annotated[
        Positive, Input("Exponent", help="Of the part, not the specimen.", when=CURVE.is_("exponent"))
    ],
    amplitudes_mpa: Annotated[NonNegatives, Input("Amplitude", "MPa", table="Blocks", when=BLOCKS)],
    counts: Annotated[
        NonNegatives,
        Input(
            "Cycles",
            "per unit of time",
            "Choose the unit: a year, a shift, 1000 km.",
            table="Blocks",
            when=BLOCKS,
        ),
    ],
    means_mpa: Annotated[
        FloatArray | None,
        Input("Mean", "MPa", "Zero if left out; a negative one counts as zero.", table="Blocks", when=BLOCKS),
    ] = None,
    amplitude_mean_mpa: Annotated[Positive, Input("Mean reduced amplitude", "MPa", when=NORMAL)],
    amplitude_std_mpa: Annotated[Positive, Input("Deviation of the amplitude", "MPa", when=NORMAL)],
    amplitude_max_mpa: Annotated[
        Positive | None, Input("Largest amplitude", "MPa", "Leave empty for no bound.", when=NORMAL)
    ] = None,
    cycles_per_time: Annotated[
        Positive | None,
        Input(
            "All cycles",
            "per unit of time",
            "With blocks it is optional, and rescales their counts.",
            required_when=NORMAL,
        ),
    ] = None,
    mean_stress_sensitivity: Annotated[
        Probability, Input("Mean stress sensitivity", help=SENSITIVITY_HELP, when=BLOCKS)
    ] = DEFAULT_SENSITIVITY,
    mean_stress_rule: Annotated[
        Literal["per_block", "averaged"],
        Input(
            "Mean stress",
            labels={"per_block": "Each block's own", "averaged": "Averaged over counted blocks"},
            when=BLOCKS,
        ),
    ] = "per_block",
    threshold_ratio: Annotated[
        float,
        Field(ge=0, le=1.5),
        Input("Threshold ratio", help="Cycles below this share of the endurance limit do no damage."),
    ] = 0.5,
    summation: Annotated[
        Literal["linear", "corrected"],
        Input(
            "Summation",
            help="The corrected rule suits blocks with rare peaks, at a threshold ratio of 1.",
            labels={"linear": "Linear (Miner)", "corrected": "Corrected (Serensen-Kogaev)"},
        ),
    ] = "linear",
    critical_damage: Annotated[
        float, Field(gt=0, le=2), Input("Damage sum at fracture", help="Ignored by the corrected rule.")
    ] = 1.0,
    elapsed_time: Annotated[
        NonNegative, Input("Elapsed time", PERIODS, "What the part has already run.")
    ] = 0.0,
) -> FatigueDamage:
    """Sum the damage of a load spectrum on a part's S-N curve.

    With limit E, knee N0, slope K or exponent m, and reduced amplitudes s = amplitude + psi max(mean, 0):

        N(s) = N0 10^((E - s) / K)   or   N0 (E / s)^m
        damage_per_time D = sum of count / N(s) over s >= threshold_ratio E     (an integral if s is normal)
        median_life = a / D

    a is `critical_damage`. The corrected rule takes a = max(0.1, (mean s - E/2) / (largest s - E/2)) over
    the blocks above E/2. The order of loads is ignored.

    Units: MPa. The spectrum describes one unit of operating time, and lives are in that unit.

    Source: Tolstikov et al. 2025, eq. 1.1, 1.2, 2.1-2.6, 3.1-3.6; Serensen and Kogaev's rule.

    >>> curve = {"endurance_limit_mpa": 100, "knee_cycles": 2e6, "exponent": 4}
    >>> round(fatigue_damage(**curve, amplitudes_mpa=[200], counts=[1000]).median_life)
    125
    """
    curve = SnCurve(endurance_limit_mpa, knee_cycles, slope_mpa, exponent)
    threshold_mpa = threshold_ratio * endurance_limit_mpa
    if amplitudes_mpa is None:
        if slope_mpa is None:
            raise InputError("exponent", "A normal distribution of amplitudes needs slope_mpa instead.")
        if summation != "linear":
            raise InputError("summation", "Must be linear with a normal distribution of amplitudes.")
        if amplitude_max_mpa is not None and at_most(amplitude_max_mpa, amplitude_mean_mpa):
            raise InputError("amplitude_max_mpa", "Must be greater than amplitude_mean_mpa.")
        amplitude = Normal(amplitude_mean_mpa, amplitude_std_mpa)
        duty = normal_duty(curve, amplitude, cycles_per_time, threshold_mpa, amplitude_max_mpa or math.inf)
    else:
        if not counts.any():
            raise InputError("counts", "At least one count must be above 0.")
        if not math.isfinite(counts.sum()):
            raise InputError("counts", "Add up to more than can be computed with.")
        if cycles_per_time is not None:
            counts = counts / counts.sum() * cycles_per_time
        blocks = Blocks(
            amplitudes_mpa,
            np.zeros_like(counts) if means_mpa is None else means_mpa,
            counts,
            mean_stress_sensitivity,
        )
        duty = blocks.duty(curve, threshold_mpa, average_means=mean_stress_rule == "averaged")
        if summation == "corrected":
            critical_damage = blocks.corrected_critical_damage(endurance_limit_mpa)
    life: dict[str, Any] = {}
    if duty.counted_share:
        median_life = critical_damage / duty.damage
        equivalent_mpa = curve.stress_at(duty.log_equivalent_cycles)
        life = {
            "median_life": median_life,
            "residual_life": max(median_life - elapsed_time, 0.0),
            "equivalent_stress_mpa": equivalent_mpa,
        }
        caveats = low_cycle_caveats(curve.log_cycles(np.max(duty.stresses_mpa, initial=equivalent_mpa)))
    else:
        caveats = [
            Caveat(
                "nothing_counted",
                "Rare overloads or corrosion that the spectrum lacks can still start a crack.",
            )
        ]
    return FatigueDamage(
        counted_cycles=duty.counted_cycles,
        counted_share=duty.counted_share,
        damage_per_time=duty.damage,
        critical_damage=critical_damage,
        life_used=duty.damage * elapsed_time / critical_damage,
        unlimited_life=not life,
        **life,
        curve=curve,
        duty=duty,
        caveats=tuple(caveats),
    )
