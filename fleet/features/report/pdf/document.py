"""What the PDF says, as data. The template gets it as JSON, so nobody's text is ever read as markup."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from django.template.loader import get_template
from django.utils import dateformat
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from fleet.features.budget.cards import against_table, budget_cards, verdict
from fleet.features.budget.selectors.budget import DAYS, Budget
from fleet.features.costs.selectors.spending import Spent, spending
from fleet.features.replacement.selectors.plan import current_plan
from fleet.features.report.content import ReportContent
from fleet.features.report.pdf.charts import chart_shapes
from fleet.features.report.selectors import Report
from fleet.features.report.text import table_text
from fleet.results.coverage import last_recorded_on
from fleet.ui import kit

WORST = 6
Block = dict[str, Any]


def director_pdf(content: ReportContent, scope: str, *, stale: bool = False) -> bytes:
    import typst  # large, and only this needs it

    template = Path(get_template("report/report.typ").origin.name)  # type: ignore[attr-defined]
    data = json.dumps(_Document(content).data(scope, stale=stale))
    # Typst's own fonts have Latin, Cyrillic and Greek, so the file is the same on every machine.
    return typst.compile(str(template), sys_inputs={"report": data}, ignore_system_fonts=True)


def file_name(report: Report) -> str:
    return f"report-{report.period.span}-{report.period.first_day}.pdf"


class _Document:
    def __init__(self, content: ReportContent) -> None:
        self.content, self.report, self.units = content, content.report, content.units
        self.selection, self.has_cost = self.report.selection, self.report.figures.cost.total is not None
        self.periods = [period.short_name for period in self.report.series]
        self.said: set[str] = set()

    def data(self, scope: str, *, stale: bool) -> Block:
        report, fleet, content = self.report, self.selection.fleet, self.content
        notices = [_("Records have just changed, and some figures are still being updated.")] if stale else []
        if (last := last_recorded_on(self.selection)) and last < report.period.last_day:
            notices.append(
                _("The records end on %(day)s.") % {"day": kit.format_value(last, "date", self.units)}
            )
        elif report.is_running:
            notices.append(_("This period has not ended, so its figures cover only the time up to now."))
        cards = self._cards(content.cards())
        # Each section is a list of rows, and the blocks of a row stand side by side.
        sections = {
            "": [cards[:2], cards[2:], [self._chart(content.trend()), self._by_period("failures")]],
            _("Spending") if self.has_cost else _("Jobs"): self._spending(),
            _("The worst vehicles and systems"): [
                [self._dearest("vehicle"), self._dearest("system")],
                [self._table(content.bad_actors()), self._table(content.lost_days())],
            ],
            _("The year ahead"): self._ahead(),
        }
        if corrections := content.corrections():
            sections[_("Corrections")] = [[self._table(corrections)]]
        made = kit.format_value(self.selection.now, "datetime", self.units)
        return {
            "title": _("Report: %(period)s") % {"period": report.period},
            "lead": " · ".join(filter(None, (fleet.name, scope))),
            "made": _("From the records as of %(time)s") % {"time": made},
            "language": (get_language() or "en")[:2],
            "notices": notices,
            "sections": [{"title": title, "rows": rows} for title, rows in sections.items()],
        }

    def _spending(self) -> list[list[Block]]:
        against = self.report.against_budget
        table = against and against_table(against, self.units, with_verdict=False)
        charts = [self._by_period("cost")] if self.has_cost else []
        if against and len(months := against.months) > 1:
            by_cost = against.figure == "cost"
            expected, lower, upper, outcome = (
                [month[name] for month in months] for name in ("expected", "lower", "upper", "outcome")
            )
            names = [dateformat.format(month["first_day"], "M") for month in months]
            budget = _("Budget") if by_cost else _("Forecast")
            chart = kit.Chart(
                "budget",
                _("Month by month"),
                [
                    kit.Bars(budget, names, expected, lower=lower, upper=upper, colour="muted"),
                    kit.Bars(_("Spent") if by_cost else _("Jobs"), names, outcome),
                ],
                y=kit.Axis("", "money" if by_cost else "integer"),
                note=_("Whiskers show the 80 % prediction interval."),
            )
            charts.insert(0, self._chart(chart, names))
        total = spending(self.selection).total
        notes = [verdict(against, self.units)] if against and against.total else []
        if self.has_cost and not (notes and against and against.figure == "cost"):
            notes.insert(0, _("Jobs cost %(cost)s.") % {"cost": self._money(total.cost.total)})
        if not self.has_cost:
            notes.append(_("No job of this period has a cost, so this report counts jobs."))
        if total.expenses is not None:
            amounts = {"expenses": self._money(total.expenses), "spent": self._money(total.spent)}
            sentence = _("Fuel and other expenses were %(expenses)s, so %(spent)s was spent in all.")
            notes.append(sentence % amounts)
        rows = [
            [{"kind": "text", "text": " ".join(notes)}] if notes else [],
            [self._table(table)] if table else [],
            charts,
        ]
        return [row for row in rows if row]

    def _dearest(self, by: str) -> Block:
        """By the cost of their jobs, or without costs by the number. Services are no system."""
        found = spending(self.selection, by)
        columns = found.columns
        measure = np.nan_to_num(columns["total"]) if self.has_cost else columns["jobs"]
        order = [
            at for at in np.argsort(-measure, kind="stable") if measure[at] > 0 and columns["key"][at] >= 0
        ]
        rows = [found.groups_in(slice(at, at + 1))[0] for at in order[:WORST]]

        def share(row: Spent) -> float:
            return float(((row.cost.total or 0) if self.has_cost else row.jobs) / measure.sum())

        titles = {
            ("vehicle", True): _("The dearest vehicles"),
            ("vehicle", False): _("The vehicles with the most jobs"),
            ("system", True): _("The dearest systems"),
            ("system", False): _("The systems with the most repairs"),
        }
        shown = [
            kit.Column("name", _("Vehicle") if by == "vehicle" else _("System")),
            kit.Column("jobs", _("Jobs"), "integer"),
            kit.Column("cost", _("Cost"), "money", value=lambda row: row.cost.total, optional=True, digits=2),
            kit.Column("share", _("Share of all"), "share", value=share),
        ]
        return self._table(
            kit.Table(by, titles[by, self.has_cost], shown, rows, empty=_("There was none in this period."))
        )

    def _ahead(self) -> list[list[Block]]:
        budget = Budget(self.selection, self.report.known_depots, DAYS)
        if budget.reason:
            return [[{"kind": "text", "text": budget.reason}], *self._plan()]
        period = _("The forecast for %(period)s.") % {"period": kit.Period(budget.first_day, budget.last_day)}
        text = " ".join([period, *budget.basis, *self._new(budget.caveats)])
        cards = [card for card in budget_cards(budget, self.units) if card.value is not None]
        return [self._cards(cards), [{"kind": "text", "text": text}], *self._plan()]

    def _plan(self) -> list[list[Block]]:
        plan, saved = current_plan(self.selection.during(None, None))
        title = _("Replacement plan")
        if not plan.vehicles:
            return [[self._table(kit.Table("plan", title, [], [], empty=plan.reason or ""))]]
        amounts = {
            name: self._money(getattr(plan, name), 0)
            for name in ("purchases", "saving", "saving_lower", "saving_upper", "yearly_cap")
        }
        start = {"name": saved and saved.name, "day": kit.format_value(plan.starts_on, "date", self.units)}
        note = [
            _("The plan “%(name)s”, saved on %(day)s.") % start
            if saved
            else _("No plan is saved, so this is today's."),
            _("It has no yearly cap.")
            if plan.yearly_cap is None
            else _("Its cap is %(yearly_cap)s a year.") % amounts,
            _(
                "It buys for %(purchases)s and saves %(saving)s against keeping every vehicle through these "
                "years (80 %% interval: %(saving_lower)s to %(saving_upper)s). Each year runs from the "
                "plan's date, at today's prices, and its upkeep allows for the replacements."
            )
            % amounts,
        ]
        years = [
            kit.Column("year", _("Year"), value=lambda row: str(row.year)),
            kit.Column("vehicles", _("Vehicles replaced"), "integer"),
            kit.Column("purchases", _("Purchases"), "money", digits=0),
            kit.Column("resale", _("Resale"), "money", digits=0),
            kit.Column("upkeep", _("Upkeep"), "money", digits=0),
            kit.Column("upkeep_without", _("Upkeep if all are kept"), "money", digits=0),
            kit.Column("readiness", _("Readiness"), "share", optional=True),
        ]
        first = [
            kit.Column("vehicle", _("Vehicle")),
            kit.Column("model", _("Model"), optional=True, missing=""),
            kit.Column("age_years", _("Age, years"), "number", digits=1),
            kit.Column("year", _("Year"), value=lambda row: str(row.year)),
            kit.Column("price", _("Price"), "money", digits=0),
            kit.Column("saving", _("Saving"), "money", digits=0),
        ]
        tables = (
            kit.Table("plan", title, years, plan.by_year, note=" ".join(note), caveats=plan.caveats),
            kit.Table("first", _("First to be replaced"), first, plan.vehicles[:WORST]),
        )
        return [[self._table(table)] for table in tables]

    def _by_period(self, name: str) -> Block:
        titles = {"failures": _("Failures, period by period"), "cost": _("Cost of jobs, period by period")}
        values = [figures.tracked[name] for figures in self.report.series.values()]
        axis = kit.Axis("", "money" if name == "cost" else "integer")
        marks = [
            "*" * (period in self.report.partial and value is not None)
            for period, value in zip(self.report.series, values, strict=True)
        ]
        names = [period + mark for period, mark in zip(self.periods, marks, strict=True)]
        chart = kit.Chart(
            name,
            titles[name],
            [kit.Bars(titles[name], names, values)],
            y=axis,
            note=_("* The records cover only a part of this period.") if any(marks) else "",
            empty=_("No job is recorded."),
        )
        return self._chart(chart, names)

    def _cards(self, cards: list[kit.Figure]) -> list[Block]:
        def block(card: kit.Figure) -> Block:
            shown, lines = card.shown(self.units), []
            if shown["value"] is None:
                return {
                    "kind": "card",
                    "label": str(card.label),
                    "value": _("no data"),
                    "unit": "",
                    "tone": "none",
                    "lines": [str(card.reason)],
                }
            if change := shown["change"]:
                lines.append(_("%(size)s (the period before: %(before)s)") % change)
            lines += [shown["bounds"], str(card.meaning), *[" ".join(self._new([str(card.doubt)]))]]
            figure = {"label": str(card.label), "value": shown["value"], "unit": str(shown["unit"])}
            return {"kind": "card", "tone": card.tone, "lines": list(filter(None, lines))} | figure

        return list(map(block, cards))

    def _chart(self, chart: kit.Chart, categories: list[str] | None = None) -> Block:
        return {"kind": "chart"} | chart_shapes(chart, categories or self.periods, self.units)

    def _table(self, table: kit.Table) -> Block:
        return {"kind": "table"} | table_text(replace(table, caveats=self._new(table.caveats)), self.units)

    def _new(self, caveats: Sequence[str]) -> list[str]:
        """On paper a caveat is said once."""
        sentences = dict.fromkeys(re.split(r"(?<=\.) ", " ".join(caveats)))
        new = [each for each in sentences if each not in self.said]
        self.said.update(new)
        return new

    def _money(self, amount: float | None, digits: int = 2) -> str:
        return kit.format_value(amount, "money", self.units, digits=digits)
