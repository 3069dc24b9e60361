from typing import Any

from django.db import transaction

from fleet.platform.access import Actor, Permission
from fleet.platform.models.settings import FleetSettings, check_log_dates
from fleet.records.kinds import KINDS
from fleet.records.services import log_change
from fleet.records.staleness import mark_all_stale, update_first_record_date

_LOG_DATES = {"records_from", "records_until"}
_SHAPE_THE_FIGURES = {"time_zone", "records_from", "infer_idle_days"}


@transaction.atomic
def change_settings(actor: Actor, **values: Any) -> FleetSettings:
    """The shop log's dates are a correction, which a manager may make; the rest is administration."""
    actor.require(Permission.MANAGE if values and set(values) <= _LOG_DATES else Permission.ADMINISTER)
    actor.require_whole_fleet()
    fleet = FleetSettings.load()
    former_zone = fleet.zone
    if _LOG_DATES & set(values):
        dates = {name: values.get(name, getattr(fleet, name)) for name in _LOG_DATES}
        check_log_dates(dates["records_from"] or fleet.first_record_on, dates["records_until"])
    if changed := edit_with_history(fleet, values, actor, kind="settings"):
        if "time_zone" in changed:
            for kind in KINDS.values():
                kind.after_zone_change(former_zone, fleet.zone)
            update_first_record_date()
        if changed & _SHAPE_THE_FIGURES:
            mark_all_stale()
    return fleet


def edit_with_history(target: Any, values: dict[str, Any], actor: Actor, *, kind: str) -> set[str]:
    before = {name: getattr(target, name) for name, value in values.items() if getattr(target, name) != value}
    if not before:
        return set()
    for name in before:
        setattr(target, name, values[name])
    target.clean_fields(exclude={field.name for field in target._meta.fields} - set(before))
    target.save(update_fields=list(before))
    log_change(
        actor,
        kind,
        target.pk,
        before={"name": target.name} | before,
        after={"name": target.name} | {name: values[name] for name in before},
    )
    return set(before)
