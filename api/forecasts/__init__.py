from django.urls import path

from api.forecasts.needs import NeedsView
from api.forecasts.outlook import OutlookView
from api.forecasts.spares import SparesBacktestView, SparesView

urlpatterns = [
    path("spares/", SparesView.as_view(), name="api-spares"),
    path("spares/backtest/", SparesBacktestView.as_view(), name="api-spares-backtest"),
    path("readiness-outlook/", OutlookView.as_view(), name="api-readiness-outlook"),
    path("vehicle-needs/", NeedsView.as_view(), name="api-vehicle-needs"),
]
