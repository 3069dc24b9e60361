from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.access import actor_of
from api.common.query import FigureQuery, Number, PagedQuery, next_page, page_rows, text
from api.common.replies import Computed, MeterKeys, computed, no_next_page, number
from fleet.features.jobs.models import Job
from fleet.features.parts.models import Component
from fleet.features.parts.selectors.life import ComponentLife
from fleet.features.warranty.models import Claim
from fleet.features.warranty.selectors.claims import Warranties, with_cost
from fleet.features.warranty.selectors.suppliers import SupplierComparison, bounded
from fleet.features.warranty.services import set_claim
from fleet.features.warranty.wording import verdicts
from fleet.platform.access import known_vehicles, visible
from fleet.results.selection import id_named
from fleet.ui.units import Units
from reliability_core.decisions.suppliers import Contrast


class ClaimQuery(PagedQuery):
    status = serializers.ChoiceField(
        ["claimable", *Claim.Status.values],
        required=False,
        help_text="Left out, every claim that was marked.",
    )


class ClaimBodySerializer(serializers.Serializer[Any]):
    vehicle = serializers.CharField()
    reference = serializers.CharField(help_text="The job's. A failure is taken before a maintenance job.")
    status = serializers.ChoiceField(Claim.Status.values, allow_null=True, help_text="Null: no claim.")
    claimed = Number(required=False, allow_null=True)
    paid = Number(
        required=False, allow_null=True, help_text="With `paid`. It becomes a credit line of the job."
    )
    note = serializers.CharField(required=False, allow_blank=True)


class ClaimSerializer(ClaimBodySerializer):
    started_at = serializers.DateTimeField()
    cost = number("The job's, after any credit.")
    status_on = serializers.DateField(allow_null=True)


class ClaimPageSerializer(Computed):
    claimable_cost = number()
    awaited = number("Of the claims that were sent.")
    paid = number()
    results = ClaimSerializer(many=True, help_text="The latest job first.")
    next = serializers.CharField(allow_null=True)


def _claim(job: Any) -> dict[str, Any]:
    claim = getattr(job, "claim", None)
    return {
        "vehicle": job.vehicle.code,
        **{name: getattr(job, name) for name in ("reference", "started_at", "cost")},
        **{name: getattr(claim, name, None) for name in ("status", "status_on", "claimed", "paid")},
        "note": claim.note if claim else "",
    }


class ClaimsView(APIView):
    @extend_schema(
        tags=["planning"],
        operation_id="warranty_claims_list",
        parameters=[ClaimQuery],
        responses=ClaimPageSerializer,
    )
    def get(self, request: Request) -> Response:
        """The claims, or the repairs that could be claimed."""
        selection, given = ClaimQuery.read(request)
        state, found, status = (
            computed(selection),
            Warranties(replace(selection, meter="km")),
            given.get("status"),
        )
        jobs = found.claimable() if status == "claimable" else found.claims()
        if status in Claim.Status.values:
            jobs = jobs.filter(claim__status=status)
        results = [_claim(job) for job in jobs.order_by("-started_at", "pk")[page_rows(given)]]
        page = {"results": results, "next": next_page(request, given, jobs.count())}
        return Response({"claimable_cost": found.claimable_cost, **found.sums, **page, **state})

    @extend_schema(tags=["planning"], request=ClaimBodySerializer, responses=ClaimSerializer)
    def post(self, request: Request) -> Response:
        """Marks a job's claim. Sending it again changes nothing."""
        body, actor = ClaimBodySerializer(data=request.data), actor_of(request)
        body.is_valid(raise_exception=True)
        values = dict(body.validated_data)
        jobs = visible(actor, Job.objects.all(), "started_at").filter(
            vehicle=id_named(known_vehicles(actor), values.pop("vehicle"), "vehicle"),
            reference=values.pop("reference"),
        )
        if not (job := jobs.order_by("type").first()):
            raise ValidationError({"reference": "This vehicle has no job with this reference."})
        set_claim(job, actor, **values | {"status": values["status"] or ""})
        return Response(_claim(with_cost(jobs).get(pk=job.pk)))


class ExpiringSerializer(serializers.Serializer[Any]):
    vehicle = serializers.CharField()
    serial = serializers.CharField(allow_null=True, help_text="Null for the vehicle's own warranty.")
    ends_on = serializers.DateField(help_text="Its last day.")
    by_distance = serializers.BooleanField(help_text="The day is then an estimate from the recent usage.")
    km_left = number()


class ExpiringPageSerializer(Computed):
    results = ExpiringSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class ExpiringView(APIView):
    @extend_schema(tags=["planning"], parameters=[PagedQuery], responses=ExpiringPageSerializer)
    def get(self, request: Request) -> Response:
        """The warranties that end within 90 days, the soonest first."""
        selection, given = PagedQuery.read(request)
        state, found = computed(selection), Warranties(selection).expiring
        results = [
            {name: getattr(each, name) for name in ("vehicle", "ends_on", "by_distance", "km_left")}
            | {"serial": each.unit and each.unit.serial}
            for each in found[page_rows(given)]
        ]
        return Response({"results": results, "next": next_page(request, given, len(found)), **state})


class SupplierQuery(FigureQuery):
    component = text("A component's name.", required=True)


class SuppliedSerializer(MeterKeys):
    supplier = serializers.CharField()
    parts = serializers.IntegerField()
    failures = serializers.IntegerField()
    replaced = serializers.IntegerField()
    mean_cost = number("A unit's price, or the cost of the line that fitted the part.")
    mean_life_km = number("Until it fails, by a Weibull fit. Null below five failures.")
    mean_life_km_lower = number("90 % confidence interval.")
    mean_life_km_upper = number()
    cost_per_km = number("`mean_cost` over the mean use until it is replaced for any reason.")
    cost_per_km_lower = number()
    cost_per_km_upper = number()


class ContrastSerializer(serializers.Serializer[Any]):
    best = serializers.CharField()
    other = serializers.CharField()
    ratio = serializers.FloatField(help_text="The best one's value over the other's.")
    lower = serializers.FloatField(help_text="95 % confidence interval, for all pairs at once.")
    upper = serializers.FloatField()
    differs = serializers.BooleanField(help_text="By more than chance.")


class SupplierComparisonSerializer(Computed):
    verdict = serializers.CharField()
    life = ContrastSerializer(many=True)
    cost = ContrastSerializer(many=True)
    results = SuppliedSerializer(many=True)
    next = no_next_page()


class SuppliersView(APIView):
    @extend_schema(tags=["figures"], parameters=[SupplierQuery], responses=SupplierComparisonSerializer)
    def get(self, request: Request) -> Response:
        """The suppliers of one component, by the life of their parts and by cost."""
        selection, given = SupplierQuery.read(request)
        component = Component.objects.get(
            pk=id_named(Component.objects.all(), given["component"], "component")
        )
        state, found = computed(selection), SupplierComparison(ComponentLife(selection, component))

        def contrast(each: Contrast) -> dict[str, Any]:
            names = {side: found.suppliers[getattr(each, side)].name for side in ("best", "other")}
            return vars(each) | names | {"differs": each.differs}

        def ends(key: str, values: Any) -> dict[str, Any]:
            return dict(zip((key, f"{key}_lower", f"{key}_upper"), bounded(values), strict=True))

        results = [
            {"supplier": each.name, "parts": each.parts, "failures": each.failures, "replaced": each.replaced}
            | {"mean_cost": bounded(each.price)[0]}
            | ends(f"mean_life_{found.meter}", each.life)
            | ends(f"cost_per_{found.meter}", each.cost_rate)
            for each in found.suppliers
        ]
        return Response(
            {
                "verdict": " ".join(sentence for sentence, _differs in verdicts(found, Units())),
                "life": list(map(contrast, found.life)),
                "cost": list(map(contrast, found.cost)),
                "results": results,
                "next": None,
                **state,
            }
        )


urlpatterns = [
    path("warranty-claims/", ClaimsView.as_view(), name="api-warranty-claims"),
    path("expiring-warranties/", ExpiringView.as_view(), name="api-expiring-warranties"),
    path("supplier-comparison/", SuppliersView.as_view(), name="api-supplier-comparison"),
]
