from django.urls import path

from api.prognostics.health import SignalHealthView
from api.prognostics.life import SignalLifeView

urlpatterns = [
    path("signal-health/", SignalHealthView.as_view(), name="api-signal-health"),
    path("signal-life/", SignalLifeView.as_view(), name="api-signal-life"),
]
