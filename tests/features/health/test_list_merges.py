"""Merging depots, sources and wear parameters."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from fleet.features.alerts.models import Target
from fleet.features.forecasts.models import VehicleNeed
from fleet.features.health.services.merges import merge
from fleet.features.meters.models import HeldReading, Reading, Source
from fleet.features.notifications.models import Channel
from fleet.features.report.models import IssuedReport
from fleet.features.wear.merging import PARAMETERS
from fleet.features.wear.models import Measurement
from fleet.platform.models.names import Depot
from fleet.platform.models.people import Token
from fleet.platform.models.vehicles import Vehicle
from tests.factories import SYSTEM, add, edit
from tests.features.telematics.helpers import position, readings, send
from tests.fixtures.people import make_user

pytestmark = [pytest.mark.django_db, pytest.mark.postgres]
KEPT, TWIN = "Lwów", "Lwo\u0301w"


def test_twin_depots_are_proposed_and_everything_follows_their_merge(person, api):
    kept, twin = (Depot.objects.create(name=name) for name in (KEPT, TWIN))
    people = [make_user("viewer", TWIN), make_user("viewer", KEPT, TWIN)]
    send(api("device", TWIN), "traccar/", position(device="X1", odometer=7000))
    for depot, count in ((kept, 3), (twin, 2)):
        add("vehicles", code=f"V{count}", depot=depot.name)
        VehicleNeed.objects.create(depot=depot, vehicles=count)
        figures = {"2025-02-01": {"failures": count}, f"2024-0{count}-01": {"failures": 1}}
        IssuedReport.objects.create(
            depot_id=depot.pk,
            span="month",
            first_day=date(2025, 2, 1),
            issued_at=timezone.now(),
            figures=figures,
        )
    Target.objects.create(depot=twin, alpha_t=0.9)
    Channel.objects.create(
        name="Mail",
        depot=twin,
        alerts_until=timezone.now(),
        week_until=timezone.now(),
        month_until=timezone.now(),
    )
    client = person()
    assert "kind=depots" in client.get("/data-health/").text
    page = f"/data-health/merge/?kind=depots&first={KEPT}&second={TWIN}"
    assert "relationship" not in client.get(page).text
    assert client.post(page, {"keep": "first"}).status_code == 302

    assert [list(each.depots.all()) for each in (*people, Token.objects.get())] == [[kept]] * 3
    for model in (Vehicle, Target, Channel):
        assert set(model.objects.values_list("depot", flat=True)) == {kept.pk}
    assert VehicleNeed.objects.values_list("depot", "vehicles").get() == (kept.pk, 5)
    issue = IssuedReport.objects.get()
    assert (issue.depot_id, sorted(issue.figures)) == (kept.pk, ["2024-02-01", "2024-03-01"])
    edit(Vehicle.objects.get(code="V2"), device_id="X1")
    assert [km for _, _, km, _ in readings()] == [7]


def test_merged_sources_hold_a_differing_value_and_a_counter_is_refused():
    add("vehicles", code="A")
    for source, hour, km in [("Fuel card", 1, 5), ("Fuelcard", 1, 6), ("Fuelcard", 2, 7), ("GPS sum", 3, 1)]:
        add("readings", vehicle="A", time=f"2025-01-02T0{hour}:00", odometer_km=km, source=source)
    kept, twin, gps = (Source.objects.get(name=name) for name in ("Fuel card", "Fuelcard", "GPS sum"))
    merge(duplicate=twin, kept=kept, actor=SYSTEM)
    assert sorted(Reading.objects.filter(source=kept).values_list("odometer_km", flat=True)) == [5, 7]
    assert HeldReading.objects.values_list("source", "value").get() == (kept.pk, 6)
    with pytest.raises(ValidationError, match="own zero"):
        merge(duplicate=gps, kept=kept, actor=SYSTEM)


def test_only_parameters_that_mean_the_same_are_merged():
    add("vehicles", code="A")
    kept, twin = (add("parameters", name=name, nominal=12, limit=len(name)) for name in ("Pad", "Pads"))
    add("measurements", vehicle="A", time="2025-01-02", parameter="Pads", value=9)
    assert "differ in: limit" in PARAMETERS.objection(twin, kept)
    assert PARAMETERS.objection(edit(twin, limit=3), kept) is None
    merge(duplicate=twin, kept=kept, actor=SYSTEM)
    assert Measurement.objects.get().parameter == kept
