"""A kept page is the page that would be worked out, or says that it is behind."""

import re
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.db import OperationalError, connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from fleet.features.demo.generator import generate
from fleet.features.forecasts.services import set_need
from fleet.features.jobs.models import Job
from fleet.features.overview import tasks as overview_tasks
from fleet.features.planning.models import ServicePlan
from fleet.features.planning.services import save_plan
from fleet.platform.access import Actor
from fleet.platform.background import PERIODIC_TASKS
from fleet.platform.models.names import Depot
from fleet.platform.models.people import User
from fleet.platform.models.vehicles import Vehicle
from fleet.records.settings import change_settings
from fleet.records.staleness import mark_stale
from fleet.results.kept import store
from fleet.results.models import KeptView
from fleet.results.rebuild.draining import recompute
from fleet.ui.kit import kept

pytestmark = pytest.mark.postgres

PAGES = ("/", "/vehicles/", "/due/", "/spares/", "/readiness-outlook/", "/costs/", "/budget/")
AS_OF = re.compile(r"<p [^>]*data-as-of>.*?</p>")
SYSTEM = Actor.system()


class Site:
    def __init__(self, monkeypatch):
        self.patch, self.now = monkeypatch, timezone.now().replace(hour=22, minute=30)
        monkeypatch.setattr(timezone, "now", lambda: self.now)
        monkeypatch.setattr(kept, "LARGE_FROM", 1)
        monkeypatch.setattr(store, "REST", -1)
        monkeypatch.setattr(kept, "MOST_AUDIENCES", 0)

    def wait(self, **time):
        self.now += timedelta(**time)

    def open(self, client, url):
        """How the page came about, and what it shows."""
        reply = client.get(url)
        assert reply.status_code == 200
        text = reply.text.split("<main")[-1]
        how = "behind" if "data-updating" in text else "kept" if AS_OF.search(text) else "worked out"
        return how, AS_OF.sub("", text).split()

    def direct(self, client, url):
        with self.patch.context() as patch:
            patch.setattr(kept, "LARGE_FROM", 10**6)
            return self.open(client, url)[1]


@pytest.fixture
def site(db, monkeypatch):
    site = Site(monkeypatch)
    generate(8, 1.5, now=site.now, furnish=False)
    save_plan({"kind": "Inspection", "every_months": 1}, SYSTEM)
    call_command("recompute")
    return site


def test_kept_pages_equal_direct_ones_for_each_role_and_depot(site, person):
    depot = Depot.objects.first().name
    manager, local = person("manager"), person("viewer", depot)
    views = [(client, url) for client in (manager, local) for url in PAGES]
    views += [(manager, f"/vehicles/?depot={depot}&vehicles-sort=-failures"), (person("viewer"), "/due/")]
    views.append((manager, "/fails-next/"))
    for client, url in views:
        direct = site.direct(client, url)
        assert site.open(client, url) == ("worked out", direct), url
        with CaptureQueriesContext(connection) as queries:
            assert site.open(client, url) == ("kept", direct), url
        assert not any("fleet_tile" in query["sql"] for query in queries), url
    assert site.open(person("manager"), "/due/?work=")[0] == "kept"  # it is shared with colleagues

    card, direct = "/overview/trend/", site.direct(manager, "/overview/trend/")
    assert [site.open(manager, card)[1] for _ in range(2)] == [direct] * 2
    mark_stale([Vehicle.objects.first().pk])
    assert "As of" in manager.get(card).text
    recompute()

    local.user.depots.set([Depot.objects.last()])
    assert site.open(local, "/vehicles/") == ("worked out", site.direct(local, "/vehicles/"))

    count = KeptView.objects.count()
    for query in ("from=2020-01-01", "q=B", "depot=Nowhere", "export=vehicles"):
        assert manager.get(f"/vehicles/?{query}").status_code == 200
    assert KeptView.objects.count() == count


def test_no_change_of_an_input_leaves_a_page_fresh(site, person):
    client, plan = person(), ServicePlan.objects.get()
    edits = [
        ("/readiness-outlook/", lambda: set_need(Depot.objects.first(), 1, SYSTEM)),
        ("/due/", lambda: (save_plan({"every_months": 2}, SYSTEM, pk=plan.pk), recompute())),
        ("/vehicles/", lambda: change_settings(SYSTEM, distance_unit="miles")),
        ("/vehicles/", lambda: Depot.objects.filter(pk=Depot.objects.first().pk).update(name="Quay")),
        ("/vehicles/", lambda: site.wait(minutes=91)),  # past midnight, but not too old
    ]
    for url, edit in edits:
        site.open(client, url)
        how, before = site.open(client, url)
        assert how == "kept"
        edit()
        assert site.open(client, url) == ("worked out", after := site.direct(client, url))
        assert after != before


def test_workers_renew_what_is_opened_and_reads_need_no_write(site, person):
    client, url, renew = person(), "/vehicles/", PERIODIC_TASKS["renew_views"].run

    def refuse_writes(execute, sql, *rest):
        if sql.startswith(("INSERT", "UPDATE", "DELETE")):
            raise OperationalError("disk full")
        return execute(sql, *rest)

    with connection.execute_wrapper(refuse_writes):
        assert [site.open(client, url)[0] for _ in range(2)] == ["worked out"] * 2
    site.open(client, url)
    site.wait(seconds=1)
    with connection.execute_wrapper(refuse_writes):
        assert site.open(client, url)[0] == "kept"

    # A new code changes no stored figure, and yet the page.
    vehicle = Job.objects.first().vehicle
    Vehicle.objects.filter(pk=vehicle.pk).update(code="RENAMED")
    mark_stale([vehicle.pk])
    assert site.open(client, url)[0] == "behind"
    recompute()
    assert site.open(client, url)[0] == "behind"
    renew()
    assert site.open(client, url) == ("kept", site.direct(client, url))
    assert "RENAMED" in client.get(url).text

    site.wait(minutes=16)
    renew()  # nobody has opened it since
    assert site.open(client, url)[0] == "behind"
    renew()
    assert site.open(client, url)[0] == "kept"

    site.wait(days=1)
    PERIODIC_TASKS["recompute"].run()
    renew()  # it is ready for the morning
    assert site.open(client, url) == ("kept", site.direct(client, url))
    site.wait(days=5)
    renew()
    assert not KeptView.objects.exists()


def test_workers_draw_the_first_views_of_those_who_log_in(site, person, caplog):
    depot, renew = Depot.objects.first().name, PERIODIC_TASKS["renew_views"].run
    local, absent = person("viewer", depot), person("manager")
    person("driver")
    User.objects.filter(pk=local.user.pk).update(language="uk")
    User.objects.filter(pk=absent.user.pk).update(last_login=site.now - timedelta(days=31))
    site.patch.setattr(kept, "MOST_AUDIENCES", 2)
    site.patch.setattr(overview_tasks, "BATCH_S", 1000)

    Vehicle.objects.create(code="IMPORTED")
    mark_stale(Vehicle.objects.filter(code="IMPORTED").values_list("pk", flat=True))
    renew()
    assert not KeptView.objects.exists()
    recompute()
    renew()
    drawn = KeptView.objects.values_list("terms", flat=True)
    assert {(each["role"], each["language"]) for each in drawn} == {("viewer", "uk")}
    assert {each["path"] for each in drawn} >= {*PAGES, "/overview/trend/"}
    for url in ("/", "/vehicles/"):
        assert site.open(local, url) == ("kept", site.direct(local, url))
    assert 'lang="uk"' in local.get("/").text
    assert not caplog.records
