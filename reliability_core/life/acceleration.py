"""How a forced test relates to service."""

from typing import Annotated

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
    Output,
    Positive,
    Result,
    Series,
    method,
    number,
)
from reliability_core.text import Text

KNOWN = Alternatives(
    "known",
    "What is known",
    {
        "times": "Service time and test time",
        "service": "Service time and the test regime",
        "test": "Test time and the test regime",
    },
)
REGIME = KNOWN.is_("service", "test")
RATIO_HELP = "Test over service; 1 if left out."
SAME_DAMAGE = Caveat("same_damage", "This holds only if forcing does not change the kind of damage.")


class AcceleratedTestFactor(Result):
    acceleration_factor: Annotated[float, Output("Acceleration factor")]
    service_time: Annotated[float, Output("Service time", TIME)]
    test_time: Annotated[float, Output("Test time", TIME)]


def _words(given: Given, result: AcceleratedTestFactor) -> str:
    return Text(
        "A test of {test_time} stands for {service_time} in service, a factor of {acceleration_factor}.",
        test_time=number(result.test_time),
        service_time=number(result.service_time),
        acceleration_factor=number(result.acceleration_factor, 3),
    )


def _charts(given: Given, result: AcceleratedTestFactor) -> list[Chart]:
    bars = Series(
        "bars", "Time", [Text("In service"), Text("On test")], [result.service_time, result.test_time]
    )
    return [Chart("Time to the same damage", Axis("Regime"), Axis("Operating time"), [bars])]


@method(
    title="Accelerated test",
    question="How much service does a forced test stand for?",
    examples=[
        Example(
            "A bush tested at higher pressure and speed, in hours",
            {"service_time": 6000, "pressure_ratio": 2.5, "speed_ratio": 1.6, "pressure_exponent": 1.2},
        )
    ],
    words=_words,
    charts=_charts,
)
def accelerated_test_factor(
    *,
    service_time: Annotated[Positive | None, Input("Service time", TIME, when=KNOWN.is_("times", "service"))],
    test_time: Annotated[Positive | None, Input("Test time", TIME, when=KNOWN.is_("times", "test"))],
    pressure_ratio: Annotated[Positive | None, Input("Pressure ratio", help=RATIO_HELP, when=REGIME)] = None,
    speed_ratio: Annotated[Positive | None, Input("Speed ratio", help=RATIO_HELP, when=REGIME)] = None,
    pressure_exponent: Annotated[
        Positive, Input("Pressure exponent", help="1 for abrasive wear.", when=REGIME)
    ] = 1.0,
    speed_exponent: Annotated[
        Positive, Input("Speed exponent", help="1 for abrasive wear.", when=REGIME)
    ] = 1.0,
) -> AcceleratedTestFactor:
    """Any two of service time, test time and regime give the third.

        acceleration_factor = service_time / test_time
                            = pressure_ratio^pressure_exponent * speed_ratio^speed_exponent

    Usual factors at a proving ground: frames 2-3, suspension 3-5, cabs 6-8, block paving about 20.

    Units: any one unit of time, counted while running.

    Source: Bazhenov 2006, tests, s. 6.4; wear factors, eq. 5.1.

    >>> accelerated_test_factor(test_time=100, pressure_ratio=2, pressure_exponent=3).service_time
    800.0
    """
    if service_time and test_time:
        factor = service_time / test_time
    elif pressure_ratio is None and speed_ratio is None:
        message = Text("Give pressure_ratio, speed_ratio or both, or else both service_time and test_time.")
        raise InputError("pressure_ratio", message)
    else:
        factor = (pressure_ratio or 1) ** pressure_exponent * (speed_ratio or 1) ** speed_exponent
    service_time = service_time or factor * (test_time or 0)
    return AcceleratedTestFactor(
        acceleration_factor=factor,
        service_time=service_time,
        test_time=test_time or service_time / factor,
        caveats=(SAME_DAMAGE,),
    )
