from django.urls import path

from api.figures.trends.ageing import TrendView
from api.figures.trends.bad_actors import BadActorsView, SystemsView
from api.figures.trends.comparisons import ComparisonsView
from api.figures.trends.indicators import WorkshopIndicatorsView
from api.figures.trends.repeats import RepeatRepairsView

urlpatterns = [
    path("trends/", TrendView.as_view(), name="api-trends"),
    path("comparisons/", ComparisonsView.as_view(), name="api-comparisons"),
    path("workshop-indicators/", WorkshopIndicatorsView.as_view(), name="api-workshop-indicators"),
    path("bad-actors/", BadActorsView.as_view(), name="api-bad-actors"),
    path("bad-actors/systems/", SystemsView.as_view(), name="api-bad-systems"),
    path("repeat-repairs/", RepeatRepairsView.as_view(), name="api-repeat-repairs"),
]
