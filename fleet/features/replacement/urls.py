from django.urls import path

from fleet.features.replacement.views import life, plan, vehicle

urlpatterns = [
    path("economic-life/", life.economic_life_page, name="economic-life"),
    path("replacement/", plan.replacement_plan, name="replacement-plan"),
    path("replacement/save/", plan.save, name="replacement-save"),
    path("replacement/saved/<int:pk>/", plan.saved_plan, name="replacement-saved"),
    path("replacement/saved/<int:pk>/delete/", plan.delete, name="replacement-delete"),
    path("replacement/vehicles/<int:pk>/", vehicle.keep_or_replace, name="replacement-vehicle"),
]
