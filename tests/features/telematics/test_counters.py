"""Traccar's counters beside the dashboard's readings."""

from datetime import UTC, datetime

import pytest

from fleet.features.meters.models import SuspectPoint
from fleet.features.meters.selectors import MeterDisplay
from fleet.features.telematics.models.devices import Tracker
from fleet.features.telematics.models.fault_codes import FaultCode
from tests.factories import add
from tests.features.telematics.helpers import figure, position, readings, send

HOUR_MS = 3_600_000


def drive(device, attributes_on, days=11, **fields):
    for day in range(days):
        message = position(f"2025-10-{day + 1:02}T00:00:00Z", **attributes_on(day))
        message["position"] |= fields
        send(device, "traccar/", message)


def km(day):
    return 300_000 + 240 * day


def hours(day):
    return 8000 + 6 * day


@pytest.mark.parametrize(
    "attributes_on",
    [
        lambda day: {"obdOdometer": km(day) * 1000, "hours": 6 * day * HOUR_MS},
        lambda day: {"odometer": 1000 + 240_000 * day, "hours": hours(day) * HOUR_MS},
        lambda day: {
            "obdOdometer": 21474836475,
            "totalDistance": 1 + 240_000 * day,
            "hours": hours(day) * HOUR_MS,
        },
        lambda day: {"obdOdometer": km(day) * 10, "hours": hours(day)},
        lambda day: {"odometer": km(day), "hours": hours(day) * 3600},
        lambda day: {"hours": 6 * day * HOUR_MS} | ({} if day % 2 else {"obdOdometer": km(day) * 1000}),
    ],
    ids=[
        "summed hours",
        "own odometer",
        "not available",
        "hectometres, hours",
        "km, seconds",
        "now and then",
    ],
)
def test_a_counter_carries_on_from_the_dashboard(api, device, truck, attributes_on):
    for time, day in [("2025-08-02", -60), ("2025-09-01", -30), ("2025-10-01", 0)]:
        add("readings", vehicle="T17", time=f"{time}T00:00:00Z", odometer_km=km(day), engine_hours=hours(day))
    drive(device, attributes_on)
    assert figure(api, "failure-flow")["distance_km"] == pytest.approx(16_800)
    assert figure(api, "failure-flow", meter="hours")["distance_hours"] == pytest.approx(420)
    assert [MeterDisplay(truck, meter).last()[1] for meter in ("km", "hours")] == pytest.approx(
        [302_400, 8060]
    )
    assert not SuspectPoint.objects.exists()


@pytest.mark.parametrize("source", ["", "box"])
def test_a_batchs_counter_from_zero_does_not_outvote_the_dashboard(api, device, truck, source):
    for day, shown in [("2025-09-01", 5000), ("2025-10-01", 5040)]:
        add("readings", vehicle="T17", time=day, engine_hours=shown)
    rows = [{"time": f"2025-10-02T{hour:02}:30Z", "engine_hours": hour / 2} for hour in range(23)]
    send(device, "", [row | {"vehicle": "T17", "source": source} for row in rows])
    assert figure(api, "failure-flow", meter="hours")["distance_hours"] == pytest.approx(51)
    assert MeterDisplay(truck, "hours").last()[1] == pytest.approx(5051)


@pytest.mark.parametrize("counter", ["totalDistance", "odometer", "obdOdometer"])
def test_a_corrected_total_keeps_the_distance_on_both_sides(api, device, truck, counter):
    drive(device, lambda day: {counter: 5000 + 100_000 * day + 80_000_000 * (day > 3)}, days=10)
    assert figure(api, "failure-flow")["distance_km"] == pytest.approx(800)


def test_after_a_step_the_forms_expect_what_the_meter_shows_now(api, device, truck):
    drive(device, lambda day: {"obdOdometer": (km(day) - 301_000 * (day > 4)) * 1000})
    assert figure(api, "failure-flow")["distance_km"] == pytest.approx(2160)
    dashboard = MeterDisplay(truck, "km")
    assert dashboard.last()[1] == pytest.approx(1400)
    assert dashboard.contradiction(datetime(2025, 10, 12, tzinfo=UTC), 1640) is None
    assert dashboard.contradiction(datetime(2025, 10, 2, 12, tzinfo=UTC), 300_300) is None


@pytest.mark.parametrize(
    "unread", [21474836475, 4294967295, 2147483647, 16777215000, 21_055_406_080, 65535000]
)
def test_a_not_available_value_is_no_reading_and_fixes_no_counter(device, truck, unread):
    send(device, "traccar/", position(obdOdometer=unread, odometer=5000, hours=4294967295 * 180_000))
    assert (Tracker.objects.get().counter, readings()[0][2:]) == ("odometer", (5, None))


@pytest.mark.parametrize(
    ("protocol", "sent"), [("huasheng", 5040), ("owntracks", 5040), ("huasheng", 5040 * HOUR_MS)]
)
def test_decoders_that_give_hours_are_read_so(device, truck, protocol, sent):
    drive(device, lambda _day: {"hours": sent}, days=1, protocol=protocol)
    assert readings()[0][3] == 5040


def test_a_number_in_dtcs_is_a_count_and_no_code(device, truck):
    reply = send(device, "traccar/", position(odometer=1000, dtcs=3))
    assert (reply["stored"], reply["rejected"], FaultCode.objects.count()) == (1, [], 0)
