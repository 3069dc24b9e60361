from django.urls import path

from fleet.features.overview.views import start, verdict

urlpatterns = [
    path("", start, name="overview"),
    path("overview/<slug:name>/", verdict, name="overview-verdict"),
]
