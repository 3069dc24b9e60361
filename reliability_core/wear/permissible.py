"""Whether a worn part may go back in until the next repair."""

from typing import Annotated, Any

from reliability_core.catalogue import (
    TIME,
    Alternatives,
    Axis,
    Caveat,
    Chart,
    Example,
    Given,
    Input,
    InputError,
    Marker,
    NonNegative,
    Output,
    Positive,
    PositiveCount,
    Result,
    Series,
    method,
    number,
)
from reliability_core.catalogue.rounding import at_least, at_most
from reliability_core.text import Text, sentences

AGE = Alternatives(
    "age_given_by", "Age given as", {"number": "Number of this repair", "time": "Operating time"}
)


class PermissibleWear(Result):
    permissible_wear_mm: Annotated[float, Output("Permissible wear", "mm")]
    needs_restoration: Annotated[bool, Output("Needs restoring or replacing")]
    wear_rate_mm_per_time: Annotated[float | None, Output("Wear rate", "mm per km, h or cycle")] = None
    time_at_limit: Annotated[float | None, Output("Time at the limit", TIME)] = None
    residual_life: Annotated[float | None, Output("Residual life", TIME)] = None


def _words(given: Given, result: PermissibleWear) -> str:
    wear, permissible = number(given.measured_wear_mm), number(result.permissible_wear_mm)
    words = [
        Text(
            "The part has worn {wear} mm and {permissible} mm is permissible: restore or replace it.",
            wear=wear,
            permissible=permissible,
        )
        if result.needs_restoration
        else Text(
            "The part has worn {wear} mm and {permissible} mm is permissible: it may go back in until the "
            "next repair.",
            wear=wear,
            permissible=permissible,
        )
    ]
    if result.residual_life is not None:
        words.append(
            Text("Its residual life is {residual_life}.", residual_life=number(result.residual_life))
        )
    return sentences(*words)


def _charts(given: Given, result: PermissibleWear) -> list[Chart]:
    now, interval = given.repair_number or given.elapsed_time, given.repair_interval or 1
    run_in, measured = given.run_in_wear_mm, given.measured_wear_mm
    span = [0, now + interval]
    series = [
        Series("line", "This part", span, [run_in, measured + (measured - run_in) * interval / now]),
        Series("line", "Fastest wear that lasts", span, [run_in, given.limit_wear_mm], dashed=True),
        Series("points", "Measured", [now], [measured]),
    ]
    markers = [
        Marker("y", given.limit_wear_mm, "Limit"),
        Marker("y", result.permissible_wear_mm, "Permissible now"),
        Marker("x", now + interval, "Next repair"),
    ]
    axis = Axis("Repairs" if given.repair_number else "Operating time")
    return [Chart("Wear up to the next repair", axis, Axis("Wear, mm"), series, markers)]


@method(
    title="Permissible wear",
    question="May a measured part go back in until the next repair?",
    examples=[
        Example(
            "A kingpin at 240 thousand km, with 120 to the next repair",
            {
                "limit_wear_mm": 0.3,
                "measured_wear_mm": 0.18,
                "run_in_wear_mm": 0.02,
                "elapsed_time": 240,
                "repair_interval": 120,
            },
        ),
        Example(
            "A crankshaft journal at its first overhaul",
            {"limit_wear_mm": 0.1, "measured_wear_mm": 0.06, "repair_number": 1},
        ),
    ],
    words=_words,
    charts=_charts,
)
def permissible_wear(
    *,
    limit_wear_mm: Annotated[
        Positive, Input("Limit wear", "mm", "For a joint, enter clearances throughout.")
    ],
    measured_wear_mm: Annotated[Positive, Input("Measured wear", "mm")],
    run_in_wear_mm: Annotated[
        NonNegative, Input("Running-in wear", "mm", "For a joint, the initial clearance.")
    ] = 0.0,
    repair_number: Annotated[
        PositiveCount,
        Input("Number of this repair", help="Of equally spaced repairs, from 1.", when=AGE.is_("number")),
    ],
    elapsed_time: Annotated[Positive, Input("Operating time since new", TIME, when=AGE.is_("time"))],
    repair_interval: Annotated[Positive, Input("Time to the next repair", TIME, when=AGE.is_("time"))],
) -> PermissibleWear:
    """The most wear with which a steadily wearing part still stays within its limit L until the next repair.

    With running-in wear W0, measured wear W, and k the repair's number or elapsed_time / repair_interval:

        permissible_wear_mm = W0 + (L - W0) k / (k + 1)
        time_at_limit       = elapsed_time (L - W0) / (W - W0)

    It holds between running-in and runaway wear.

    Units: millimetres, and any one unit of operating time.

    Source: Bazhenov 2006, wear, eq. 4.4-4.10.

    >>> permissible_wear(limit_wear_mm=1, measured_wear_mm=0.7, repair_number=3).permissible_wear_mm
    0.75
    """
    if run_in_wear_mm >= min(limit_wear_mm, measured_wear_mm):
        raise InputError("run_in_wear_mm", "Must be less than both the limit and the measured wear.")
    allowance = limit_wear_mm - run_in_wear_mm
    intervals_run = repair_number or elapsed_time / repair_interval
    permissible = run_in_wear_mm + allowance * (intervals_run / (intervals_run + 1))
    forecast: dict[str, Any] = {}
    if elapsed_time is not None:
        rate = (measured_wear_mm - run_in_wear_mm) / elapsed_time
        left = max(0, (limit_wear_mm - measured_wear_mm) / rate)
        forecast = {"wear_rate_mm_per_time": rate, "time_at_limit": allowance / rate, "residual_life": left}
    worn_out = Caveat("beyond_limit", "The part is at or beyond its limit, where wear may run away.")
    return PermissibleWear(
        permissible_wear_mm=permissible,
        needs_restoration=not at_most(measured_wear_mm, permissible),
        caveats=(worn_out,) if at_least(measured_wear_mm, limit_wear_mm) else (),
        **forecast,
    )
