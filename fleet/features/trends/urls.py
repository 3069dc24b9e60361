from django.urls import path

from fleet.features.trends.views.bad_actors import bad_actors
from fleet.features.trends.views.pages import VIEWS, trends

urlpatterns = [
    path("trends/", trends, name="trends"),
    *(
        path(f"trends/{view}/", trends, {"view": view}, name=f"trends-{view}")
        for view in VIEWS
        if view != "age"
    ),
    path("bad-actors/", bad_actors, name="bad-actors"),
]
