"""The other features' cards, charts and tables, as far as they have something to show."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from fleet.features.costs.cards import ownership_card, rate_card, setting_cards, workshop_card
from fleet.features.costs.selectors.spending import Spending
from fleet.features.failure_flow.cards import by_meter, flow_cards
from fleet.features.failure_flow.charts import flow_by_mileage, flow_by_system, flow_over_time
from fleet.features.failure_flow.selectors import FailureFlow
from fleet.features.failure_flow.usage import Usage
from fleet.features.jobs.costs import Cost
from fleet.features.overview.costs import cost_table
from fleet.features.readiness.cards import readiness_cards
from fleet.features.readiness.charts import lost_days_chart, readiness_chart
from fleet.features.readiness.selectors import readiness
from fleet.features.readiness.stage_table import stage_table
from fleet.features.trends.selectors.bad_actors import SystemBurden, system_burdens
from fleet.features.wear.views.tables import soonest_parts
from fleet.results.layers import BY_DAYS
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext

HEADLINE_CARDS = 4


class Figures:
    def __init__(self, page: FigureContext) -> None:
        self.page, self.flow, self.readiness = page, page.shared(FailureFlow), page.shared(readiness)

    @property
    def cost(self) -> Cost:
        return self.page.shared(Spending).total.cost

    @cached_property
    def systems(self) -> list[SystemBurden]:
        """Of every failure, whether or not meter readings cover it."""
        return system_burdens(Usage(self.page.selection, by_time=True)) if len(self.flow.failures) else []

    @cached_property
    def by_age(self) -> kit.Chart | None:
        page = self.page
        if not by_meter(self.flow):
            page = FigureContext(page.filters)
            page.selection = replace(self.page.selection, meter=BY_DAYS)
        return _drawn(flow_by_mileage(page))

    @cached_property
    def soonest_parts(self) -> kit.Table | None:
        table = soonest_parts(self.page)
        return table if table.rows else None

    def cards(self) -> tuple[kit.Grid, kit.Grid]:
        """The leading figures, and those that fill in the picture."""
        alpha_t, alpha_b, *rest = readiness_cards(self.page)
        flow, yearly, distance = flow_cards(self.page)
        cost = workshop_card(self.page)
        more_money = rate_card(self.page), ownership_card(self.page), *setting_cards(self.page)
        if self.page.selection.meter == BY_DAYS and self.page.filters.value("meter") != BY_DAYS:
            flow.value = distance.value = None  # they would only repeat the failures a year
        rate, other_rate = (flow, yearly) if by_meter(self.flow) else (yearly, flow)
        wanted = [card for card in (alpha_t, rate, cost, alpha_b, other_rate) if card.value is not None]
        leading = {id(card) for card in wanted[:HEADLINE_CARDS]}
        headline, further = kit.Grid(), kit.Grid()
        for card in (alpha_t, alpha_b, rate, other_rate, cost, *rest, distance, *more_money):
            card.review_url = self.page.review_url if card.review_url is None else card.review_url
            if card.value is not None:
                (headline if id(card) in leading else further).append(card)
        return headline, further

    def charts(self) -> list[kit.Component]:
        page, found = self.page, list[kit.Component | None]()
        if self.readiness.alpha_t is not None:
            found += [_drawn(readiness_chart(page)), _drawn(lost_days_chart(page))]
            found.append(stage_table(page.selection, self.readiness, page.records_url))
        if any(each.system for each in self.systems):
            found.append(_drawn(flow_by_system(page)) if len(self.systems) > 1 else None)
            found.append(cost_table(page, self.cost, self.systems))
        if len(self.flow.failures):
            found += [_drawn(flow_over_time(page)), self.by_age]
        parts = [part for part in found if part]
        if len(parts) % 2 and isinstance(parts[-1], kit.Chart):
            parts[-1].wide = True
        return parts


def _drawn(chart: kit.Chart) -> kit.Chart | None:
    return chart if any(np.isfinite(np.array(each.y, float)).any() for each in chart.series) else None
