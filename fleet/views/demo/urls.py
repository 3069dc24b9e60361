from django.urls import path

from fleet.views.demo.visit import visit

urlpatterns = [path("demo/<slug:key>/", visit, name="demo-visit")]
