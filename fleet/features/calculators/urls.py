from django.urls import path

from fleet.features.calculators.views import browse, calculate, prefilled, saved

urlpatterns = [
    path("methods/", browse.method_list, name="method-list"),
    path("methods/saved/", saved.calculation_list, name="calculation-list"),
    path("methods/saved/<int:pk>/", saved.calculation_detail, name="calculation-detail"),
    path("methods/saved/<int:pk>/delete/", saved.calculation_delete, name="calculation-delete"),
    path("methods/<slug:name>/", calculate.method_detail, name="method-detail"),
    path("methods/<slug:name>/reference/", browse.method_reference, name="method-reference"),
    path("vehicles/<int:pk>/calculators/", prefilled.vehicle_calculators, name="vehicle-calculators"),
]
