"""A small fleet whose records end today, and the background work that watches it."""

from dataclasses import replace
from datetime import timedelta

from django.utils import timezone

from fleet.features.alerts.models import Alert, AlertRules
from fleet.features.alerts.raising import update_alerts
from fleet.features.alerts.selectors import alert_data
from fleet.features.alerts.services import set_target
from fleet.features.notifications.models import Channel
from fleet.features.notifications.services import save_channel
from fleet.platform.models.names import Depot
from fleet.platform.models.origins import EntryPoint
from fleet.results.rebuild.draining import recompute
from fleet.ui.kit import Units
from tests.factories import SYSTEM, add


def ago(days, time=""):
    return f"{timezone.now().date() - timedelta(days=days)} {time}".strip()


def vehicle(code, depot="North", days=100, km_a_day=100):
    start = ago(days)
    made = add(
        "vehicles", code=code, depot=depot, commissioned_on=start, records_from=start, initial_odometer_km=0
    )
    typist = replace(SYSTEM, entry_point=EntryPoint.FORM)  # so that it has no tracker to fall silent
    add("readings", typist, vehicle=code, time=ago(0, "00:00"), odometer_km=days * km_a_day)
    return made


def target(depot=None, alpha_t=None, alpha_b=None):
    set_target(depot and Depot.objects.get(name=depot), SYSTEM, alpha_t=alpha_t, alpha_b=alpha_b)


def repeat_repair(code, days_ago=2, component="Pump"):
    """Gives the second failure."""
    for day in (days_ago + 5, days_ago):
        times = {"occurred_at": ago(day, "08:00"), "restored_at": ago(day, "09:00")}
        job = add("failures", vehicle=code, component=component, **times)
    return job


def check(kind=None, *, days_later=0, units=None):
    """Runs the checks, and gives the open alerts as the API does."""
    recompute()
    update_alerts(timezone.now() + timedelta(days=days_later))
    assert AlertRules.load().failed == []
    alerts = Alert.objects.filter(cleared_at=None, **({"kind": kind} if kind else {})).order_by("pk")
    found = [alert_data(alert, units or Units(), "") for alert in alerts]
    return [each | {"reason": " ".join(each["reason"].split())} for each in found]


def channel(address="shop@example.org", depot=None, **settings):
    medium, depot = "webhook" if "://" in address else "email", depot and Depot.objects.get(name=depot)
    made = Channel(
        name="Shop", medium=medium, address=address, depot=depot, site_url="http://fleet.test", **settings
    )
    return save_channel(made, SYSTEM)
