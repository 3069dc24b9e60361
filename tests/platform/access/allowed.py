"""Who may open each route. Written out, not read from the views, so that it can disagree with them."""

from dataclasses import dataclass, field

from tests.world import SECRET

ADMINISTRATOR = frozenset({"administrator"})
MANAGER = ADMINISTRATOR | {"manager"}
MECHANIC = MANAGER | {"mechanic"}
VIEWER = MECHANIC | {"viewer"}
SENDER = MANAGER | {"device"}
REPORTER = MECHANIC | {"driver"}
PERSON = VIEWER | REPORTER
ANYONE = PERSON | {"device", "nobody"}
OPENS, FORBIDDEN, ABSENT = "opens", "403", "404"


@dataclass(frozen=True)
class Rule:
    read: frozenset
    write: frozenset | None = None  # POST, PUT and PATCH; None: as `read`
    delete: frozenset | None = None  # None: as `write`
    of: str = ""  # the model whose first row in `tests.world` gives the address its id
    where: dict = field(default_factory=dict)  # narrows those rows
    parts: list = field(default_factory=lambda: [{}])  # the address's other parts; each set is tried
    ids: dict = field(default_factory=dict)  # further parts that are the id of a model's first row
    query: str = ""
    stranger: tuple = ()  # what a manager of another depot gets on reading and on writing, if not the usual
    names_depots: bool = False  # all of them, to choose from
    gives: str = OPENS  # to those who may
    authors_only: bool = False  # a mechanic writes only what they added, and the world's is another's

    def roles(self, method):
        write = self.write or self.read
        return {"GET": self.read, "DELETE": self.delete or write}.get(method, write)

    def for_stranger(self, method):
        if "manager" not in self.roles(method):
            return FORBIDDEN
        if self.stranger:
            return self.stranger[method != "GET"]
        return ABSENT if self.of else self.gives


_READS_ONLY = (OPENS, FORBIDDEN)  # what all depots share
_ALWAYS = (OPENS, OPENS)
_NEVER = (FORBIDDEN, FORBIDDEN)
_KINDS = {  # its model, and who enters it
    "vehicles": ("vehicle", MANAGER),
    "transfers": ("transfer", MANAGER),
    "components": ("component", MANAGER),
    "parameters": ("parameter", MANAGER),
    "signals": ("signal", MANAGER),
    "damage_rules": ("damagerule", MANAGER),
    "meter_changes": ("meterchange", MANAGER),
    "readings": ("reading", MANAGER),
    "failures": ("failure", MECHANIC),
    "maintenance": ("maintenance", MECHANIC),
    "downtime": ("downtime", MECHANIC),
    "job_stages": ("jobstage", MECHANIC),
    "bookings": ("booking", MECHANIC),
    "measurements": ("measurement", MECHANIC),
    "defects": ("defect", MECHANIC),
    "shifts": ("shift", MANAGER),
    "holidays": ("holiday", MANAGER),
    "expenses": ("expense", MANAGER),
    "units": ("unit", MANAGER),
    "fittings": ("fitting", MECHANIC),
}
_SHARED_KINDS = ("signals", "damage_rules", "components", "parameters", "shifts", "holidays", "units")
_NAME_LISTS = {  # who adds a name
    "depot": MANAGER,
    "source": MANAGER,
    **dict.fromkeys(["vehiclemodel", "system", "maintenancekind", "position"], MECHANIC),
    **dict.fromkeys(["vehicleclass", "supplier", "expensekind"], MECHANIC),
}
_METHOD = [{"name": "fit_life"}]


def _each(names, *roles, **options):
    return dict.fromkeys(names.split(), Rule(*roles, **options))


def _record_routes(kind, model, enters):
    shared = kind in _SHARED_KINDS
    reads, never = (_READS_ONLY, _NEVER) if shared else ((), ())
    for spelling in {kind, kind.replace("_", "-")}:
        yield f"api-{spelling}-list", Rule(VIEWER, enters, stranger=reads)
        yield f"api-{spelling}-detail", Rule(VIEWER, enters, MANAGER, of=model, stranger=reads)
    admin = f"admin:fleet_{model}"
    yield f"{admin}_changelist", Rule(MECHANIC)
    yield f"{admin}_add", Rule(enters, stranger=never, names_depots=kind == "transfers")
    yield f"{admin}_change", Rule(MECHANIC, enters, of=model, stranger=reads)
    yield f"{admin}_delete", Rule(MANAGER, of=model, stranger=never)
    yield f"{admin}_history", Rule(MECHANIC, of=model, stranger=_ALWAYS if shared else ())
    yield f"admin/fleet/{model}/<path:object_id>/", Rule(MECHANIC, of=model, stranger=_ALWAYS)


def _name_routes(model, adds):
    admin, shared = f"admin:fleet_{model}", model != "depot"
    named = {"of": model, "where": {"name__gt": ""}}
    yield f"{admin}_changelist", Rule(MECHANIC)
    yield f"{admin}_add", Rule(adds, stranger=_NEVER if adds == MANAGER else ())
    yield f"{admin}_change", Rule(MECHANIC, MANAGER, **named, stranger=_READS_ONLY if shared else ())
    yield f"{admin}_delete", Rule(MANAGER, **named, stranger=_NEVER if shared else ())
    yield f"{admin}_history", Rule(MECHANIC, **named, stranger=_ALWAYS if shared else ())
    yield f"admin/fleet/{model}/<path:object_id>/", Rule(MECHANIC, **named, stranger=_ALWAYS)


# By the route's name, or by its pattern if it has none.
ALLOWED = {
    **_each("healthz language login logout admin:login password_reset plotly-js api-schema api-docs", ANYONE),
    **_each("first-account demo-visit", ANYONE, parts=[{"key": "wrong"}], gives=ABSENT),
    "password_reset_confirm": Rule(ANYONE, parts=[{"uidb64": "MQ", "token": "wrong"}], gives=ABSENT),
    **_each("account_login mfa_authenticate", ANYONE),
    **_each("account session-end second-factor-add second-factor-remove recovery-codes", PERSON),
    **_each("sso-login sso-callback", ANYONE, gives=ABSENT),  # without a provider
    "identity-list": Rule(ADMINISTRATOR),
    "identity-join": Rule(ADMINISTRATOR, of="identity"),
    "identity-separate": Rule(ADMINISTRATOR, of="user", where={"identity__isnull": False}),
    "second-factor-roles": Rule(ADMINISTRATOR),
    "second-factor-reset": Rule(ADMINISTRATOR, of="user"),
    "password_change": Rule(PERSON),
    # Figures and records
    "overview": Rule(PERSON),  # a driver is led on to the check
    **_each("vehicle-list history", VIEWER),
    "overview-verdict": Rule(
        VIEWER, parts=[{"name": name} for name in ("systems", "worst-vehicles", "trend")]
    ),
    "search": Rule(VIEWER, query="q=c0nf"),
    "vehicle-detail": Rule(VIEWER, of="vehicle"),
    "record-list": Rule(VIEWER, parts=[{}, *({"kind_name": kind} for kind in ("failures", "measurements"))]),
    "record-export": Rule(
        VIEWER,
        parts=[{"kind": kind, "extension": end} for kind in (*_KINDS, "samples") for end in ("csv", "xlsx")],
    ),
    "record-history": Rule(VIEWER, of="failure", parts=[{"kind": "failures"}]),
    "change-restore": Rule(MANAGER, of="change", where={"action": "deleted"}),
    **_each("api-readiness api-failure-flow api-residual-life", VIEWER),
    "api-component-life": Rule(VIEWER, query="component={component}"),
    **_each("component-list parameter-list bad-actors report api-report", VIEWER),
    **_each("trends trends-model trends-depot trends-date trends-workshop", VIEWER),
    **_each("api-trends api-comparisons api-workshop-indicators", VIEWER),
    **_each("api-bad-actors api-bad-systems api-repeat-repairs", VIEWER),
    **_each("component-detail component-replacement", VIEWER, of="component", stranger=_ALWAYS),
    "unit-list": Rule(VIEWER),
    "unit-detail": Rule(VIEWER, of="unit", stranger=_ALWAYS),
    "shop-units": Rule(MECHANIC, of="failure", ids={"component_id": "component"}),
    "component-costs": Rule(MANAGER, of="component", stranger=_NEVER),
    "parameter-detail": Rule(VIEWER, of="parameter", stranger=_ALWAYS),
    "vehicle-calculators": Rule(VIEWER, of="vehicle"),
    **_each("costs cost-records api-costs", VIEWER),
    **_each("warranty supplier-list api-expiring-warranties", VIEWER),
    "warranty-claim": Rule(MANAGER, of="job"),
    "api-warranty-claims": Rule(VIEWER, MANAGER),
    "component-suppliers": Rule(VIEWER, of="component", stranger=_ALWAYS),
    "api-supplier-comparison": Rule(VIEWER, query="component={component}"),
    # Forecasts
    **_each("budget api-budget api-budget-backtest report-pdf", VIEWER),
    **_each("spares readiness-outlook api-spares api-spares-backtest api-readiness-outlook", VIEWER),
    "vehicle-needs": Rule(MANAGER),
    **_each("economic-life replacement-plan api-economic-life api-replacement-plan", VIEWER),
    "replacement-save": Rule(MANAGER),
    "replacement-saved": Rule(VIEWER, of="savedplan"),
    "replacement-delete": Rule(MANAGER, of="savedplan"),
    "replacement-vehicle": Rule(VIEWER, MANAGER, of="vehicle"),
    "api-vehicle-needs": Rule(VIEWER, MANAGER),
    # Alerts
    **_each("fails-next signal-health signal-life api-signal-health api-signal-life", VIEWER),
    "signal-drift": Rule(VIEWER, of="vehicle"),
    "signal-defect": Rule(MECHANIC, of="vehicle"),
    **_each("alert-list api-alerts", VIEWER),
    **_each(
        "alert-acknowledge api-alert-acknowledge", MECHANIC, of="alert", where={"vehicle__isnull": False}
    ),
    "alert-acknowledge-all": Rule(MECHANIC),
    **_each("alert-rules channel-list channel-add-email", MANAGER),
    **_each("channel-edit channel-delete channel-test", MANAGER, of="channel"),
    "message-again": Rule(MANAGER, of="message"),
    "channel-add-webhook": Rule(ADMINISTRATOR),
    "channel-secret": Rule(ADMINISTRATOR, of="channel", where={"medium": "webhook"}),
    # Entering
    **_each("admin:index admin:jsi18n", MECHANIC),
    "admin:app_list": Rule(MECHANIC, parts=[{"app_label": "fleet"}]),
    "admin:autocomplete": Rule(MECHANIC, query="app_label=fleet&model_name=failure&field_name=vehicle"),
    "admin/(?P<url>.*)$": Rule(MECHANIC, parts=[{"url": "nothing/"}], gives=ABSENT),
    **{name: rule for kind, about in _KINDS.items() for name, rule in _record_routes(kind, *about)},
    **{name: rule for model, adds in _NAME_LISTS.items() for name, rule in _name_routes(model, adds)},
    # Importing
    "import-list": Rule(MANAGER),
    "mapping-delete": Rule(MANAGER, of="savedmapping"),
    **_each("import-detail import-rejected import-undo", MANAGER, of="importrun", where={"state": "done"}),
    **_each(
        "import-file import-columns import-codes import-preview import-answer import-discard",
        MANAGER,
        of="importrun",
        where={"state": "draft"},
    ),
    "observation": Rule(VIEWER, MANAGER),
    "observation-edit": Rule(MANAGER, of="vehicle"),
    "api-observation": Rule(VIEWER),
    "api-observation-confirm": Rule(MANAGER),
    "data-health": Rule(VIEWER),
    "health-settle": Rule(MANAGER, parts=[{"name": "dates"}], gives=ABSENT),  # as no remedy is named
    "merge": Rule(MANAGER, stranger=_NEVER),
    # Job coding
    **_each("job-codes api-job-codes api-job-codes-steps", VIEWER),
    "job-codes-group": Rule(VIEWER, MANAGER),
    **_each("job-codes-decide api-job-codes-accept api-job-codes-correct api-job-codes-dismiss", MANAGER),
    **_each("job-codes-undo api-job-codes-undo", MANAGER, of="codingstep"),
    "job-codes-read": Rule(MECHANIC, query="description=flat+tyre"),
    # Telematics
    **_each("api-telemetry api-telemetry-traccar api-telemetry-aemp api-telemetry-rfms", SENDER),
    "fault-code-list": Rule(VIEWER),
    **_each("fault-code-status fault-code-failure", MECHANIC, of="faultcode"),
    "api-telemetry-series": Rule(SENDER),
    "api-samples-list": Rule(VIEWER, MANAGER),
    **_each("damage api-damage", VIEWER),
    "damage-rule": Rule(VIEWER, of="damagerule", stranger=_ALWAYS),
    "damage-rule-add": Rule(MANAGER, stranger=_NEVER),
    "damage-rule-edit": Rule(MANAGER, of="damagerule", stranger=_NEVER),
    "damage-part": Rule(VIEWER, of="vehicle", ids={"rule_id": "damagerule"}),
    "signal-list": Rule(VIEWER),
    "signal-detail": Rule(VIEWER, of="signal", stranger=_ALWAYS),
    "vehicle-signals": Rule(VIEWER, of="vehicle"),
    "samples-delete": Rule(MANAGER, of="series"),
    "reported-value-list": Rule(MANAGER, stranger=_NEVER),
    "reported-value-edit": Rule(MANAGER, of="reportedvalue", stranger=_NEVER),
    "tracker-list": Rule(MANAGER),
    "tracker-edit": Rule(MANAGER, of="tracker", stranger=_NEVER),
    "tracker-assignments": Rule(MANAGER, parts=[{"device_id": f"{SECRET} tracker"}], stranger=_NEVER),
    **_each("device-assign device-forget", MANAGER, of="unknowndevice"),
    **_each("feed-list feed-add", ADMINISTRATOR),
    **_each("feed-edit feed-poll feed-delete", ADMINISTRATOR, of="feed"),
    # The workshop
    **_each("shifts api-stage-hours", VIEWER),
    "shift-add": Rule(MANAGER, stranger=_NEVER),
    **_each("api-due api-services-on-time", VIEWER),
    "api-vehicle-parts": Rule(VIEWER, of="vehicle"),
    **_each("due-list plan-list", VIEWER),
    **_each("release-board api-release-board", VIEWER),
    **_each("shop-home shop-report mark-idle api-mark-idle api-mark-back", MECHANIC),
    "shop-suggest": Rule(MECHANIC, query="q=c0nf"),
    **_each("shop-vehicle shop-service shop-wear", MECHANIC, of="vehicle"),
    **_each("shop-job job-card shop-return", MECHANIC, of="job"),
    "morning-sheet": Rule(VIEWER),
    "shop-stage": Rule(MECHANIC, of="jobstage"),
    "shop-downtime": Rule(MECHANIC, of="downtime"),
    "shop-withdraw": Rule(MECHANIC, of="downtime", parts=[{"kind": "downtime"}]),
    "booking-add": Rule(MECHANIC, of="vehicle"),
    **_each("booking-edit booking-card booking-start", MECHANIC, of="booking"),
    "mark-back": Rule(MECHANIC, of="vehicle"),
    "plan-add": Rule(MANAGER),
    **_each("plan-edit plan-delete", MANAGER, of="serviceplan"),
    "api-plans": Rule(VIEWER, MANAGER),
    "api-plan": Rule(VIEWER, MANAGER, of="serviceplan"),
    # Defects and attachments. A driver finds only their own, and the world's are someone else's.
    **_each("check-home check-worker", REPORTER),
    "check-vehicle": Rule(REPORTER, of="vehicle"),
    **_each("defect-list check-list checklist-list qr-labels", VIEWER),
    "defect-detail": Rule(VIEWER, MECHANIC, of="defect"),
    "checklist-add": Rule(MANAGER, stranger=_NEVER),
    **_each("checklist-edit checklist-delete", MANAGER, of="checklist", stranger=_NEVER),
    "api-checklists": Rule(PERSON),
    "api-defects-list": Rule(PERSON, REPORTER),
    "api-defects-detail": Rule(PERSON, MECHANIC, MANAGER, of="defect"),
    **_each("attachment-list api-attachments", PERSON, REPORTER, of="defect", parts=[{"kind": "defects"}]),
    **_each("attachment-file attachment-thumbnail", PERSON, of="attachment"),
    "attachment-delete": Rule(REPORTER, of="attachment", authors_only=True),
    "api-attachment": Rule(PERSON, REPORTER, of="attachment", authors_only=True),
    # Methods
    **_each("method-list calculation-list api-methods", VIEWER),
    **_each("method-detail method-reference api-method", VIEWER, parts=_METHOD),
    "calculation-detail": Rule(VIEWER, of="calculation"),
    "calculation-delete": Rule(MANAGER, of="calculation"),  # a mechanic deletes only their own
    # Administration
    **_each("people-list person-add token-list token-add set-up fleet-settings status", ADMINISTRATOR),
    **_each("person-edit person-link person-unlock", ADMINISTRATOR, of="user"),
    "token-revoke": Rule(ADMINISTRATOR, of="token"),
    "api-metrics": Rule(VIEWER, stranger=_NEVER),
}
