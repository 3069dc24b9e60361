from django.urls import path

from fleet.views.forecasts.needs import vehicle_needs
from fleet.views.forecasts.outlook import readiness_outlook
from fleet.views.forecasts.spares import spares_page

urlpatterns = [
    path("spares/", spares_page, name="spares"),
    path("readiness-outlook/", readiness_outlook, name="readiness-outlook"),
    path("readiness-outlook/needs/", vehicle_needs, name="vehicle-needs"),
]
