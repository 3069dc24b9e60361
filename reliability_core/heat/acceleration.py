"""A hotter, shorter test that stands for the service life."""

import math
from typing import Annotated

import numpy as np

from reliability_core.catalogue import (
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
from reliability_core.catalogue.rounding import at_most
from reliability_core.heat import zhurkov
from reliability_core.text import Text

KNOWN = Alternatives(
    "test_given", "The test is set by", {"time": "Its length", "temperature": "Its temperature"}
)
LARGEST_CLAIMED_FACTOR = 100


class AcceleratedHeatTest(Result):
    test_temperature_k: Annotated[float, Output("Test temperature", "K")]
    test_time_h: Annotated[float, Output("Test time", "h")]
    acceleration_factor: Annotated[float, Output("Acceleration factor")]


def _log_periods(time_h: float, field: str) -> float:
    log_periods = zhurkov.log_periods(time_h)
    if at_most(zhurkov.SECONDS_PER_HOUR * time_h, math.exp(-zhurkov.LOG_PERIODS_PER_SECOND)):
        raise InputError(field, "Must be longer than one vibration of the atoms, 1e-13 s.")
    return log_periods


def _words(given: Given, result: AcceleratedHeatTest) -> str:
    return Text(
        "{test_time_h} h at {test_temperature_k} K stand for {service_life_h} h at {service_temperature_k} "
        "K under the same load, an acceleration of {acceleration_factor}.",
        test_time_h=number(result.test_time_h, 3),
        test_temperature_k=number(result.test_temperature_k),
        service_life_h=number(given.service_life_h),
        service_temperature_k=number(given.service_temperature_k),
        acceleration_factor=number(result.acceleration_factor, 3),
    )


def _charts(given: Given, result: AcceleratedHeatTest) -> list[Chart]:
    shorter_h, longer_h = sorted([result.test_time_h, given.service_life_h])
    grid = np.geomspace(shorter_h / 3, longer_h * 3, 80)
    temperatures_k = (
        given.service_temperature_k * zhurkov.log_periods(given.service_life_h) / zhurkov.log_periods(grid)
    )
    series = [
        Series("line", "Equal damage", grid, temperatures_k),
        Series("points", "Service", [given.service_life_h], [given.service_temperature_k]),
        Series("points", "Test", [result.test_time_h], [result.test_temperature_k]),
    ]
    return [Chart("Temperature against time", Axis("Time, h", log=True), Axis("Temperature, K"), series)]


@method(
    title="Accelerated heat test",
    question="How hot must a short bench test run to stand for the service life?",
    examples=[
        Example(
            "An exhaust bellows on the bench for 300 hours",
            {"service_temperature_k": 840, "service_life_h": 15000, "test_time_h": 300},
        ),
        Example(
            "The same part in a furnace at 900 K",
            {"service_temperature_k": 840, "service_life_h": 15000, "test_temperature_k": 900},
        ),
    ],
    words=_words,
    charts=_charts,
)
def accelerated_heat_test(
    *,
    service_temperature_k: Annotated[
        Positive, Input("Service temperature", "K", "Degrees Celsius plus 273.")
    ],
    service_life_h: Annotated[Positive, Input("Service life", "h")],
    test_time_h: Annotated[Positive, Input("Test time", "h", when=KNOWN.is_("time"))],
    test_temperature_k: Annotated[Positive, Input("Test temperature", "K", when=KNOWN.is_("temperature"))],
) -> AcceleratedHeatTest:
    """Trade time for temperature at an unchanged load.

    With tau0 = 1e-13 s, service (1) and test (2) do the same damage when

        T1 ln(t1 / tau0) = T2 ln(t2 / tau0)        acceleration_factor = t1 / t2

    The stresses and the failure mechanism must be those of service.

    Units: kelvin and hours.

    Source: Grabar 1999, eq. 3.32, 4.18, 4.19.

    >>> service = {"service_temperature_k": 800, "service_life_h": 10000}
    >>> round(accelerated_heat_test(**service, test_time_h=100).test_temperature_k)
    886
    """
    barrier_k = service_temperature_k * _log_periods(service_life_h, "service_life_h")
    if test_time_h is None:
        test_time_h = zhurkov.hours(barrier_k / test_temperature_k)
    else:
        test_temperature_k = barrier_k / _log_periods(test_time_h, "test_time_h")
    factor = service_life_h / test_time_h
    caveats = []
    if not at_most(factor, LARGEST_CLAIMED_FACTOR):
        caveats.append(
            Caveat(
                "large_acceleration",
                "Beyond a factor of 100 the part may fail in another way than in service.",
            )
        )
    if factor < 1:
        caveats.append(Caveat("no_acceleration", "This test is cooler and longer than service."))
    return AcceleratedHeatTest(
        test_temperature_k=test_temperature_k,
        test_time_h=test_time_h,
        acceleration_factor=factor,
        caveats=tuple(caveats),
    )
