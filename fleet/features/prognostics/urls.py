from django.urls import path

from fleet.features.prognostics.views import fails_next, health, life

urlpatterns = [
    path("fails-next/", fails_next.fails_next, name="fails-next"),
    path("fails-next/early-warning/", health.signal_health, name="signal-health"),
    path("fails-next/early-warning/<int:pk>/", health.signal_drift, name="signal-drift"),
    path("fails-next/early-warning/<int:pk>/defect/", health.make_defect, name="signal-defect"),
    path("fails-next/life/", life.signal_life, name="signal-life"),
]
