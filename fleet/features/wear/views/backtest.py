"""A forecast's backtest, and the paths that it learns from."""

from itertools import pairwise
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fleet.features.wear.forecasting.paths import MeasuredLives, is_mostly_unplaced
from fleet.features.wear.models import Parameter
from fleet.features.wear.selectors.backtest import ForecastBacktest
from fleet.results.layers import BY_DAYS
from fleet.results.selection import Selection
from fleet.ui import kit
from fleet.ui.formats import format_number
from reliability_core.forecasting.backtest import ENOUGH_LIVES

MOST_POINTS = 400
MOST_PATHS = 40
MOST_POINTS_OF_A_PATH = 60
_STAGES = (0.2, 0.35, 0.5, 0.65, 0.8)  # of a life


def backtest_parts(parameter: Parameter, result: ForecastBacktest | None, *, measured: bool) -> list[Any]:
    if result is None and measured:
        return [kit.Notice(_("The backtest of this parameter is being computed."))]
    if result is None or result.backtest.error is None:
        text = _(
            "The backtest needs a part of known age that was measured several times, until it was at least "
            "half worn."
        )
        return [kit.Empty(_("No finished life to test the forecast on yet"), text)]
    charts = [_truth_chart(parameter, result), _stage_chart(result)]
    return [*_notices(parameter, result), _cards(result), kit.Grid(charts)]


def _notices(parameter: Parameter, result: ForecastBacktest) -> list[kit.Notice]:
    notices = []
    if result.level < 1:
        value = parameter.nominal + result.level * (parameter.limit - parameter.nominal)
        words = _(
            "Few parts were measured all the way to the limit, so the backtest forecasts when they passed "
            "%(value)s, which is %(share)d %% of the allowed wear."
        )
        shown = f"{format_number(value)} {parameter.unit}".strip()
        notices.append(kit.Notice(words % {"value": shown, "share": round(100 * result.level)}))
    if result.backtest.life_count < ENOUGH_LIVES:
        notices.append(
            kit.Notice(_("So few lives have finished that this backtest is only a rough guide."), "warn")
        )
    return notices


def _cards(result: ForecastBacktest) -> kit.Grid:
    test = result.backtest
    links = [(_("Each forecast"), "#truth")]
    error = _("mean of |forecast − true residual life| / true life")
    return kit.Grid(
        [
            kit.Figure(
                _("Forecast error"),
                test.error,
                "share",
                meaning=_("By how much of a part's life the forecast missed, on average."),
                formula=error,
                records=links,
            ),
            kit.Figure(
                _("Textbook error"),
                test.textbook_error,
                "share",
                meaning=_("The same for the power law through the latest measurement."),
                reason=_("The textbook power law found no trend."),
                formula=error,
                records=links,
            ),
            kit.Figure(
                _("Coverage"),
                test.coverage,
                "share",
                digits=0,
                meaning=_(
                    "How often the 80 % prediction interval contained the true value. Near 80 % is right."
                ),
                formula=_("forecasts whose prediction interval contained the true value / all forecasts"),
                records=links,
            ),
            kit.Figure(
                _("Lives tested"),
                test.life_count,
                "integer",
                meaning=_("%(count)s forecasts, each from a model that had not seen that life.")
                % {"count": format_number(np.isfinite(test.forecast).sum(), 0)},
                formula=_("a forecast at each measurement between 20 % and 80 % of a finished life"),
            ),
        ]
    )


def _truth_chart(parameter: Parameter, result: ForecastBacktest) -> kit.Chart:
    test = result.backtest
    shown = slice(None, None, 1 + len(test.age) // MOST_POINTS)
    truth, top = test.truth[shown], float(test.truth.max())
    return kit.Chart(
        "truth",
        _("Forecast against true residual life"),
        [
            kit.Points(
                _("Textbook"), truth, test.textbook[shown], colour="series-2", symbol="circle-open", size=5
            ),
            kit.Points(_("Forecast"), truth, test.forecast[shown], colour="series-1", size=5),
            kit.Line(_("Exact"), [0, top], [0, top], colour="muted", dash=True, legend=False),
        ],
        x=kit.Axis(_("True residual life"), "distance", from_zero=True),
        y=kit.Axis(_("Forecast"), "distance", range=(0, 1.6 * top)),
        note=_("A forecast above the dotted line promised more than the part had left."),
        height=320,
        meter=BY_DAYS if result.by_days else parameter.meter,
    )


def _stage_chart(result: ForecastBacktest) -> kit.Chart:
    stages = [result.backtest.between(*stage) for stage in pairwise(_STAGES)]
    names = [f"{100 * early:.0f}–{100 * late:.0f} %" for early, late in pairwise(_STAGES)]
    return kit.Chart(
        "stages",
        _("Error by the share of life gone"),
        [
            kit.Bars(_("Forecast"), names, [stage.error for stage in stages]),
            kit.Bars(_("Textbook"), names, [stage.textbook_error for stage in stages]),
        ],
        x=kit.Axis(_("Share of life gone"), "text"),
        y=kit.Axis(pgettext("of a forecast", "Error"), "share"),
        note=_("As a share of the true life."),
        height=320,
    )


def paths_chart(selection: Selection, parameter: Parameter) -> kit.Chart:
    by_days = is_mostly_unplaced(parameter)
    lives = MeasuredLives(parameter, by_days=by_days)
    chosen = selection.covers(lives.last) & (lives.last["age"] > 0)
    series = []
    for name, running, colour in ((_("Removed"), False, "muted"), (_("In service"), True, "series-1")):
        own = np.flatnonzero(chosen & (lives.last["running"] == running))
        paths = [lives.points_of(life) for life in own[:: 1 + len(own) // MOST_PATHS]]
        paths = [points[:: 1 + len(points) // MOST_POINTS_OF_A_PATH] for points in paths]
        if paths:
            ages, values = (
                np.concatenate([np.append(each[key], np.nan) for each in paths]) for key in ("age", "value")
            )
            series.append(kit.Line(name, ages, values, colour=colour, dash=True, markers=True))
    return kit.Chart(
        "paths",
        _("How similar parts wear"),
        series,
        x=kit.Axis(_("Age"), "distance", from_zero=True),
        y=kit.Axis("", unit=parameter.unit),
        references=[kit.Reference(_("Limit"), y=parameter.limit, colour="bad")] if series else [],
        note=_("Each line is one part. Of many, an even sample is drawn."),
        empty=_("No part of known age has been measured."),
        height=320,
        meter=BY_DAYS if by_days else parameter.meter,
    )
