"""Tables of a component's lives: those used, those left out, and those that still run."""

from functools import cache
from typing import Any

import numpy as np
from django.apps import apps
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.parts.models import Position
from fleet.features.parts.selectors.life import LEFT_OUT_SENTENCES, LEFT_OUT_SENTENCES_BY_DAYS, ComponentLife
from fleet.features.parts.selectors.lives import LIFE
from fleet.features.parts.selectors.replacement import Advice
from fleet.features.parts.views.life import life_units
from fleet.results.calendar import time_of
from fleet.results.layers import BY_DAYS, Rows
from fleet.results.names import vehicle_codes
from fleet.ui import kit
from fleet.ui.formats import format_number
from reliability_core.decisions.replacement import failure_chance
from reliability_core.field_data.fitting import LifeFit
from reliability_core.operations.lives import Use

PAGE_SIZE = 10
_MISPLACED, _UNOBSERVED = -1, -2  # in place of a `Use`


def _columns_of(lives: Rows, **more: Any) -> dict[str, Any]:
    return {name: lives[name] for name in LIFE.names or ()} | more


def _serial_column() -> kit.Column:
    units = apps.get_model("fleet", "Unit").objects  # of a later feature
    serials = cache(lambda: dict(units.values_list("pk", "serial")))
    return kit.Column(
        "serial",
        _("Serial number"),
        value=lambda row: serials().get(row["unit"], ""),
        link=lambda row: reverse("unit-detail", args=[row["unit"]]) if row["unit"] else None,
        optional=True,
        nowrap=True,
    )


def _place_columns(lives: Rows) -> list[kit.Column]:
    codes = cache(lambda: vehicle_codes(np.unique(lives["vehicle"]).tolist()))
    positions = cache(lambda: dict(Position.objects.values_list("pk", "name")))
    return [
        kit.Column(
            "code",
            _("Vehicle"),
            value=lambda row: codes().get(row["vehicle"], ""),
            link=lambda row: reverse("vehicle-detail", args=[row["vehicle"]]),
            nowrap=True,
        ),
        kit.Column(
            "place", _("Position"), value=lambda row: positions().get(row["position"], ""), optional=True
        ),
        *([_serial_column()] if lives["unit"].any() else []),
    ]


def _day(name: str, label: str, missing: str) -> kit.Column:
    def day(row: Any) -> Any:
        return time_of(row[name]) if np.isfinite(row[name]) else None

    return kit.Column(name, label, "date", value=day, missing=missing, wide_only=True)


def _ending(row: Any) -> str:
    if row["use"] == Use.FAILURE:
        return _("Failed")
    if row["taken_off"]:
        return _("Taken off")
    return _("Replaced") if row["ended_by"] else _("Running") if row["running"] else _("No longer observed")


def used_table(life: ComponentLife) -> kit.Table:
    lives = life.lives.compress(life.lives["use"] <= Use.SUSPENSION)
    return kit.Table(
        "lives",
        _("The lives used"),
        [
            *_place_columns(lives),
            _day("fitted_at", _("Installed"), _("original")),
            _day("ended_at", _("Removed"), ""),
            kit.Column(
                "entry_age",
                _("Observed from age"),
                "distance",
                wide_only=True,
                export_only=not life.late_entries,
            ),
            kit.Column("age", _("Age"), "distance"),
            kit.Column(
                "use",
                _("Outcome"),
                "badge",
                value=_ending,
                tone=lambda row: "bad" if row["use"] == Use.FAILURE else "",
            ),
        ],
        _columns_of(lives),
        sortable=True,
        sort="-ended_at",
        page_size=PAGE_SIZE,
        note=_(
            "A suspension is a part that is still running or was removed without failing: it lasted at "
            "least so long. A part is no longer observed once its vehicle has retired, fallen silent or left "
            "the chosen depots."
        ),
        empty=_("No life of known length lies in this selection."),
        meter=life.selection.meter,
    )


def left_out_table(life: ComponentLife) -> kit.Table:
    pieces = [life.lives.compress(life.lives["use"] > Use.SUSPENSION)]
    for use, lines in ((_MISPLACED, life.misplaced), (_UNOBSERVED, life.unobserved)):
        pieces.append(rows := np.zeros(len(lines), LIFE))
        for name in ("vehicle", "position", "failed"):
            rows[name] = lines[name]
        rows["fitted_at"], rows["ended_at"], rows["use"] = np.nan, lines["time"], use
    lives = np.concatenate(pieces)
    reasons: dict[int, Any] = {
        _MISPLACED: _("The model has no such part at this position."),
        _UNOBSERVED: _("It ended outside the time in which its vehicle is observed."),
    }
    sentences = LEFT_OUT_SENTENCES | (LEFT_OUT_SENTENCES_BY_DAYS if life.selection.meter == BY_DAYS else {})
    reasons |= {int(use): sentence for use, sentence in sentences.items()}
    counts = zip(*np.unique(lives["use"], return_counts=True), strict=True)
    return kit.Table(
        "left-out",
        _("The lives left out"),
        [
            *_place_columns(lives),
            _day("fitted_at", _("Installed"), _("not recorded")),
            _day("ended_at", _("Removed"), ""),
            kit.Column("failed", _("Failed"), wide_only=True),
            kit.Column("use", _("Why"), value=lambda row: reasons[row["use"]]),
        ],
        _columns_of(lives),
        sortable=True,
        sort="-ended_at",
        page_size=PAGE_SIZE,
        note=" ".join(f"{format_number(count, 0)} × {reasons[use]}" for use, count in counts),
        empty=_("No life was left out."),
        meter=life.selection.meter,
    )


def running_table(life: ComponentLife, fit: LifeFit | None, advice: Advice, stretch: float) -> kit.Table:
    parts, units = life.running, life_units(life)
    ages, best_age = parts["age"], advice.best.best_age if advice.best else None
    chance = failure_chance(fit.law, ages, stretch) if fit else np.full(len(parts), np.nan)
    left = (best_age or np.nan) - ages
    ahead = {"stretch": kit.format_value(stretch, "distance", units)}
    note = ""
    if count := int(np.isfinite(chance).sum()):
        note = _("Of the %(count)s of known age, about %(expected)s will fail in their next %(stretch)s.") % {
            "count": format_number(count, 0),
            "expected": format_number(np.nansum(chance), significant=2),
            **ahead,
        }
    return kit.Table(
        "running",
        _("Parts in service"),
        [
            *_place_columns(parts),
            _day("fitted_at", _("Installed"), _("no replacement on record")),
            kit.Column("age", _("Age"), "distance", missing=_("unknown")),
            kit.Column("chance", _("Chance of failing in the next %(stretch)s") % ahead, "share"),
            kit.Column(
                "left",
                _("Left to the best age"),
                "distance",
                tone=lambda row: "bad" if row["left"] <= 0 else "",
                missing="",
                optional=True,
                wide_only=True,
            ),
        ],
        _columns_of(parts, chance=chance, left=left),
        sortable=True,
        sort="-chance" if fit else "-age",
        page_size=2 * PAGE_SIZE,
        note=note,
        empty=_("No vehicle in this selection that carries this part is observed at the end of the period."),
        meter=life.selection.meter,
    )
