"""Fills the installation that a release stores, so that later migrations meet a row in every table."""

import io
from datetime import date, timedelta

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from fleet.features.accounts.services.second_factor import require_second_factor
from fleet.features.accounts.services.tokens import create_token
from fleet.features.health.services.remedies import dismiss
from fleet.features.planning.services import save_plan
from fleet.features.report.services import issue_reports
from fleet.features.telematics.models.feeds import Feed
from fleet.features.telematics.services.feeds import save_feed
from fleet.platform.background import PERIODIC_TASKS
from fleet.platform.backup.tables import models_by_table
from fleet.platform.models.people import User
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import KINDS
from tests.factories import SYSTEM, add, edit
from tests.fixtures.people import PASSWORD, code_now, enrol, make_user
from tests.records.forms import form_on
from tests.world import AWKWARD, build_world, days_ago

STAY_EMPTY = {
    "fleet_simulation",  # it would make the installation a demo
    "fleet_keptview",  # another version draws its own
}


def fill(fleet_folder):
    """Returns the name of an administrator, who needs no second factor."""
    for kind in KINDS:
        if (file := fleet_folder / f"{kind}.csv").exists():
            call_command("import_records", kind, file, stdout=io.StringIO(), stderr=io.StringIO())
    build_world()
    administrator = User.objects.get(role="administrator")
    _add_tracked_vehicle()
    _add_feed()
    _add_manager()
    create_token(SYSTEM, name="expiring", role="viewer", last_day=date(2099, 12, 31))
    dismiss("duplicates", "stored release", SYSTEM)
    PERIODIC_TASKS["recompute"].run()
    issue_reports(timezone.now())
    add("readings", vehicle="Tracked", time=days_ago(1), odometer_km=1500)  # its stale mark stays
    return administrator.username


def empty_tables():
    empty = {name for name, model in models_by_table(apps).items() if not model._base_manager.exists()}
    return sorted(empty - STAY_EMPTY)


def _import(kind, *lines):
    (file := settings.FLEET_DATA_DIR / f"{kind}.csv").write_text("\n".join(lines))
    call_command("import_records", kind, file, stdout=io.StringIO(), stderr=io.StringIO())


def _add_tracked_vehicle():
    """Renamed, with a track dense enough for checkpoints, a disputed reading and a new odometer."""
    for plate in ("AA 1", "AA 2"):
        _import("vehicles", "code,commissioned_on,plate", f"Untracked,{days_ago(30)[:10]},{plate}")
    edit(Vehicle.objects.get(code="Untracked"), code="Tracked")
    start = timezone.now().replace(microsecond=0) - timedelta(days=20)
    track = [(start + timedelta(minutes=step), 90_000 + step // 2) for step in range(2400)]
    track += [(start + timedelta(days=day), 100 * (day - 4)) for day in range(5, 15)]
    for rows in (track, [(track[-1][0], track[-1][1] + 1)]):
        _import(
            "readings", "vehicle,time,odometer_km", *(f"Tracked,{at.isoformat()},{km}" for at, km in rows)
        )
    add("maintenance", vehicle="Tracked", started_at=days_ago(4), finished_at=days_ago(3), kind="Overhaul")
    save_plan({"kind": "Overhaul", "every_km": 50_000, "includes": [f"{AWKWARD} service"]}, SYSTEM)


def _add_feed():
    """With every kind of secret, all made up. It is switched off, so that nothing calls it."""
    host = "https://provider.invalid"
    login = {"token_url": f"{host}/token", "username": "fleet", "password": "made up", "secret": "as well"}
    feed = Feed(name="Maker", url=f"{host}/Fleet/1?key=1", login="password_grant", enabled=False, **login)
    Feed.objects.filter(pk=save_feed(feed, SYSTEM).pk).update(
        access_token="granted", session_url=host, cursor={"link": f"{host}/Fleet/2?session=2"}
    )


def _add_manager():
    """Who has logged in with a second factor, and sent a form."""
    manager, client = make_user("manager", "North"), Client(HTTP_HOST="localhost")
    seed = enrol(manager)
    require_second_factor(["manager"], SYSTEM)
    asked = client.post(reverse("login"), {"username": manager.username, "password": PASSWORD})
    client.post(asked.url, {"code": code_now(seed)})
    address = reverse("channel-add-email")
    values = {"name": "North", "address": "north@depot.invalid", "depot": manager.depots.get().pk}
    sent = form_on(client.get(address)) | values
    del sent["enabled"]
    assert client.post(address, sent).status_code == 302
