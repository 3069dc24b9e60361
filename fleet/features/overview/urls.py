from django.urls import path

from fleet.features.overview.views import overview

urlpatterns = [
    path("", overview, name="overview"),
]
