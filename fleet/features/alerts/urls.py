from django.urls import path

from fleet.features.alerts.views import listing, rules

urlpatterns = [
    path("alerts/", listing.alert_list, name="alert-list"),
    path("alerts/acknowledge/", listing.acknowledge_chosen, name="alert-acknowledge-all"),
    path("alerts/<int:pk>/acknowledge/", listing.acknowledge_one, name="alert-acknowledge"),
    path("alerts/rules/", rules.targets_and_rules, name="alert-rules"),
]
