"""The system status in Prometheus' text format."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.http import HttpResponse
from django.urls import path
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from rest_framework.request import Request
from rest_framework.views import APIView

from api.common.access import actor_of
from fleet.features.status.selectors import status
from fleet.platform.writing import Cause


class StatusCollector(Collector):
    """Reads the database, so that every web process gives the same answer."""

    def collect(self) -> Iterator[Metric]:
        found = status(timezone.now())
        yield _labelled(
            "fleet_writes_failing",
            "1 for the cause for which the database takes no writes.",
            "cause",
            {cause.value: cause is found.writes_fail for cause in Cause},
        )
        yield GaugeMetricFamily("fleet_stale_vehicles", "Vehicles awaiting an update.", found.stale_vehicles)
        yield GaugeMetricFamily(
            "fleet_oldest_stale_mark_age_seconds", "The longest wait for an update.", found.oldest_mark_age_s
        )
        yield GaugeMetricFamily(
            "fleet_failed_vehicles", "Vehicles whose last update failed.", found.failed_results.count()
        )
        yield _labelled(
            "fleet_feed_errors",
            "Failed polls since the last success.",
            "feed",
            {feed.name: feed.failures for feed in found.feeds},
        )
        yield _labelled(
            "fleet_feed_last_success_timestamp_seconds",
            "When a poll last succeeded.",
            "feed",
            {feed.name: feed.last_success_at.timestamp() for feed in found.feeds if feed.last_success_at},
        )
        yield _labelled(
            "fleet_chore_healthy",
            "1 if the background job last ran on time and without an error.",
            "chore",
            {task.name: task.healthy for task in found.tasks},
        )
        causes = Counter((each.topic, each.error) for each in found.failed_deliveries if each.is_mail)
        yield GaugeMetricFamily("fleet_failing_mail", "Recipients whose last mail failed.", causes.total())
        errors = GaugeMetricFamily("fleet_mail_errors", "Failing mail by cause.", labels=["topic", "cause"])
        for labels, count in causes.items():
            errors.add_metric(labels, count)
        yield errors
        # Without its cause, which may name an address that only administrators see.
        yield GaugeMetricFamily(
            "fleet_failing_webhooks",
            "Webhooks whose last call failed.",
            len(found.failed_deliveries) - causes.total(),
        )


def _labelled(name: str, meaning: str, label: str, values: dict[str, float]) -> Metric:
    family = GaugeMetricFamily(name, meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


class Metrics(APIView):
    @extend_schema(
        operation_id="metrics",
        summary="Backlog, feed errors and failing mail, for Prometheus",
        description="Needs a token that is not limited to depots.",
        responses={(200, "text/plain"): OpenApiTypes.STR},
    )
    def get(self, request: Request) -> HttpResponse:
        actor_of(request).require_whole_fleet()
        text = generate_latest(StatusCollector())
        return HttpResponse(text, content_type="text/plain; version=0.0.4; charset=utf-8")

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # a scraper does not accept JSON


urlpatterns = [path("metrics/", Metrics.as_view(), name="api-metrics")]
