from django.urls import path

from fleet.features.vehicles.views.detail import vehicle_detail
from fleet.features.vehicles.views.listing import vehicle_list

urlpatterns = [
    path("vehicles/", vehicle_list, name="vehicle-list"),
    path("vehicles/<int:pk>/", vehicle_detail, name="vehicle-detail"),
]
