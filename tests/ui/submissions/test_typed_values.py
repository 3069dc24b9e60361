"""Numbers are read as typed, and what is ambiguous or implausible is asked about."""

import pytest
from django.core.exceptions import ValidationError

from fleet.features.jobs.models import Failure
from fleet.features.wear.models import Measurement
from fleet.ui.submissions.numbers import plain_number
from tests.factories import add
from tests.records.forms import form_on

pytestmark = pytest.mark.django_db
JOB_PAGES = ["/shop/jobs/{}/", "/admin/fleet/failure/{}/change/"]


@pytest.fixture
def job():
    add("vehicles", code="A")
    return add("failures", vehicle="A", occurred_at="2025-01-02")


@pytest.mark.parametrize(
    ("texts", "number"),
    [
        (["12,50", "12.50", " 12,5 ", "+12,5000"], 12.5),
        (["1 250,75", "1,250.75", "1.250,75", "1'250.75", "1\u202f250,75", "1\xa0250.75"], 1250.75),
        (["1,250,000", "1.250.000", "1 250 000", "1.25e6", "1250000,"], 1_250_000),
        (["-0,125", "−0.125", "-,125"], -0.125),
        (["1250,125"], 1250.125),
    ],
)
def test_a_number_is_read_however_it_is_written(texts, number):
    assert {float(plain_number(text, doubt_point=True)) for text in texts} == {number}


@pytest.mark.parametrize("text", ["12 50", "1,2,3", "1.250.75", "12,50.5", ",", "12 km"])
def test_other_text_becomes_no_number(text):
    with pytest.raises(ValueError, match="could not convert"):
        float(plain_number(text))


@pytest.mark.parametrize(("text", "choices"), [("1,250", "1250 or 1.25."), ("1.255", "1255 or 1.2550.")])
def test_a_lone_mark_before_three_digits_is_asked_about(text, choices):
    with pytest.raises(ValidationError, match=choices):
        plain_number(text, doubt_point=True)


@pytest.mark.parametrize("url", JOB_PAGES)
def test_a_job_takes_a_decimal_comma_and_asks_about_what_could_be_thousands(person, job, url):
    client, url = person(), url.format(job.pk)
    page = client.get(url)
    assert 'type="number"' not in page.text
    for typed in ({"lines-0-cost": "1,250"}, {"lines-0-cost": "1.250"}, {"odometer_km": "125.437"}):
        assert "can be read in two ways" in client.post(url, form_on(page) | typed).text
    client.post(
        url, form_on(page) | {"lines-0-cost": "12,50", "odometer_km": "125,437", "engine_hours": "5 040,5"}
    )
    job = Failure.objects.get()
    assert (job.lines.get().cost, job.odometer_km, job.engine_hours) == (12.5, 125_437, 5040.5)


def confirmed(page):
    assert "Is this right?" in page.text
    form = page.context["adminform"].form if "adminform" in page.context else page.context["form"]
    return form_on(page) | {"confirmed": form.answer}


@pytest.mark.parametrize("value", ["-3", "160"])
def test_the_admin_questions_an_impossible_pad_once(person, job, value):
    pad = add("parameters", name="Pad", unit="mm", nominal=18, limit=4)
    client, url = person(), "/admin/fleet/measurement/add/"
    typed = {"vehicle": job.vehicle_id, "time_0": "2025-01-01", "parameter": pad.pk, "value": value}
    answer = confirmed(client.post(url, form_on(client.get(url)) | typed))
    assert "Is this right?" in client.post(url, answer | {"value": "170"}).text
    assert not Measurement.objects.exists()
    client.post(url, answer)
    url = f"/admin/fleet/measurement/{Measurement.objects.get(value=value).pk}/change/"
    assert client.post(url, form_on(client.get(url)) | {"odometer_km": "5"}).status_code == 302


@pytest.mark.parametrize(
    ("url", "typed"),
    [
        (JOB_PAGES[0], {"expected_back_at": "2024-12-01T10:00"}),
        (JOB_PAGES[1], {"expected_back_at_0": "2024-12-01"}),
        (JOB_PAGES[1], {"started_at_0": "2052-01-02"}),
        ("/shop/report/", {"vehicle": "B", "system": "Doors", "expected_back_at": "2024-12-01T10:00"}),
        ("/release-board/idle/", {"vehicle": "B", "expected_back_at": "2024-12-01T10:00"}),
    ],
)
def test_an_implausible_time_is_questioned_and_saved_on_confirmation(person, job, url, typed):
    add("vehicles", code="B")
    client, url = person(), url.format(job.pk)
    opened = form_on(client.get(url.removesuffix("idle/")))
    assert client.post(url, confirmed(client.post(url, opened | typed))).status_code == 302
