from django.urls import path

from fleet.features.forecasts.views.needs import vehicle_needs
from fleet.features.forecasts.views.outlook import readiness_outlook
from fleet.features.forecasts.views.spares import spares_page

urlpatterns = [
    path("spares/", spares_page, name="spares"),
    path("readiness-outlook/", readiness_outlook, name="readiness-outlook"),
    path("readiness-outlook/needs/", vehicle_needs, name="vehicle-needs"),
]
