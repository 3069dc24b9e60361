"""A small installation with something of everything, all at one depot, under names that look like code."""

import json
from datetime import UTC, timedelta
from io import StringIO

from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.utils import timezone

from fleet.features.accounts.services.tokens import create_token
from fleet.features.alerts.raising import update_alerts
from fleet.features.alerts.services import set_target
from fleet.features.attachments.services import attach
from fleet.features.attachments.uploads import read_upload
from fleet.features.calculators.models import Calculation
from fleet.features.calculators.services import save_calculation
from fleet.features.coding.models import Suggestion
from fleet.features.coding.services.deciding import dismiss
from fleet.features.coding.services.suggesting import update_suggestions
from fleet.features.defects.models import Checklist, Defect, VehicleCheck
from fleet.features.defects.services.checks import Finding, save_check, save_checklist
from fleet.features.forecasts.services import set_need
from fleet.features.imports.recipes import Recipe
from fleet.features.imports.services import queue
from fleet.features.notifications.models import Channel
from fleet.features.notifications.services import save_channel, send_test
from fleet.features.planning.services import save_plan
from fleet.features.replacement import services as replacement
from fleet.features.replacement.selectors.plan import Plan
from fleet.features.sso.models import Identity
from fleet.features.telematics.formats import series, traccar
from fleet.features.telematics.models.feeds import Feed
from fleet.features.telematics.services.feeds import save_feed
from fleet.features.telematics.services.telemetry import receive, receive_series
from fleet.features.warranty.services import set_claim
from fleet.platform.access import Actor
from fleet.platform.models.people import User
from fleet.platform.models.vehicles import Vehicle
from fleet.records.services import delete_record
from fleet.results.selection import select
from reliability_core.catalogue import find_method
from tests.factories import add, edit
from tests.features.attachments.files import photo
from tests.fixtures.people import make_user

AWKWARD = "=1+1 </script><xss a='b'>\"' onx=\"1\nІржа"
SECRET = "c0nfidential"  # in each text that belongs to the depot, and in none that all depots share
DEPOT, COMPONENT = f"{AWKWARD} {SECRET} depot", f"{AWKWARD} pad"


def days_ago(days):
    return (timezone.now() - timedelta(days=days)).isoformat()


def build_world():
    actor = Actor.for_user(make_user("administrator"))
    add("components", actor, name=COMPONENT)
    add("components", actor, name=f"{AWKWARD} belt", model=f"{AWKWARD} bus", position=f"{AWKWARD} front")
    add("parameters", actor, name=f"{AWKWARD} wear", component=COMPONENT, unit="<xss>", nominal=18, limit=4)
    add("units", actor, serial=f"{AWKWARD} spare", component=f"{AWKWARD} tyre")  # on the shared shelf
    vehicle = add_vehicle(actor, f"{AWKWARD} {SECRET}", DEPOT)
    save_plan({"kind": f"{AWKWARD} service", "vehicle": vehicle.code, "every_km": 5000}, actor)
    _add_telematics(actor, vehicle)
    _add_samples(actor, vehicle)
    _add_import(actor)
    inputs = dict(find_method("fit_life").examples[0].inputs)
    saved = Calculation(title=vehicle.code, method="fit_life", inputs=inputs, summary="-", vehicle=vehicle)
    save_calculation(saved, actor)
    create_token(actor, name=AWKWARD, role="viewer", depots=[vehicle.depot])
    _add_channels(actor, vehicle.depot)
    set_target(vehicle.depot, actor, alpha_t=0.99, alpha_b=None)
    set_need(vehicle.depot, 1, actor)
    for depot in (None, DEPOT):  # the tests of access open the first one, which all depots share
        add("shifts", actor, depot=depot, weekday=1, starts="08:00", ends="18:00")
        add("holidays", actor, depot=depot, date=days_ago(5)[:10], name=depot or AWKWARD)
    _add_replacement(actor, vehicle)
    _add_coding(actor, vehicle)
    _add_check(actor, vehicle)
    _add_identity()
    set_claim(vehicle.job_set.earliest("pk"), actor, status="sent", claimed=12.5, note=vehicle.code)
    bring_up_to_date()


def _add_identity():
    person, told = (
        User.objects.create_user("outsider"),
        {"subject": AWKWARD, "name": AWKWARD, "groups": [AWKWARD]},
    )
    Identity.objects.create(user=person, issuer="https://login.example.org", seen_at=timezone.now(), **told)


def _add_replacement(actor, vehicle):
    replacement.set_pin(vehicle, actor, excluded=True)
    plan = Plan(timezone.localdate(), 5, None, vehicle.code, [], assessed=1)
    replacement.save_plan(vehicle.code, plan, select(actor, depot=DEPOT), actor)


def _add_coding(actor, vehicle):
    """One job whose suggestion was dismissed, and one whose suggestion waits."""
    for day, text in ((70, "replace alternator"), (80, "radiator leaking")):
        times = {"occurred_at": days_ago(day), "restored_at": days_ago(day - 1)}
        add("failures", actor, vehicle=vehicle.code, description=f"{text}, {vehicle.code}", **times)
    update_suggestions()
    dismiss(Suggestion.objects.filter(job__description__startswith="replace"), actor)


def _add_check(actor, vehicle):
    save_checklist(Checklist(model=vehicle.model, safety_items=AWKWARD), actor)
    check = VehicleCheck(key="world", vehicle=vehicle, checked_at=timezone.now(), answers=[[AWKWARD, ""]])
    save_check(check, [Finding(vehicle.code, "severe")], actor)
    upload = read_upload(photo(f'=<xss>"Іржа {SECRET}.jpg'))
    attach(Defect.objects.earliest("pk"), [upload], actor, note=vehicle.code)


def bring_up_to_date():
    call_command("recompute", stdout=StringIO())
    update_alerts()


def add_vehicle(actor, code, depot, *, measured=True):
    """With a record of every kind, an edit and a deletion."""
    first = {"commissioned_on": days_ago(300)[:10], "initial_odometer_km": 0}
    first |= {"class": f"{AWKWARD} class", "purchase_price": 90_000, "warranty_km": 100_000}
    vehicle = add("vehicles", actor, code=code, depot=depot, model=f"{AWKWARD} bus", **first)

    def record(kind, /, **row):
        return add(kind, actor, vehicle=code, **row)

    record("transfers", date=days_ago(299)[:10], depot=depot)
    record("meter_changes", time=days_ago(280), old_hours=10, new_hours=0)
    for day, km in ((200, 10_000), (100, 20_000), (50, 999_999), (20, 28_000), (1, 29_900)):
        record("readings", time=days_ago(day), odometer_km=km, source=f"{AWKWARD} source")
    line = {"description": code, "component": COMPONENT, "replaced": True, "cost": 12.5}
    line["supplier"] = f"{AWKWARD} supplier"
    record("expenses", date=days_ago(20)[:10], kind=f"{AWKWARD} fuel", amount=61.9, reference=code)
    for day in (250, 170, 60, 55):
        times = {"occurred_at": days_ago(day), "restored_at": days_ago(day - 1)}
        edit(record("failures", system=f"{AWKWARD} system", **times, **line), actor, cause=code)
    delete_record(record("failures", occurred_at=days_ago(30), **line), actor)
    job = record("failures", occurred_at=days_ago(3), system=f"{AWKWARD} system", description=code)
    record(
        "job_stages", job=job.reference, time=days_ago(2), stage="waiting_for_parts", person=code, note=code
    )
    record("bookings", date=days_ago(0)[:10], kind=f"{AWKWARD} service", work=code, person=code)
    record("maintenance", started_at=days_ago(90), finished_at=days_ago(89), kind=f"{AWKWARD} service")
    record("downtime", started_at=days_ago(9), finished_at=days_ago(8), state="organisational", reason=code)
    unit = add("units", actor, serial=f"{AWKWARD} {vehicle.pk}", component=f"{AWKWARD} tyre", price=400)
    record("fittings", serial=unit.serial, position=f"{AWKWARD} left", fitted_at=days_ago(150))
    record("defects", reported_at=days_ago(2), description=code, system=f"{AWKWARD} system")
    for day, value in ((40, 15), (10, 6)) if measured else ():
        record("measurements", time=days_ago(day), parameter=f"{AWKWARD} wear", value=value)
    return vehicle


def _add_telematics(actor, vehicle):
    edit(Vehicle.objects.get(pk=vehicle.pk), actor, device_id=f"{SECRET} tracker")
    for device in (f"{SECRET} tracker", f"{SECRET} stray"):
        attributes = {"obdOdometer": 30_000_000, "dtcs": "P0301", "<xss>": 12.5}
        position = {"deviceTime": days_ago(0), "fixTime": days_ago(0), "attributes": attributes}
        message = {"position": position, "device": {"uniqueId": device, "name": AWKWARD}}
        receive(traccar.read(json.dumps(message).encode()), actor)
    # Switched off, so that no test calls it.
    save_feed(Feed(name=AWKWARD, url="https://provider.invalid/Fleet/1", secret=SECRET, enabled=False), actor)


def _add_samples(actor, vehicle):
    signal = add("signals", actor, name=f"{AWKWARD} heat", unit="<xss>", component=COMPONENT, upper_limit=99)
    block = {"vehicle": vehicle.code, "signal": signal.name, "start": days_ago(4), "step_s": 3600}
    receive_series(series.read(json.dumps([block | {"values": [80, 81.5] * 30}]).encode(), UTC), actor)
    curve = {"endurance_limit_mpa": 20, "knee_cycles": 2e5, "exponent": 5, "scale_mpa_per_unit": 1}
    rule = {"component": COMPONENT, "signal": signal.name, "method": "fatigue_damage", "inputs": curve}
    add("damage_rules", actor, name=f"{AWKWARD} fatigue", **rule)


def _add_channels(actor, depot):
    """Each with a waiting message, and then switched off, so that not even a server would send it."""
    for medium, address in (("email", "shop@depot.invalid"), ("webhook", "https://receiver.invalid/")):
        channel = Channel(name=f"{AWKWARD} {SECRET}", medium=medium, address=address, depot=depot)
        send_test(save_channel(channel, actor), actor)
        channel.enabled = False
        save_channel(channel, actor)


def _add_import(actor):
    """One that is done and has rejected a row, then a draft."""
    rows = f"code,commissioned_on\n{SECRET} imported,2020-01-01\n<xss>,=1+1<xss>\n".encode()
    recipe, name = Recipe("vehicles", skip_bad_rows=True), f'=<xss>"Іржа {SECRET}.csv'
    done = queue.start_draft(SimpleUploadedFile(name, rows), recipe, actor)
    queue.save_mapping(f"{AWKWARD} {SECRET}", done, ["code"], actor)
    queue.queue_import(done, actor)
    queue.process_queue()
    queue.start_draft(SimpleUploadedFile(name, rows), recipe, actor)
