"""The cycles that remain to a cracked part."""

from typing import Annotated

from reliability_core.catalogue import Chart, Example, Given, Output, Result, method, number
from reliability_core.catalogue.rounding import at_most
from reliability_core.cracks import paris
from reliability_core.cracks.geometry import Crack, CrackedPart, Geometry, Width, crack_mm_at
from reliability_core.text import Plural, Text


class CrackGrowthLife(Result):
    life_cycles: Annotated[float, Output("Life to fracture", "cycles")]
    critical_crack_mm: Annotated[float, Output("Critical crack", "mm")]
    critical_is_lower_bound: Annotated[bool, Output("The critical crack is only a lower bound")]
    paris_exponent: Annotated[float, Output("Paris exponent")]
    paris_c: Annotated[float, Output("Paris constant", "m/cycle")]
    below_threshold: Annotated[bool | None, Output("The crack is below the growth threshold")] = None
    threshold_crack_mm: Annotated[float | None, Output("Smallest growing crack", "mm")] = None
    simplified_life_cycles: Annotated[
        float | None,
        Output("Life by the shortcut", "cycles", "It ignores the critical crack and is always too long."),
    ] = None
    growth: paris.Growth


def _words(given: Given, result: CrackGrowthLife) -> str:
    crack, critical = number(given.crack_mm), number(result.critical_crack_mm)
    if result.growth.already_critical:
        return Text(
            "The crack of {crack} mm has reached the limit of {critical} mm: no life remains.",
            crack=crack,
            critical=critical,
        )
    cycles = number(result.life_cycles, 3)
    if result.critical_is_lower_bound:
        return Plural(
            "The crack grows from {crack} to {critical} mm in {count} cycles; the part lasts at least that "
            "long.",
            crack=crack,
            critical=critical,
            count=cycles,
        )
    return Plural(
        "The crack grows from {crack} to {critical} mm in {count} cycles; then the part breaks.",
        crack=crack,
        critical=critical,
        count=cycles,
    )


def _charts(given: Given, result: CrackGrowthLife) -> list[Chart]:
    return [result.growth.chart(Text("Crack found"), [])]


@method(
    title="Crack growth life",
    question="A crack has been found: how many cycles remain?",
    examples=[
        Example(
            "An edge crack in a crane boom's plate",
            {
                "geometry": "edge_half_plane",
                "stress_max_mpa": 130,
                "crack_mm": 2.5,
                "k_critical_mpa_sqrt_m": 48,
                "k_threshold_mpa_sqrt_m": 4.5,
            },
        ),
        Example(
            "A ring crack in a tie rod, with a measured Paris law",
            {
                "geometry": "round_bar",
                "width_mm": 25,
                "stress_max_mpa": 210,
                "crack_mm": 0.6,
                "k_critical_mpa_sqrt_m": 45,
                "paris_c": 8e-12,
                "paris_exponent": 3.1,
                "stress_ratio": 0.3,
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def crack_growth_life(
    *,
    geometry: Geometry = "infinite_plate",
    width_mm: Width,
    stress_max_mpa: paris.StressMax,
    crack_mm: Crack,
    k_critical_mpa_sqrt_m: paris.Toughness,
    k_threshold_mpa_sqrt_m: paris.Threshold = None,
    paris_exponent: paris.Exponent = None,
    paris_c: paris.Constant = None,
    stress_ratio: paris.StressRatio = 0.0,
    rate_threshold_m_per_cycle: paris.ThresholdRate = 1e-9,
    rate_critical_m_per_cycle: paris.CriticalRate = 1e-5,
) -> CrackGrowthLife:
    """Integrate the Paris law from the crack found to the critical one.

    With K at the maximum stress, stress ratio R, threshold Kth, toughness Kc and their rates Vth and Vc:

        V(a) = C ((1 - R) K(a))^m        life_cycles = integral of da / V(a)
        m = ln(Vc / Vth) / ln(Kc / Kth) and C = Vth / Kth^m, unless given

    The cycles have a constant amplitude; the slowing of a crack after an overload is ignored.

    Units: MPa, mm and MPa sqrt(m); growth rates in metres per cycle.

    Source: Grabar 1999, problems 8.1 and 8.2; Zavistovsky and Korobov 2011, eq. 8.

    >>> steel = {"k_threshold_mpa_sqrt_m": 5, "k_critical_mpa_sqrt_m": 50}
    >>> round(crack_growth_life(stress_max_mpa=100, crack_mm=2, **steel).life_cycles, -3)
    309000.0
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
    part.check_crack(crack_mm, "crack_mm")
    growth = paris.Growth(part, law, crack_mm, *part.critical_crack(k_critical_mpa_sqrt_m))
    threshold_mm = simplified = None
    if part.constant_factor and k_threshold_mpa_sqrt_m is not None:
        threshold_mm = crack_mm_at(k_threshold_mpa_sqrt_m, stress_max_mpa, part.constant_factor)
    if part.constant_factor and not at_most(law.exponent, 2):
        simplified = 2 / (law.exponent - 2) * growth.doubling_cycles
    return CrackGrowthLife(
        paris_exponent=law.exponent,
        paris_c=law.constant,
        critical_crack_mm=growth.critical_mm,
        critical_is_lower_bound=growth.critical_is_lower_bound,
        life_cycles=growth.life_cycles,
        below_threshold=growth.below(k_threshold_mpa_sqrt_m),
        threshold_crack_mm=threshold_mm,
        simplified_life_cycles=simplified,
        growth=growth,
        caveats=tuple(growth.caveats(k_threshold_mpa_sqrt_m)),
    )
