import subprocess
from datetime import UTC, date, datetime

import pytest

from fleet.features.notifications.composing import queue_reports
from fleet.features.notifications.models import Channel
from fleet.features.notifications.sending import send_due_messages
from fleet.records.settings import change_settings
from tests.factories import SYSTEM
from tests.features.alerts.helpers import channel
from tests.features.forecasts.helpers import load
from tests.pages import cards, words
from tests.world import bring_up_to_date

pytestmark = pytest.mark.django_db
MARKUP = '#panic("x") *a* $b$ ]'


def read(pdf):
    text = subprocess.run(["pdftotext", "-raw", "-", "-"], input=pdf, capture_output=True, check=True).stdout
    return " ".join(text.decode().split())


def fill(folder, *, cost):
    """Each month, КамАЗ fails twice at Север and the other vehicle once at South."""
    homes = {"КамАЗ-1": "Север", MARKUP: "South"}
    failures = [
        {"vehicle": code, "occurred_at": day, "restored_at": day, "system": system}
        | ({"cost": cost} if cost else {})
        for month in range(24)
        for code, system, number in (
            ("КамАЗ-1", "Тормоза", 1),
            ("КамАЗ-1", "Тормоза", 28),
            (MARKUP, "= <b>", 9),
        )
        for day in [f"{2024 + month // 12}-{month % 12 + 1:02}-{number:02}"]
    ]
    vehicles = [
        {"code": code, "depot": depot, "commissioned_on": "2020-01-01"} for code, depot in homes.items()
    ]
    load(folder, vehicles=vehicles, failures=failures)


def test_the_pdf_shows_names_as_typed_and_the_routes_cost_to_the_cent(person, api, tmp_path, mail_server):
    change_settings(SYSTEM, name="Автобаза @1 \\")
    fill(tmp_path, cost=10.07)
    query = "span=quarter&day=2025-08-15"
    reply = person("viewer").get(f"/report/pdf/?{query}")
    assert (reply["Content-Type"], reply.content[:5]) == ("application/pdf", b"%PDF-")
    text, data = read(reply.content), api().get(f"/api/v1/report/?{query}").json()
    assert (data["first_day"], data["figures"]["cost"], data["budget"]["outcome"]) == (
        "2025-07-01",
        90.63,
        90.63,
    )
    assert data["budget"]["expected"] == api().get("/api/v1/budget/?as_of=2025-07-01&days=92").json()["cost"]
    for phrase in (
        "Q3 2025",
        "Автобаза @1 \\",
        f"{MARKUP} 3 30.21",
        "Тормоза 6 60.42",
        "= <b>",
        "Jobs cost 90.63",
        "α",
    ):
        assert phrase in text

    channel(depot="Север", quarterly_report=True)
    Channel.objects.update(quarter_until=datetime(2025, 9, 1, tzinfo=UTC))
    queue_reports(datetime(2025, 10, 2, tzinfo=UTC)), send_due_messages()
    [attached] = mail_server.mails[0].iter_attachments()
    assert attached.get_filename() == "report-quarter-2025-07-01.pdf"
    for pdf in (attached.get_content(), person("viewer", "Север").get(f"/report/pdf/?{query}").content):
        own = read(pdf)
        assert "Jobs cost 60.42" in own
        assert not any(other in own for other in ("panic", "South", "90.63"))


def test_without_prices_or_records_the_pdf_says_so(person, tmp_path):
    client = person("viewer")
    assert "A budget needs at least" in read(client.get("/report/pdf/").content)
    assert client.get("/report/pdf/?day=soon").url == "/report/?day=soon"
    fill(tmp_path, cost=None)
    text = read(client.get("/report/pdf/?span=year&day=2025-01-01").content)
    assert "The jobs numbered 36 against a forecast of 36" in text
    assert "The vehicles with the most jobs" in text
    assert "EUR" not in text


def test_the_total_of_a_part_of_a_period_is_not_set_against_a_whole_one(person, tmp_path):
    fill(tmp_path, cost=10)
    change_settings(SYSTEM, records_from=date(2024, 2, 15))
    bring_up_to_date()
    client = person("viewer")
    for day, compared in (("2024-04-01", False), ("2024-07-01", True)):
        shown = words(cards(client.get(f"/report/?span=quarter&day={day}"))["Workshop cost"])
        assert ("period before" in shown) == compared
    text = read(client.get("/report/pdf/?span=quarter&day=2024-07-01").content)
    assert text.count("Jobs cost") == 1
    assert "Jobs cost 10.00" in read(client.get("/report/pdf/?span=week&day=2024-07-01").content)  # no budget
    assert ("Q1 2024*" in text, "Q2 2024*" in text, "only a part of this period" in text) == (
        True,
        False,
        True,
    )
