from django.urls import path

from fleet.views.trends.views import VIEWS, trends

urlpatterns = [
    path("trends/", trends, name="trends"),
    *(
        path(f"trends/{view}/", trends, {"view": view}, name=f"trends-{view}")
        for view in VIEWS
        if view != "age"
    ),
]
