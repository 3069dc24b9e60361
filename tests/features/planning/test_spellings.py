"""Kinds of maintenance that are stored twice, in two spellings."""

import pytest
from django.core.exceptions import ValidationError

from fleet.features.jobs.models import MaintenanceKind
from fleet.features.planning.selectors.service_plans import ServicesDue, Status
from fleet.features.planning.services import save_plan
from fleet.platform.models.vehicles import Vehicle
from fleet.records.names import save_name
from tests.factories import SYSTEM, add
from tests.features.workshop.helpers import day, fresh, van

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def code():
    for name in ("Oil Service", "Oil service"):
        MaintenanceKind.objects.create(name=name)
    van()
    code = Vehicle.objects.get().code
    add("maintenance", vehicle=code, kind="Oil service", started_at=str(day(-9)), finished_at=str(day(-9)))
    return code


def statuses():
    return ServicesDue(fresh()).status.tolist()


def test_a_job_under_the_twin_completes_the_plan_until_it_is_renamed():
    save_plan({"kind": "Oil Service", "every_days": 60}, SYSTEM)
    assert statuses() == [Status.LATER]
    twin = MaintenanceKind.objects.get(name="Oil service")
    twin.name = "Gearbox oil"
    save_name(twin, SYSTEM)
    assert statuses() == [Status.OVERDUE]


def test_a_vehicles_own_plan_outranks_the_twins(code):
    save_plan({"kind": "Oil Service", "every_days": 5}, SYSTEM)
    save_plan({"kind": "Oil service", "every_days": 60, "vehicle": code}, SYSTEM)
    assert statuses() == [Status.LATER]


def test_the_twin_gets_no_second_plan():
    save_plan({"kind": "Oil Service", "every_days": 60}, SYSTEM)
    with pytest.raises(ValidationError, match="already a plan"):
        save_plan({"kind": "Oil service", "every_days": 30}, SYSTEM)
