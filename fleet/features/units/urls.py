from django.urls import path

from fleet.features.units.views import change, detail, listing

urlpatterns = [
    path("units/", listing.unit_list, name="unit-list"),
    path("units/<int:pk>/", detail.unit_detail, name="unit-detail"),
    path("shop/jobs/<int:pk>/units/<int:component_id>/", change.change, name="shop-units"),
]
