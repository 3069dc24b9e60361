from django.urls import path

from fleet.features.languages.views import choose

urlpatterns = [path("language/", choose, name="language")]
