"""The days in repair and maintenance, by the stage of the job."""

from collections.abc import Callable

from django.utils.translation import gettext as _

from fleet.features.jobs.stages import STAGE_LABELS
from fleet.features.readiness.caveats import readiness_caveats
from fleet.features.readiness.lost_time import seconds_by_stage
from fleet.features.readiness.selectors import Readiness
from fleet.results.selection import Selection
from fleet.ui import kit
from reliability_core.operations.arrays import DAY_S
from reliability_core.shop.stages import Stage


def stage_table(selection: Selection, ready: Readiness, records_url: Callable[..., str]) -> kit.Table | None:
    """None unless some of that time has a stage."""
    if ready.alpha_t is None:
        return None
    repair, maintenance = (seconds / DAY_S for seconds in seconds_by_stage(selection).values())
    days = repair + maintenance
    if not days[Stage.NONE + 1 :].any():
        return None
    rows = [
        {
            "stage": str(label),
            "repair": repair[stage],
            "maintenance": maintenance[stage],
            "share": days[stage] / days.sum(),
            "url": records_url("job_stages", stage=stage.name.lower()) if stage else None,
        }
        for stage, label in STAGE_LABELS.items()
        if days[stage]
    ]
    columns = [
        kit.Column("stage", _("Stage"), link=lambda row: row["url"]),
        kit.Column("repair", _("Repair"), "number", digits=1),
        kit.Column("maintenance", _("Maintenance"), "number", digits=1),
        kit.Column("share", _("Share"), "share", digits=0),
    ]
    return kit.Table(
        "lost-days-by-stage",
        _("Days in the workshop by stage"),
        columns,
        rows,
        note=_("Vehicle-days. Every stage counts as repair or maintenance in readiness."),
        totals={"stage": _("In all"), "repair": repair.sum(), "maintenance": maintenance.sum()},
        caveats=readiness_caveats(selection, ready, with_idle=False),
    )
