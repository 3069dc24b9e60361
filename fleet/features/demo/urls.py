from django.urls import path

from fleet.features.demo.views import visit

urlpatterns = [
    path("demo/<slug:key>/", visit, name="demo-visit"),
]
