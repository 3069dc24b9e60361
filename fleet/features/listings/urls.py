from django.urls import path

from fleet.features.listings.views import record_list

urlpatterns = [
    path("records/", record_list, name="record-list"),
    path("records/<slug:kind_name>/", record_list, name="record-list"),
]
