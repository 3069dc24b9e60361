from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse
from django.utils.text import Truncator, capfirst
from django.utils.translation import gettext_lazy as _

from fleet.features.accounts.models import SignIn
from fleet.features.accounts.services.sign_ins import SIGN_IN_CAUSES
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.origins import EntryPoint
from fleet.records.history import HISTORY_KINDS, hidden_kinds, visible_changes, visible_imports
from fleet.records.kinds import KINDS, NAME_LISTS
from fleet.records.models import Change
from fleet.records.past_names import vehicles_ever_coded
from fleet.ui import kit
from fleet.ui.history import differences, kind_label, record_label

SIGN_INS = "sign_ins"  # among the kinds, though they have a table of their own
ACTION_TONES = {"added": "good", "edited": "info", "deleted": "bad", "restored": "warn"}


class HistoryFilters(kit.Filters):
    vehicle = forms.CharField(label=_("Vehicle code"), required=False)
    kind = forms.ChoiceField(label=_("Kind"), required=False)
    action = forms.ChoiceField(
        label=_("Change"), required=False, choices=[("", _("Any")), *Change.Action.choices]
    )
    who = forms.CharField(label=_("Who"), required=False)
    door = forms.ChoiceField(
        label=_("Entry point"), required=False, choices=[("", _("Any")), *EntryPoint.choices]
    )

    def __init__(self, request: FleetRequest) -> None:
        super().__init__(request, without=["depot", "model", "meter"], period="all")
        hidden = hidden_kinds(request.actor)
        names = [name for name in (*KINDS, *NAME_LISTS, *HISTORY_KINDS) if name not in hidden]
        kind: Any = self.fields["kind"]
        kind.choices = [("", _("Any")), *((name, kind_label(name)) for name in names)]
        if request.actor.may(Permission.ADMINISTER):
            kind.choices = [*kind.choices, (SIGN_INS, _("Sign-ins"))]

    def origin_conditions(self, prefix: str = "") -> dict[str, Any]:
        conditions = {
            "at__gte": self.start,
            "at__lt": self.end if self.value("to") or self.start else None,
            "actor__icontains": self.value("who"),
            "door": self.value("door"),
        }
        return {prefix + name: value for name, value in conditions.items() if value}

    def change_conditions(self) -> dict[str, Any]:
        conditions = {name: self.value(name) for name in ("kind", "action") if self.value(name)}
        if code := self.value("vehicle"):
            conditions["vehicle__in"] = vehicles_ever_coded(code)
        return conditions


@requires(Permission.READ)
def history(request: FleetRequest) -> HttpResponse:
    filters = HistoryFilters(request)
    changes = visible_changes(request.actor).filter(
        **filters.origin_conditions("origin__"), **filters.change_conditions()
    )
    imports = visible_imports(request.actor).filter(**filters.origin_conditions())
    context = {
        "title": _("History"),
        "lead": _("Who changed what, when, and by which entry point. Open a deleted record to restore it."),
        "filters": filters,
        "content": [
            None if filters.value("kind") == SIGN_INS else _changes_table(changes, kit.units_of(request)),
            _imports_table(imports, request)
            if not filters.change_conditions() and imports.exists()
            else None,
            _sign_ins_table(filters) if request.actor.may(Permission.ADMINISTER) else None,
        ],
    }
    return kit.render_page(request, "ui/page.html", context)


def _changes_table(changes: QuerySet[Change], units: kit.Units) -> kit.Table:
    def record(change: Change) -> str:
        label = record_label(change.kind, change.after or change.before or {}, units)
        return f"{kind_label(change.kind)}: {label}" if label else kind_label(change.kind)

    def summary(change: Change) -> str:
        if not (change.before and change.after):
            return ""
        found = differences(change.kind, change.before, change.after, units)
        return Truncator(
            "; ".join(f"{label}: {old or '–'} → {new or '–'}" for label, old, new in found)
        ).chars(200)

    columns = [
        kit.Column(
            "record",
            _("Record"),
            value=record,
            link=lambda row: reverse("record-history", args=[row.kind, row.record_id]),
        ),
        kit.Column(
            "action",
            _("Change"),
            "badge",
            value=lambda row: str(row.get_action_display()),
            tone=lambda row: ACTION_TONES.get(row.action, "info"),
        ),
        *_origin_columns(lambda row: row.origin),
        kit.Column("summary", _("What changed"), value=summary, missing="", wide_only=True),
    ]
    return kit.Table(
        "changes",
        _("Changes"),
        columns,
        changes.prefetch_related("origin").order_by("-pk"),
        note=_("Records that were imported or sent in bulk appear here once they are edited."),
        empty=_("No change matches. Entries, corrections and deletions appear here."),
    )


def _imports_table(imports: QuerySet[Any], request: FleetRequest) -> kit.Table:
    columns = [
        kit.Column(
            "file",
            _("File"),
            value=lambda row: row.import_run.file_name,
            link=lambda row: kit.url_for(request.actor, "import-detail", row.import_run_id),
        ),
        kit.Column("state", _("State"), "badge", value=lambda row: str(row.import_run.get_state_display())),
        *_origin_columns(lambda row: row),
    ]
    return kit.Table(
        "imports", _("Imports"), columns, imports.select_related("import_run").order_by("-pk"), page_size=10
    )


def _sign_ins_table(filters: HistoryFilters) -> kit.Table | None:
    alone, conditions = filters.value("kind") == SIGN_INS, filters.origin_conditions()
    elsewhere = conditions.pop("door", EntryPoint.FORM) != EntryPoint.FORM
    if not alone and (elsewhere or filters.change_conditions()):
        return None
    if who := conditions.pop("actor__icontains", None):
        conditions["name__icontains"] = who
    columns = [
        kit.Column("at", _("When"), "datetime"),
        kit.Column("name", _("Who"), value=lambda row: row.name or None, missing=_("unknown")),
        kit.Column(
            "succeeded",
            _("Result"),
            "badge",
            value=lambda row: str(_("logged in") if row.succeeded else _("refused")),
            tone=lambda row: "good" if row.succeeded else "bad",
            wide_only=True,
        ),
        kit.Column(
            "cause",
            _("How or why"),
            value=lambda row: str(SIGN_IN_CAUSES.get(row.cause, row.cause)),
            tone=lambda row: "" if row.succeeded else "bad",
        ),
        kit.Column("address", _("IP address"), missing="", wide_only=True),
        kit.Column("times", _("Tries"), "integer", wide_only=True),
    ]
    return kit.Table(
        "sign-ins",
        _("Sign-ins"),
        columns,
        SignIn.objects.filter(**conditions).order_by("-pk"),
        page_size=50 if alone else 10,
        note=_("They are kept for a year. After ten alike in an hour, the last entry counts the others."),
        empty=_("No sign-in matches."),
    )


def _origin_columns(origin_of: Any) -> list[kit.Column]:
    return [
        kit.Column("when", _("When"), "datetime", value=lambda row: origin_of(row).at),
        kit.Column("who", _("Who"), value=lambda row: origin_of(row).who),
        kit.Column(
            "door", _("Entry point"), value=lambda row: str(capfirst(origin_of(row).get_door_display()))
        ),
    ]
