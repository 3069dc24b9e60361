import pytest

from fleet.features.defects.models import Checklist
from fleet.features.jobs.models import Job
from tests.factories import add
from tests.records.forms import form_on


@pytest.mark.parametrize("address", ["/shop/jobs/{}/", "/admin/fleet/failure/{}/change/"])
def test_a_form_keeps_a_text_that_is_too_long_for_it_and_takes_no_new_one(address, person):
    add("vehicles", code="A")
    text = "brake noise\n" * 2000 + "end"
    job = add("failures", vehicle="A", occurred_at="2025-01-01", system="Brakes", description=text)
    client, address = person("manager"), address.format(job.pk)

    def save(**typed):
        shown = form_on(client.get(address))
        assert len(shown["description"].replace("\r", "")) <= 10_000
        reply = client.post(address, shown | typed)
        return reply.status_code, Job.objects.get().description, reply.text

    assert "Only the start of this long text" in client.get(address).text
    assert save(cause="Worn pad")[:2] == (302, text)
    assert Job.objects.get().cause == "Worn pad"
    status, stored, page = save(description="x" * 10_001)
    assert (status != 302, stored) == (True, text)
    assert "longer than 10,000 characters" in page
    assert "x" * 10_001 in page
    assert save(description="Squeals")[:2] == (302, "Squeals")
    assert "Up to 10,000 characters" in client.get(address).text


def test_a_browsers_line_ends_are_no_edit(person):
    checklist = Checklist.objects.create(safety_items="Brakes\nSteering")
    client, address = person("manager"), f"/defects/checklists/{checklist.pk}/"
    sent = form_on(client.get(address)) | {"safety_items": "Brakes\r\nSteering"}
    assert client.post(address, sent).status_code == 302
    assert Checklist.objects.get(pk=checklist.pk).safety_items == "Brakes\nSteering"
