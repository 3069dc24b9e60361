"""What the features that read the observed spans make of them."""

from datetime import UTC, datetime

import pytest

from fleet.features.alerts.findings import CheckContext
from fleet.features.alerts.models import AlertRules
from fleet.features.forecasts.selectors.origin import forecast_origin
from fleet.features.parts.models import Component
from fleet.features.parts.selectors.lives import PartLog
from fleet.features.parts.selectors.replacement import lines_in
from fleet.features.wear.selectors.residual_life import ResidualLives
from fleet.platform.models.vehicles import Vehicle
from fleet.records.settings import change_settings
from fleet.results.observation.current import observed_spans
from fleet.results.rebuild.draining import recompute
from fleet.results.selection import select
from tests.factories import SYSTEM, add
from tests.features.imports.helpers import figure
from tests.features.observation.logs import day, every_ten_days, import_log

pytestmark = pytest.mark.django_db


@pytest.fixture
def gone(tmp_path):
    import_log(tmp_path, every_ten_days(A=(0, 700), B=(0, 700), C=(0, 700), GONE=(0, 300)))
    return Vehicle.objects.get(code="GONE")


def test_trends_and_forecasts_say_what_was_presumed(gone, api):
    presumed = "1 vehicle is presumed to have left"
    assert presumed in " ".join(figure(api(), "bad-actors")["caveats"])
    assert presumed in figure(api(), "readiness-outlook", weeks=1)["assumed"]


def test_a_forecast_from_a_past_day_does_not_know_who_was_about_to_leave(gone):
    moment = datetime.combine(day(305), datetime.min.time(), UTC)
    today = forecast_origin(select(SYSTEM), SYSTEM)
    assert observed_spans(today.known).of("left", [gone.pk]) <= moment.timestamp() + 10 * 86400
    for then in (today.moved_to(moment), forecast_origin(select(SYSTEM, end=moment), SYSTEM)):
        assert (then.at, then.is_now) == (moment, False)
        assert observed_spans(then.known).of("left", [gone.pk]) == float("inf")


def test_alerts_and_the_list_of_residual_life_leave_out_a_vehicle_presumed_gone(gone, api):
    add("parameters", name="Lining", unit="mm", nominal=20, limit=5)
    for code in ("A", "GONE"):
        add("measurements", vehicle=code, time=str(day(200)), parameter="Lining", value=4.5)
    recompute()
    assert [each["vehicle"] for each in figure(api(), "residual-life")["results"]] == ["A"]
    assert len(figure(api(), "residual-life", vehicle="GONE")["results"]) == 1
    assert len(ResidualLives(select(SYSTEM))) == 2  # as the due list reads them
    judged = CheckContext(select(SYSTEM), AlertRules.load()).depot_of
    assert set(judged) == set(Vehicle.objects.exclude(pk=gone.pk).values_list("pk", flat=True))


def test_a_parts_line_after_the_end_of_the_log_is_not_counted(gone):
    for on in (100, 650):
        add("failures", vehicle="A", occurred_at=str(day(on)), component="Pump", downtime_known=False)
    change_settings(SYSTEM, records_until=day(600))
    recompute()
    assert len(lines_in(select(SYSTEM), PartLog().lines(Component.objects.get().pk))) == 1
