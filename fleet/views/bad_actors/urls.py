from django.urls import path

from fleet.views.bad_actors.views import bad_actors

urlpatterns = [path("bad-actors/", bad_actors, name="bad-actors")]
