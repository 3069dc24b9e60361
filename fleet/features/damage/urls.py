from django.urls import path

from fleet.features.damage.views.editing import rule_form
from fleet.features.damage.views.pages import damage, part_detail, rule_detail

urlpatterns = [
    path("damage/", damage, name="damage"),
    path("damage/rules/add/", rule_form, name="damage-rule-add"),
    path("damage/rules/<int:pk>/", rule_detail, name="damage-rule"),
    path("damage/rules/<int:pk>/edit/", rule_form, name="damage-rule-edit"),
    path("vehicles/<int:pk>/damage/<int:rule_id>/", part_detail, name="damage-part"),
]
