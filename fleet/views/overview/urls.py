from django.urls import path

from fleet.views.overview.views import overview

urlpatterns = [path("", overview, name="overview")]
