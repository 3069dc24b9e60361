from django.urls import path

from fleet.features.settings.views import fleet_settings, set_up

urlpatterns = [
    path("set-up/", set_up, name="set-up"),
    path("settings/", fleet_settings, name="fleet-settings"),
]
