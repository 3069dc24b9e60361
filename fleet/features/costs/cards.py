"""The cards of money, for the Costs page, the overview and a vehicle's page."""

from django.utils.translation import gettext as _

from fleet.features.costs import caveats
from fleet.features.costs.selectors.spending import Spending
from fleet.features.jobs.caveats import observation_assumed
from fleet.results.layers import BY_DAYS
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext


def _text(page: FigureContext, amount: float | None) -> str:
    return kit.format_value(amount, "money", page.units)


def _records(page: FigureContext) -> str:
    return page.filters.url("cost-records", vehicle=page.vehicle)


def workshop_card(page: FigureContext) -> kit.Figure:
    spending = page.shared(Spending)
    cost = spending.total.cost
    causes = sum(amount is not None for amount in cost.shares.values())
    return kit.Figure(
        _("Workshop cost"),
        cost.total,
        "money",
        meaning=cost.shares_sentence(page.units)
        if causes > 1
        else _("Of every job that began in the period."),
        reason=_("No job of this period has a cost."),
        formula=_("cost of the part lines, summed over jobs"),
        records=[
            (_("Failures"), page.records_url("failures", show="observed")),
            (_("Maintenance"), page.records_url("maintenance", show="observed")),
        ],
        doubt=" ".join(caveats.cost_caveats(spending)),
    )


def rate_card(page: FigureContext) -> kit.Figure:
    total = page.shared(Spending).total
    doubt = " ".join(observation_assumed(page.selection))
    if page.selection.meter == BY_DAYS or total.per_unit is None:
        return kit.Figure(
            _("Workshop cost per vehicle-year"),
            total.per_year,
            "money",
            meaning=_("For each year that a vehicle was observed."),
            formula=_("cost of the jobs / vehicle-years"),
            records_url=_records(page),
            doubt=doubt,
        )
    return kit.Figure(
        _("Workshop cost per %(unit)s") % {"unit": page.units.one},
        total.per_unit,
        "money_rate",
        meaning=_("Per vehicle-year: %(cost)s.") % {"cost": _text(page, total.per_year)},
        formula=_("cost of the jobs that the meter readings cover / use"),
        records_url=_records(page),
        meter=page.selection.meter,
        doubt=doubt,
    )


def unplanned_card(page: FigureContext) -> kit.Figure:
    total = page.shared(Spending).total
    whole, planned = total.cost.total, total.cost.services
    amounts = {"unplanned": _text(page, total.unplanned), "planned": _text(page, planned)}
    # A log of only one of the two says nothing of their shares.
    share = total.unplanned / whole if total.unplanned and planned and whole and whole > 0 else None
    return kit.Figure(
        _("Unplanned share"),
        share,
        "share",
        meaning=_("Repairs cost %(unplanned)s, and planned services %(planned)s.") % amounts,
        formula=_("cost of failures, accidents and other repairs / cost of every job"),
        records_url=page.filters.url("costs", by="kind", vehicle=page.vehicle),
    )


def ownership_card(page: FigureContext) -> kit.Figure:
    """No data while it would only repeat the workshop's cost."""
    spending = page.shared(Spending)
    total = spending.total
    parts = (
        (_("workshop %(cost)s"), total.cost.total),
        (_("fuel and other expenses %(cost)s"), total.expenses),
        (_("value lost %(cost)s"), total.value_lost),
    )
    named = "; ".join(label % {"cost": _text(page, amount)} for label, amount in parts if amount is not None)
    sentences = [_("Made up of: %(parts)s.") % {"parts": named}]
    if total.value_lost is not None:
        sentences.append(caveats.value_sentence(page.selection))
    return kit.Figure(
        _("Total cost of ownership"),
        None if total.expenses is None and total.value_lost is None else total.ownership,
        "money",
        meaning=" ".join(sentences),
        reason=_("It needs expenses, or vehicles with a purchase price and a date of commissioning."),
        formula=_("jobs + expenses + value at the start − value at the end"),
        records_url=_records(page),
        doubt=" ".join(caveats.ownership_caveats(spending)),
        review_url="",
    )


def setting_cards(page: FigureContext) -> list[kit.Figure]:
    """Those that the fleet's price of a day and its inflation rate give."""
    total, selection, cards = page.shared(Spending).total, page.selection, []
    if total.downtime is not None:
        card = kit.Figure(
            _("Price of time out of service"),
            total.downtime,
            "money",
            meaning=caveats.downtime_sentence(selection),
            records=[
                (_("Failures"), page.records_url("failures", show="under-way")),
                (_("Maintenance"), page.records_url("maintenance", show="under-way")),
            ],
        )
        cards.append(card)
    if total.spent_today is not None:
        paid = _("Jobs and expenses, as paid: %(cost)s.") % {"cost": _text(page, total.spent)}
        meaning = f"{paid} {caveats.inflation_sentence(selection)}"
        label = _("Spending at today's prices")
        cards.append(
            kit.Figure(label, total.spent_today, "money", meaning=meaning, records_url=_records(page))
        )
    return cards


def money_cards(page: FigureContext) -> list[kit.Figure]:
    """Those that have a value."""
    cards = [workshop_card(page), rate_card(page), unplanned_card(page), ownership_card(page)]
    return [card for card in (*cards, *setting_cards(page)) if card.value is not None]
