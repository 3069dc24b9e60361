"""The kit, through a page that uses every part of it."""

import csv
import gzip
import io
from datetime import UTC, date, datetime

import numpy as np
import pytest
from django import forms
from django.urls import path
from python_calamine import CalamineWorkbook

from fleet import __version__
from fleet.config import urls
from fleet.platform.access import Permission, requires
from fleet.platform.models.names import Depot
from fleet.platform.models.settings import FleetSettings
from fleet.ui import kit

NASTY = "=<b>x</b>%{y}"


@requires(Permission.READ)
def sample(request):
    filters = kit.Filters(request)
    rows = {"code": ["10", "9", NASTY], "km": np.array([1609.344, np.nan, 16093.44])}
    columns = [kit.Column("code", "Code"), kit.Column("km", "Driven", "distance")]
    series = [kit.Line(NASTY, [0, 1609.344], [1, 2], lower=[0.5, 1], upper=[2, 3]), kit.Bars("b", [800], [1])]
    span = kit.Span("Repair", datetime(2025, 1, 1, tzinfo=UTC), datetime(2025, 1, 2, tzinfo=UTC), "repair")
    content = [
        kit.Grid(
            [
                kit.Figure("Flow", 1.0, "rate", lower=0.5, upper=2, confidence=0.9, meter=filters.meter),
                kit.Figure("Ready", None, "share", reason="Nothing is recorded.", doubt="Look."),
            ]
        ),
        kit.Table("rows", "Rows", columns, rows, sortable=True, page_size=2),
        kit.Chart("flow", "Flow", series, x=kit.Axis("Age", "distance"), y=kit.Axis("Flow", "rate")),
        kit.Timeline("states", "States", [span]),
        kit.Facts([("Plate", "AB 1")]),
        kit.Empty("Nothing"),
    ]
    context = {"title": "Sample", "filters": filters, "content": content}
    return kit.render_page(request, "ui/page.html", context)


urlpatterns = [
    path("sample/", sample),
    *urls.urlpatterns,
    path("guarded/", requires(Permission.ADMINISTER)(sample), name="token-list"),
]


@pytest.fixture
def viewer(person, settings):
    settings.ROOT_URLCONF = __name__
    return person("viewer")


def exported(client, query):
    return list(csv.reader(io.StringIO(client.get(f"/sample/?{query}").content.decode("utf-8-sig"))))


def test_a_fleet_in_miles_reads_miles_in_figures_tables_charts_and_downloads(viewer):
    FleetSettings.objects.update(distance_unit="miles")
    text = viewer.get("/sample/").text
    assert "1.61 <small>per 1,000 miles" in text
    assert ">1,000</td>" in text
    assert "Age (miles)" in text
    assert exported(viewer, "export=rows")[:2] == [["Code", "Driven (miles)"], ["10", "1000.0"]]
    assert "1 <small>per 1,000 engine h" in viewer.get("/sample/?meter=hours").text


def test_missing_values_sort_last_and_downloads_hold_every_page(viewer):
    assert [row[0] for row in exported(viewer, "export=rows&rows-sort=-km")[1:]] == [f"'{NASTY}", "10", "9"]
    assert [row[0] for row in exported(viewer, "export=rows&rows-sort=code")[1:]] == ["9", "10", f"'{NASTY}"]
    book = CalamineWorkbook.from_filelike(io.BytesIO(viewer.get("/sample/?export=rows&format=xlsx").content))
    assert book.get_sheet_by_index(0).to_python()[3] == [NASTY, 16093.44]


def test_users_text_stays_text(viewer):
    text = viewer.get("/sample/?rows-page=2").text
    assert "=&lt;b&gt;x&lt;/b&gt;%{y}</td>" in text
    assert "\\u003Cb\\u003Ex" not in text


@pytest.mark.parametrize(
    "query",
    ["from=soon", "from=2025-02-01&to=2025-01-01", "to=9999-01-01", "depot=%00", "period=x", "meter=x"],
)
def test_an_unreadable_filter_is_reported(viewer, query):
    assert "A filter could not be read" in viewer.get(f"/sample/?{query}").text


def test_the_depot_filter_offers_only_the_viewers_depots(viewer, person):
    Depot.objects.create(name="Elsewhere")
    text = person("viewer", "North", "South").get("/sample/").text
    assert "South" in text
    assert "Elsewhere" not in text


def test_the_menu_offers_only_what_the_role_may_open(viewer, person):
    assert "API tokens" not in viewer.get("/sample/").text
    assert "API tokens" in person("administrator").get("/sample/").text


@pytest.mark.parametrize(
    ("first", "last", "before"),
    [("2024-03-01", "2024-03-31", "2024-02-01"), ("2024-03-05", "2024-03-14", "2024-02-24")],
)
def test_the_previous_period_has_as_many_months_or_days(first, last, before):
    period = kit.Period(date.fromisoformat(first), date.fromisoformat(last))
    assert period.previous.first_day.isoformat() == before
    assert (period.first_day - period.previous.last_day).days == 1


def test_a_distance_is_typed_in_miles_and_an_untouched_one_keeps_its_km():
    class Form(kit.UnitsForm, forms.Form):
        odometer_km = kit.DistanceField()

    def form(*data):
        return Form(*data, units=kit.Units(miles=True), initial={"odometer_km": 1000.0})

    assert form()["odometer_km"].value() == 621.371
    for typed, stored in [("621.371", 1000.0), ("1000", 1609.344)]:
        bound = form({"odometer_km": typed})
        assert bound.is_valid()
        assert bound.cleaned_data == {"odometer_km": stored}


def test_plotly_is_served_compressed(client, db):
    response = client.get("/assets/plotly.min.js", headers={"Accept-Encoding": "gzip"})
    assert b"plotly.js" in gzip.decompress(response.content)[:200]


def test_a_browser_cannot_take_an_earlier_releases_script_for_this_ones(client, db):
    address = f"/static/js/site.js?v={__version__}"
    assert f'src="{address}"' in client.get("/login/").text
    assert client.head(address).status_code == 200


def test_a_charts_file_does_not_pass_a_height_on_probability_paper_for_a_share(rf):
    paper = kit.Axis("Share failed", ticks={-2.97: "5 %"})
    chart = kit.Chart("plot", "Plot", [kit.Line("Fit", [1], [-2.97])], x=kit.Axis("Age"), y=paper)
    assert chart.export(rf.get("/"), kit.Units())[0][2] == "Share failed (height on the chart)"


def test_a_change_in_points_is_the_difference_of_the_shares_as_shown():
    shown = kit.Figure("Readiness", 0.9514, "share", previous=0.9476).shown(kit.Units())
    assert (shown["change"]["before"][:4], shown["change"]["size"]) == ("94.8", "▲ 0.3 points")


def test_a_filter_finds_a_name_however_it_is_spelled(viewer, person):
    Depot.objects.create(name="Elsewhere")
    client = person("viewer", "North", "Süd")
    page = client.get("/sample/", {"depot": " SU\N{COMBINING DIAERESIS}D "}).text
    assert '<option value="Süd" selected>' in page
    assert "A filter could not be read" not in page
    assert "A filter could not be read" in client.get("/sample/?depot=elsewhere").text


def test_one_day_or_mile_is_in_the_singular():
    days, miles = kit.Units(meter="days"), kit.Units(miles=True)
    shown = [kit.format_value(*each) for each in ((1.3, "distance", days), (2, "distance", days))]
    assert [text.split() for text in shown] == [["1", "day"], ["2", "days"]]
    assert kit.format_value(1.6, "distance", miles).split() == ["1", "mile"]
