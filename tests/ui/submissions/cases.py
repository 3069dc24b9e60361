"""How to fill in and send each form, in an order in which `tests.world` allows them all."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from urllib.parse import quote

from axes.models import AccessAttempt
from django.apps import apps
from django.urls import reverse

from fleet.features.accounts.services.people import password_link
from fleet.features.accounts.services.second_factor import unused_recovery_codes
from fleet.features.coding.services.suggesting import update_suggestions
from fleet.features.notifications.models import Channel, Message
from fleet.features.telematics.formats import traccar
from fleet.features.telematics.models.feeds import Feed
from fleet.features.telematics.services.telemetry import receive
from fleet.platform.models.people import User
from tests.factories import SYSTEM, add
from tests.features.attachments.files import PDF
from tests.features.signals.sampling import add_samples
from tests.fixtures.people import PASSWORD, code_now, enrol
from tests.world import SECRET, bring_up_to_date, days_ago


@dataclass(frozen=True)
class Case:
    route: str  # that the form is posted to; the admin's without the model, as `admin:add`
    page: Callable[[], str]
    button: str
    typed: dict = field(default_factory=dict)  # by name; True ticks a box, and a function reads the page
    makes: str = ""  # the model that gains exactly one row
    corrected: dict = field(default_factory=dict)  # typed over, after Back
    before: Callable[[], object] = lambda: None
    link: str = ""  # leads from the page to the form
    first: str = ""  # a button that leads from the filled form to its confirmation
    session: bool = False  # it changes the cookies, so only a double click can send it twice


def at(route, model="", query="", **where):
    """The address, with the id of the model's newest row that matches."""

    def address():
        rows = model and apps.get_model("fleet", model).objects.filter(**where)
        return reverse(route, args=[rows.latest("pk").pk] if model else []) + query

    return address


def own(route, button, typed=None, of="", where=None, **options):
    """A form that is posted to its own page."""
    return Case(route, at(route, of, **where or {}), button, typed or {}, **options)


def prepare():
    for code in ("V1", "V2", "V3", "V4"):
        add("vehicles", code=code, commissioned_on=days_ago(100)[:10])
    for code in ("V1", "V2"):  # two findings of one kind, for the button that settles both
        for day, km in ((30, 1000), (20, 2000), (15, 900_000), (10, 3000), (5, 4000)):
            add("readings", vehicle=code, time=days_ago(day), odometer_km=km)
    bring_up_to_date()


def _vehicle_pk():
    return apps.get_model("fleet", "vehicle").objects.get(code="V3").pk


def _signals_page():
    return reverse(
        "vehicle-signals", args=[apps.get_model("fleet", "series").objects.earliest("pk").vehicle_id]
    )


def _units_page():
    unit = apps.get_model("fleet", "fitting").objects.earliest("pk").unit
    job = apps.get_model("fleet", "maintenance").objects.filter(vehicle__fittings__unit=unit).earliest("pk")
    return reverse("shop-units", args=[job.pk, unit.component_id])


def _ageing_fleet():
    for years in (1, 2, 3):
        code, first = f"AGED{years}", days_ago(365 * years)[:10]
        add("vehicles", code=code, model="Aged", commissioned_on=first, purchase_price=9000)
        for day in range(5, 45, 5):
            add("failures", vehicle=code, occurred_at=days_ago(day), downtime_hours=1, cost=100 * years)
    bring_up_to_date()


def _lock_out():
    AccessAttempt.objects.create(username="bob", ip_address="192.0.2.1", failures_since_start=9)


def _bob():
    return User.objects.get(username="bob")


def _take_a_code():
    CODE["code"] = unused_recovery_codes(_bob())[0]


def _fail_messages():
    Channel.objects.filter(name="Shop").update(enabled=True)
    Message.objects.update(error="Refused")


def _attachments():
    return reverse("attachment-list", args=["vehicles", _vehicle_pk()])


def _overheat():
    signal = add("signals", name="Oil heat", upper_limit=120)
    add_samples(add("vehicles", code="HOT"), signal, [time.time() - 3600], [140])
    bring_up_to_date()


def _report_another():
    add("vehicles", code="D1")
    for text in ("Horn", "Seat"):
        add("defects", vehicle="D1", reported_at=days_ago(1), description=text)


V4, PDF_FILE = {"code": "V4"}, {"name": "bill.pdf", "mimeType": "application/pdf", "buffer": PDF}
V1, V2, DRAFT = {"code": "V1"}, {"code": "V2"}, {"state": "draft"}
FILE = {
    "name": "log.csv",
    "mimeType": "text/csv",
    "buffer": b"vehicle,occurred_at,system\nV4,03/04/2025,Doors\nv 4,03/05/2025,Lights\n",
}
CODE = {"code": ""}
UPLOAD = {"file": FILE, "kind": "failures"}
NEW_PASSWORD = {"new_password1": f"{PASSWORD} 2", "new_password2": f"{PASSWORD} 2"}
FEED = {"name": "Maker", "url": "https://provider.invalid/Fleet/2", "secret": "key", "enabled": False}

CASES = [
    # Defects
    own(
        "checklist-add", "Save", {"other_items": "Horn"}, makes="checklist", corrected={"other_items": "Bell"}
    ),
    own("checklist-edit", "Save", {"safety_items": "Brakes"}, of="checklist"),
    own("check-vehicle", "Send the check", {"description": "Dent"}, of="vehicle", where=V4, makes="defect"),
    Case("checklist-delete", at("checklist-edit", "checklist"), "Delete"),
    Case("attachment-list", _attachments, "Attach", {"uploads": PDF_FILE}, makes="attachment"),
    Case("attachment-delete", _attachments, "Remove"),
    own("defect-detail", "Defer", {"until": "2090-01-01"}, of="defect"),
    own("defect-detail", "Start a job now", of="defect", makes="job", before=_report_another),
    Case("defect-detail", at("shop-job", "job"), "Take into this job"),
    # The workshop
    own(
        "shop-report",
        "Report it",
        {"vehicle": "V1", "system": "Doors"},
        makes="failure",
        corrected={"system": "Lights"},
    ),
    own("shop-job", "Save and keep open", {"cause": "Worn"}, "failure", corrected={"cause": "Torn"}),
    own(
        "shop-service",
        "Close the job",
        {"kind": "Oil", "lines-0-cost": "12,50"},
        "vehicle",
        V1,
        makes="maintenance",
        corrected={"lines-0-cost": "13"},
    ),
    Case(
        "shop-units",
        _units_page,
        "Save the changes",
        {"other_position": "spare", "other_serial": "N-1", "add_new": True},
        makes="fitting",
    ),
    own(
        "shop-wear",
        "Save the values",
        {"other_parameter": 1, "other_value": "12"},
        "vehicle",
        V1,
        makes="measurement",
        corrected={"other_value": "11"},
    ),
    Case(
        "mark-idle",
        at("release-board"),
        "Mark it",
        {"vehicle": "V2", "reason": "No fuel"},
        "downtime",
        {"reason": "No driver"},
    ),
    own("shop-downtime", "Save", {"reason": "No tyres"}, "downtime", corrected={"reason": "No order"}),
    own("shop-stage", "Save", {"note": "Pads"}, "jobstage", corrected={"note": "Discs"}),
    own("shop-return", "Save", {"expected_back_at": days_ago(-2)[:16]}, "failure"),
    own(
        "booking-add",
        "Book it",
        {"other": "Wipers"},
        "vehicle",
        V2,
        makes="booking",
        corrected={"other": "Horn"},
    ),
    own("booking-edit", "Save", {"person": "Ann"}, "booking", corrected={"person": "Bob"}),
    Case("booking-start", at("shop-vehicle", "vehicle", **V2), "Start", makes="maintenance"),
    Case("shop-withdraw", at("shop-job", "maintenance"), "Withdraw it", link="Withdraw"),
    own("shift-add", "Save", {"starts": "06:00", "ends": "07:00"}, corrected={"ends": "07:30"}),
    Case("mark-back", at("release-board"), "Mark back"),
    Case("mark-idle", at("shop-vehicle", "vehicle", **V2), "Mark idle", makes="downtime"),
    own(
        "plan-add",
        "Save",
        {"kind": "Belt", "every_km": "9000"},
        makes="serviceplan",
        corrected={"every_km": "8000"},
    ),
    own("plan-edit", "Save", {"every_days": "90"}, "serviceplan", corrected={"every_days": "80"}),
    Case("plan-delete", at("plan-edit", "serviceplan"), "Delete"),
    own(
        "warranty-claim",
        "Save",
        {"status": "paid", "paid": "12,50"},
        "failure",
        makes="claim",
        corrected={"paid": "11"},
    ),
    own(
        "replacement-vehicle", "Save", {"decision": "keep"}, "vehicle", {"code": "V3"}, makes="replacementpin"
    ),
    own("replacement-save", "Save", {"name": "Lean"}, makes="savedplan", before=_ageing_fleet),
    Case("replacement-delete", at("replacement-saved", "savedplan"), "Delete"),
    own("vehicle-needs", "Save", {"no_depot": "2"}, corrected={"no_depot": "3"}),
    Case(
        "component-costs",
        at("component-replacement", "component", name__endswith="pad"),
        "Save these costs",
        {"failure_cost": "500"},
        corrected={"failure_cost": "600"},
    ),
    # The admin
    Case(
        "admin:add",
        lambda: f"/admin/fleet/failure/add/?vehicle={_vehicle_pk()}",
        "Save",
        {"started_at_0": days_ago(9)[:10], "lines-0-cost": "5"},
        "failure",
        {"lines-0-cost": "6"},
    ),
    Case(
        "admin:change",
        at("admin:fleet_failure_change", "failure"),
        "Save",
        {"cause": "Worn"},
        corrected={"cause": "Torn"},
    ),
    Case("change-restore", lambda: at("admin:fleet_failure_history", "failure")(), "Undo this edit"),
    Case("admin:delete", at("admin:fleet_failure_delete", "failure"), "Yes, delete"),
    Case("admin:add", at("admin:fleet_depot_add"), "Save", {"name": "Wset"}, "depot", {"name": "West"}),
    Case(
        "admin:changelist",
        at("admin:fleet_depot_changelist", query="?q=West"),
        "Yes, delete",
        {"_selected_action": True, "action": "delete_selected"},
        first="Go",
    ),
    # Calculators
    Case("method-detail", at("component-detail", "component", name__endswith="pad"), "Inspection interval"),
    Case(
        "method-detail",
        lambda: reverse("method-detail", args=["fit_life"]) + "?example=1",
        "Save",
        {"save-title": "Pads"},
        "calculation",
        {"save-title": "Discs"},
    ),
    Case("calculation-delete", at("calculation-detail", "calculation"), "Delete"),
    Case(
        "signal-defect",
        at("signal-drift", "vehicle", code="HOT"),
        "Report as a defect",
        makes="defect",
        before=_overheat,
    ),
    # Alerts
    Case("alert-acknowledge", at("alert-list"), "Acknowledge"),
    Case("alert-acknowledge-all", at("alert-list"), "Acknowledge all.*"),
    own("alert-rules", "Save", {"fleet-alpha_t": "90"}, makes="target", corrected={"fleet-alpha_t": "92,5"}),
    own(
        "channel-add-email",
        "Save",
        {"name": "Shop", "address": "a@depot.invalid"},
        makes="channel",
        corrected={"address": "b@depot.invalid"},
    ),
    own("channel-edit", "Save", {"hour": "9"}, "channel", corrected={"hour": "10"}),
    Case("channel-test", at("channel-list"), "Send a test", makes="message"),
    Case("message-again", at("channel-list"), "Try now", before=_fail_messages),
    own(
        "channel-add-webhook",
        "Save",
        {"name": "Hook", "address": "https://receiver.invalid/2", "enabled": False},
        makes="channel",
        corrected={"name": "Receiver"},
    ),
    Case("channel-secret", at("channel-edit", "channel"), "Replace the secret"),
    Case("channel-delete", at("channel-edit", "channel"), "Delete"),
    # Telematics
    Case("fault-code-status", at("fault-code-list"), "Watch"),
    own("fault-code-failure", "Record the failure", {"cause": "Misfire"}, "faultcode", makes="failure"),
    own("reported-value-edit", "Save", {"new_name": "Oil pressure"}, "reportedvalue", makes="signal"),
    own("damage-rule-edit", "Save", {"exponent": "6"}, "damagerule"),
    own(
        "damage-rule-add",
        "Save",
        {"name": "Rail", "component": "Frame", "signal": 1, "scale_mpa_per_unit": "1"}
        | {"endurance_limit_mpa": "100", "knee_cycles": "2000000", "slope_mpa": "45"},
        makes="damagerule",
    ),
    Case("samples-delete", _signals_page, "Delete the samples in the chart"),
    own("tracker-edit", "Save", {"own_zero": True}, "tracker"),
    Case(
        "tracker-assignments",
        lambda: f"/trackers/assignments/{quote(SECRET + ' tracker')}/",
        "Correct",
        {"vehicle": "V3"},
    ),
    own("device-assign", "Assign", {"vehicle": "V4"}, "unknowndevice"),
    Case("device-forget", at("tracker-list"), "Forget", before=lambda: _hear_of("another")),
    own("feed-add", "Save", FEED, makes="feed", corrected={"name": "Builder"}),
    own("feed-edit", "Save", {"pause_s": "2"}, "feed", corrected={"pause_s": "3"}),
    Case("feed-poll", at("feed-list"), "Poll now", before=lambda: Feed.objects.update(enabled=True)),
    Case("feed-delete", at("feed-list"), "Delete"),
    # Job coding
    Case("job-codes-decide", at("job-codes"), "Dismiss", makes="codingstep", before=update_suggestions),
    Case("job-codes-undo", at("job-codes"), "Undo"),
    Case("job-codes-group", at("job-codes"), "Code th.*", {"system": "Engine"}, "codingstep", link="Co.*…"),
    # Importing and Data health
    Case("mapping-delete", at("import-list"), "Delete"),
    own("import-undo", "Undo the import", of="importrun", where={"state": "done"}),
    Case("import-discard", at("import-file", "importrun", **DRAFT), "Discard this file"),
    own("import-list", "Upload", UPLOAD, makes="importrun"),
    own("import-file", "Continue", of="importrun"),
    own("import-columns", "Continue", of="importrun"),
    own("import-codes", "Continue", of="importrun"),
    Case("import-answer", at("import-preview", "importrun"), "Continue", {"choice": True}),
    own("import-preview", "Import", {"skip_bad_rows": True}, "importrun"),
    Case("health-settle", at("data-health"), "Confirm"),
    Case("health-settle", at("data-health"), r".* \(\d+\)"),
    Case("merge", at("merge", query="?kind=systems&first=Doors&second=Lights"), "Keep Doors"),
    own("observation", "Confirm.*"),
    own("observation-edit", "Save", {"records_from": days_ago(50)[:10]}, "vehicle", V1),
    # Administration
    own("set-up", "Save and continue", {"name": "Buses"}),
    own("fleet-settings", "Save", {"currency": "EUR"}, corrected={"currency": "USD"}),
    own("token-add", "Create the token", {"name": "Tracker"}, makes="token", corrected={"name": "Trackers"}),
    Case("token-revoke", at("token-list"), "Revoke"),
    own(
        "person-add",
        "Save",
        {"username": "bbo", "email": "bob@depot.invalid", "role": True},
        makes="user",
        corrected={"username": "bob"},
    ),
    own("person-edit", "Save", {"first_name": "Rob"}, "user", corrected={"first_name": "Bob"}),
    Case("person-link", at("people-list"), "Password link"),
    Case("person-unlock", at("people-list"), "Unlock", before=_lock_out),
    own(
        "identity-join",
        "Join",
        {"account": 1},
        "identity",
        before=lambda: User.objects.create_user("aaron"),
    ),
    own("identity-separate", "Separate", of="user", where={"identity__isnull": False}),
    own("second-factor-roles", "Save", {"roles": False}),
    Case("second-factor-reset", at("people-list"), "Reset second factor", before=lambda: enrol(_bob())),
    Case("session-end", at("account"), "End all other sessions", session=True),
    own("password_change", "Save", {"old_password": PASSWORD, **NEW_PASSWORD}, session=True),
    Case("logout", at("token-list"), "Log out", session=True),
    own("password_reset", "Send me a link", {"email": "bob@depot.invalid"}),
    Case(
        "password_reset_confirm",
        lambda: password_link(_bob(), SYSTEM),
        "Save",
        NEW_PASSWORD,
        session=True,
    ),
    own("login", "Log in", {"username": "bob", "password": NEW_PASSWORD["new_password1"]}, session=True),
    own(
        "second-factor-add",
        "Switch it on",
        {"code": lambda page: code_now(page.inner_text("#seed"))},
        session=True,
    ),
    own("recovery-codes", "Make new codes", CODE, before=_take_a_code),
    Case("logout", at("account"), "Log out", session=True),
    own("login", "Log in", {"username": "bob", "password": NEW_PASSWORD["new_password1"]}, session=True),
    own("mfa_authenticate", "Log in", CODE, before=_take_a_code, session=True),
    own("second-factor-remove", "Remove", CODE, before=_take_a_code),
]


def _hear_of(device):
    message = {
        "position": {"fixTime": days_ago(0), "deviceTime": days_ago(0), "attributes": {"obdOdometer": 5000}},
        "device": {"uniqueId": device},
    }
    receive(traccar.read(json.dumps(message).encode()), SYSTEM)
