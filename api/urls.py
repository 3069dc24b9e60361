from api import (
    alerts,
    docs,
    figures,
    forecasts,
    methods,
    metrics,
    records,
    report,
    telemetry,
    trends,
    workshop,
)

urlpatterns = [
    *alerts.urlpatterns,
    *docs.urlpatterns,
    *figures.urlpatterns,
    *forecasts.urlpatterns,
    *methods.urlpatterns,
    *metrics.urlpatterns,
    *records.urlpatterns,
    *report.urlpatterns,
    *telemetry.urlpatterns,
    *trends.urlpatterns,
    *workshop.urlpatterns,
]
