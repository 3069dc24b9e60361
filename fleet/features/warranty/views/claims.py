"""The list of what could be claimed, and the form of one claim."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext, pgettext

from fleet.features.jobs.labels import job_summary
from fleet.features.jobs.models import Job
from fleet.features.listings.base import history_url
from fleet.features.warranty.models import Claim
from fleet.features.warranty.selectors.claims import EXPIRING_WITHIN_DAYS, Warranties, with_cost
from fleet.features.warranty.selectors.cover import warranties_of
from fleet.features.warranty.services import credit_line, set_claim
from fleet.features.warranty.wording import terms
from fleet.platform.access import Permission, requires, visible
from fleet.platform.middleware import FleetRequest
from fleet.results.freshness import freshness
from fleet.ui import kit
from fleet.ui.formats import format_number
from fleet.ui.kit.forms import NumberField

_TONES = {"sent": "info", "paid": "good", "refused": "bad"}


class WarrantyFilters(kit.Filters):
    @property
    def meter(self) -> str:
        return "km"  # a warranty's distance always is


@requires(Permission.READ)
def warranty_list(request: FleetRequest) -> HttpResponse:
    filters = WarrantyFilters(request, without=["meter"])
    stale, found = freshness(filters.selection).stale, Warranties(filters.selection)
    context = {
        "title": _("Warranty"),
        "lead": _("Repairs that a maker or supplier could pay for, and warranties that are about to end."),
        "filters": filters,
        "stale": stale,
        "content": [_cards(found), _claimable(request, found), _claims(request, found), _expiring(found)],
    }
    return kit.render_page(request, "ui/page.html", context)


def _cards(found: Warranties) -> kit.Grid:
    count = found.claimable_count
    repairs = ngettext(
        "What %(count)s repair under warranty cost.", "What %(count)s repairs under warranty cost.", count
    )
    cards = [
        kit.Figure(
            _("Could be claimed"),
            found.claimable_cost,
            "money",
            meaning=repairs % {"count": format_number(count, 0)},
        ),
        kit.Figure(
            _("Awaiting an answer"),
            found.sums["awaited"],
            "money",
            meaning=_("Of claims that were sent, for jobs of any time."),
        ),
        kit.Figure(_("Paid"), found.sums["paid"], "money", meaning=_("Credited to the jobs of this period.")),
    ]
    return kit.Grid(card for card in cards if card.value is not None)


def _job_columns() -> list[kit.Column]:
    return [
        kit.vehicle_column("vehicle__code"),
        kit.Column("started_at", _("When"), "date", link=history_url),
        kit.Column("what", _("What"), value=job_summary, optional=True, wide_only=True),
        kit.Column("reference", _("Work order"), wide_only=True, nowrap=True),
    ]


def _claim_url(request: FleetRequest) -> Any:
    return lambda job: (
        reverse("warranty-claim", args=[job.pk]) if request.actor.may(Permission.MANAGE) else None
    )


def _claimable(request: FleetRequest, found: Warranties) -> kit.Table:
    def cover(job: Job) -> str:
        units = found.failed_units.get(job.pk, [])
        return ", ".join(
            " · ".join(str(part) for part in (each, each.supplier) if part) for each in units
        ) or _("The vehicle's")

    columns = [
        *_job_columns(),
        kit.Column("cover", _("Warranty"), value=cover),
        kit.Column("cost", _("Cost"), "money", digits=2),
    ]
    if request.actor.may(Permission.MANAGE):
        columns.append(
            kit.Column(
                "do", _("Claim"), value=lambda _job: _("Mark…"), link=_claim_url(request), page_only=True
            )
        )
    return kit.Table(
        "claimable",
        _("Could be claimed"),
        columns,
        found.claimable(),
        sortable=True,
        sort="-started_at",
        page_size=15,
        note=_("Failures within the warranty's date and distance. Its terms may exclude some."),
        empty=_("No repair of this period awaits a claim. Vehicles and units need their warranty's limits."),
    )


def _claims(request: FleetRequest, found: Warranties) -> kit.Table:
    return kit.Table(
        "claims",
        _("Claims"),
        [
            *_job_columns(),
            kit.Column(
                "claim__status",
                _("Status"),
                "badge",
                value=lambda job: capfirst(job.claim.get_status_display()),
                order_by="claim__status",
                tone=lambda job: _TONES.get(job.claim.status, ""),
                link=_claim_url(request),
            ),
            kit.Column("claim__status_on", pgettext("in this status", "Since"), "date", wide_only=True),
            kit.Column("claim__claimed", _("Claimed"), "money", digits=2, missing=""),
            kit.Column("claim__paid", _("Paid"), "money", digits=2, missing=""),
            kit.Column("claim__note", _("Note"), optional=True, wide_only=True),
        ],
        found.claims(),
        sortable=True,
        sort="-started_at",
        page_size=15,
        empty=_("No claim has been made for a job of this period."),
    )


def _expiring(found: Warranties) -> kit.Table:
    def what(row: Any) -> str:
        return f"{row.unit.component} {row.unit}" if row.unit else _("The vehicle's")

    return kit.Table(
        "expiring",
        _("About to expire"),
        [
            kit.vehicle_column(),
            kit.Column("what", _("Warranty"), value=what),
            kit.Column("ends_on", _("Last day"), "date"),
            kit.Column(
                "by",
                _("Ends by"),
                value=lambda row: _("distance (estimated)") if row.by_distance else _("date"),
            ),
            kit.Column("km_left", _("Left"), "distance", missing="", optional=True),
        ],
        found.expiring,
        page_size=15,
        note=_("Look these over while a fault can still be claimed."),
        empty=_("No warranty ends within %(count)d days.") % {"count": EXPIRING_WITHIN_DAYS},
    )


class ClaimForm(forms.Form):
    edits_stored = True
    status = forms.ChoiceField(label=gettext_lazy("Status"), required=False)
    claimed = NumberField(gettext_lazy("Amount claimed"))
    paid = NumberField(
        gettext_lazy("Amount paid"),
        help_text=gettext_lazy("Once the claim is paid, this becomes a credit line of the job."),
    )
    note = forms.CharField(label=gettext_lazy("Note"), required=False, max_length=1000)

    def __init__(self, request: FleetRequest, job: Any) -> None:
        claim = getattr(job, "claim", None)
        stored = (
            {name: getattr(claim, name) for name in self.base_fields}
            if claim
            else {"claimed": max(job.cost or 0, 0) or None}
        )
        super().__init__(request.POST if request.method == "POST" else None, initial=stored)
        fields: Any = self.fields
        fields["status"].choices = [
            ("", _("No claim yet")),
            *((value, capfirst(label)) for value, label in Claim.Status.choices),
        ]
        fields["claimed"].unit = fields["paid"].unit = request.fleet.currency

    def clean(self) -> None:
        values = self.cleaned_data
        if "paid" in self.changed_data and values.get("paid") and values.get("status") != Claim.Status.PAID:
            self.add_error("status", _("Choose “Paid”, or empty the amount paid."))


@requires(Permission.MANAGE)
def edit_claim(request: FleetRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(with_cost(visible(request.actor, Job.objects.all(), "started_at")), pk=pk)
    form, units = ClaimForm(request, job), kit.units_of(request)
    if form.is_valid():
        try:
            set_claim(job, request.actor, **form.cleaned_data)
        except ValidationError as error:
            kit.show_errors(form, error)
        else:
            messages.success(
                request,
                _("The claim is saved.") if form.cleaned_data["status"] else _("The job has no claim."),
            )
            return redirect("warranty")
    covers = "; ".join(f"{each}, {terms(each, units)}" for each in warranties_of(job, request.fleet.zone))
    facts = [
        (_("Job"), job),
        (_("Its cost now"), kit.format_value(job.cost, "money", units, digits=2)),
        (_("Warranty"), covers or _("None is recorded that covers this job.")),
    ]
    paid = form.initial.get("paid")
    lost = _("The job's credit line has been changed or removed. Saving adds it again.")
    context = {
        "title": _("Warranty claim for %(vehicle)s") % {"vehicle": job.vehicle},
        "crumbs": [(_("Warranty"), reverse("warranty"))],
        "form": form,
        "cancel_url": reverse("warranty"),
        "content": [
            kit.Notice(lost, "warn") if paid and not credit_line(list(job.lines.all()), paid) else None,
            kit.Facts(facts),
        ],
    }
    return render(request, "ui/form_page.html", context)
