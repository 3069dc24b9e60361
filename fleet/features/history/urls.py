from django.urls import path

from fleet.features.history.views import listing, record

urlpatterns = [
    path("history/", listing.history, name="history"),
    path("history/<slug:kind>/<int:pk>/", record.record_history, name="record-history"),
    path("history/changes/<int:pk>/restore/", record.restore, name="change-restore"),
]
