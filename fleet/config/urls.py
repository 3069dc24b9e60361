from django.urls import include, path

from fleet import admin
from fleet.features.status.views.availability import healthz, server_error

handler404 = "api.errors.not_found"
handler500 = server_error

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("admin/", admin.site.urls),
    path("api/v1/", include("api.urls")),
    path("", include("fleet.features.accounts.urls")),
    path("", include("fleet.features.alerts.urls")),
    path("", include("fleet.features.notifications.urls")),
    path("", include("fleet.features.demo.urls")),
    path("", include("fleet.features.forecasts.urls")),
    path("", include("fleet.features.health.urls")),
    path("", include("fleet.features.history.urls")),
    path("", include("fleet.features.imports.urls")),
    path("", include("fleet.ui.kit.urls")),
    path("", include("fleet.features.listings.urls")),
    path("", include("fleet.features.overview.urls")),
    path("", include("fleet.features.parts.urls")),
    path("", include("fleet.features.report.urls")),
    path("", include("fleet.features.settings.urls")),
    path("", include("fleet.features.status.urls")),
    path("", include("fleet.features.telematics.urls")),
    path("", include("fleet.features.trends.urls")),
    path("", include("fleet.features.vehicles.urls")),
    path("", include("fleet.features.wear.urls")),
    path("", include("fleet.features.calculators.urls")),
    path("", include("fleet.features.workshop.urls")),
]
