"""One component's life from signals: each part's forecast, the backtest and the signals that drive it."""

from dataclasses import replace

from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fleet.features.prognostics.selectors.life import BASES, Lesson, SignalLives, followed_components
from fleet.features.prognostics.selectors.shared import signal_freshness
from fleet.features.prognostics.stored import LIVES
from fleet.features.prognostics.views.tabs import tabs
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit

MOST_DRIVERS = 12


class LifeFilters(kit.Filters):
    def __init__(self, request: FleetRequest) -> None:
        super().__init__(request, without=["period", "meter"])
        choices = list(followed_components().values_list("pk", "name"))
        self.first = choices[0][0] if choices else 0
        self.fields["component"] = forms.TypedChoiceField(
            label=_("Component"), choices=choices, coerce=int, required=False
        )


@requires(Permission.READ)
def signal_life(request: FleetRequest) -> HttpResponse:
    filters = LifeFilters(request)
    stale, pk = signal_freshness(filters.selection, LIVES).stale, filters.value("component") or filters.first
    content: list[kit.Component | None] = [tabs(filters), filters]
    if lesson := SignalLives(filters.selection, pk).lessons.get(pk):
        content.append(kit.Notice(lesson.explanation, "info" if lesson.reason else "good"))
        # The backtest counts the failures of every depot.
        backtest = _backtest(lesson, kit.units_of(request)) if request.actor.depot_ids is None else None
        if backtest or lesson.drivers:
            content.append(kit.Grid([backtest, _drivers(lesson) if lesson.drivers else None]))
        content.append(_parts(SignalLives(replace(filters.selection, meter=lesson.meter), pk), lesson))
    elif pk:
        content.append(kit.Empty(_("Still learning"), _("The first forecasts may take a few minutes.")))
    else:
        content.append(kit.Empty(_("No forecasts"), _("No condition signal names its component.")))
    context = {
        "title": _("Life from signals"),
        "lead": _("Remaining life, learned from what the signals showed before earlier failures."),
        "content": content,
        "stale": stale,
    }
    return kit.render_page(request, "prognostics/page.html", context)


def _parts(lives: SignalLives, lesson: Lesson) -> kit.Table:
    return kit.Table(
        "parts",
        _("%(component)s: parts in service") % {"component": lesson.component.name},
        [
            kit.vehicle_column(),
            kit.Column("position", _("Position"), missing="", optional=True),
            kit.Column("remaining", _("Left"), "distance"),
            kit.Column("remaining_lower", _("At least"), "distance", missing="", wide_only=True),
            kit.Column("remaining_upper", _("At most"), "distance", missing="", wide_only=True),
            kit.Column("due_on", _("Due"), "date", missing=""),
            kit.Column("sampled_at", _("Counted from"), "date", wide_only=True),
            kit.Column("basis", _("Based on"), value=lambda life: str(BASES[life.basis]), wide_only=True),
        ],
        lives,
        meter=lesson.meter,
        note=_(
            "The median, with an 80 % prediction interval, from the latest sample. No upper bound is given "
            "beyond the longest life that the fleet has shown."
        ),
        empty=_("No vehicle in service has sent this component's signals."),
    )


def _backtest(lesson: Lesson, units: kit.Units) -> kit.Table | None:
    if not (found := lesson.backtest):
        return None
    note = _(
        "Forecasts all through the lives that ended in failure (%(count)d), each by a model that had not "
        "seen that vehicle. The error is the root mean square, with forecast and truth capped at "
        "%(horizon)s. The interval should hold 80 %%."
    )
    horizon = kit.format_value(found["horizon"], "distance", units.on(lesson.meter))
    return kit.Table(
        "backtest",
        _("Backtest"),
        [
            kit.Column("method", _("Forecast")),
            kit.Column(
                "error", pgettext("of a forecast", "Error"), "distance", digits=int(found["error"] < 100)
            ),
            kit.Column("coverage", _("Inside the interval"), "share", digits=0),
        ],
        [
            {"method": _("From signals"), "error": found["error"], "coverage": found["coverage"]},
            {"method": _("From age alone"), "error": found["age_error"], "coverage": found["age_coverage"]},
        ],
        meter=lesson.meter,
        note=note % {"count": found["failures"], "horizon": horizon},
    )


def _drivers(lesson: Lesson) -> kit.Chart:
    names, shares = zip(*lesson.drivers[:MOST_DRIVERS], strict=True)
    return kit.Chart(
        "drivers",
        _("Signals that drive the forecast"),
        [kit.Bars(_("Share"), names, shares)],
        x=kit.Axis("", "text"),
        y=kit.Axis(_("Share"), "share"),
        horizontal=True,
        note=_("How far the forecasts move when one signal is held at its usual value."),
    )
