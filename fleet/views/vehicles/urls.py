from django.urls import path

from fleet.views.vehicles.detail import vehicle_detail
from fleet.views.vehicles.listing import vehicle_list

urlpatterns = [
    path("vehicles/", vehicle_list, name="vehicle-list"),
    path("vehicles/<int:pk>/", vehicle_detail, name="vehicle-detail"),
]
