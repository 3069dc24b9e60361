from django.urls import path

from fleet.features.overview.views import overview, verdict

urlpatterns = [
    path("", overview, name="overview"),
    path("overview/<slug:name>/", verdict, name="overview-verdict"),
]
