"""Stored text is English and reads in any language, and forms accept what they show."""

from datetime import date

import pytest
from django import forms
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import translation

from fleet.features.defects.models import Defect
from fleet.features.defects.services.defects import start_job
from fleet.features.health.services.merges import _foreign_keys
from fleet.features.health.views.merging import MERGEABLE, _holder
from fleet.features.imports.recipes import Recipe
from fleet.features.imports.services import queue
from fleet.features.jobs.models import JobStage, System
from fleet.platform.access import Actor
from fleet.platform.language import retold
from fleet.platform.models.origins import Origin
from fleet.platform.models.people import User
from fleet.platform.text import lower_first
from fleet.records.models import Change
from fleet.ui import kit
from fleet.ui.history import differences, record_label
from fleet.ui.kit.forms import DistanceField, MomentField, UnitsForm, name_field
from tests.factories import SYSTEM, add
from tests.features.languages.reading import LATIN_WORDS, Proofreader
from tests.pages import words
from tests.translations import CATALOGUES


@pytest.fixture(params=CATALOGUES)
def language(request):
    with translation.override(request.param):
        yield request.param


class Entry(UnitsForm, forms.Form):
    amount = forms.FloatField(required=False)
    distance = DistanceField(required=False)
    time = MomentField("time", past=False)
    system = name_field("system", required=False)


def entry(data=None, **initial):
    return Entry(data, initial=initial, units=kit.Units())


def test_numbers_and_dates_follow_the_language(language):
    shown = [
        (1234.5, "number", "1\xa0234,5"),
        (1.5e-7, "number", "1,5e-07"),
        (date(2026, 12, 25), "date", "25.12.2026"),
    ]
    for value, kind, text in shown:
        assert kit.format_value(value, kind, kit.Units(), digits=1 if value == 1234.5 else None) == text


def test_a_form_accepts_what_pages_show(language):
    form = entry({"amount": "1\xa0234,5", "distance": "12,345", "time": "25.12.2026, 9:30"})
    assert [form[name].errors for name in form.fields] == [[]] * 4
    assert (form.cleaned_data["amount"], form.cleaned_data["distance"]) == (1234.5, 12.345)
    assert form.cleaned_data["time"].isoformat() == "2026-12-25T09:30:00+00:00"
    assert 'value="1,234"' in str(entry(amount=1.234)["amount"])


@pytest.mark.parametrize(("own", "stored"), [([], "Brakes"), (["Гальма"], "Гальма")])
def test_a_standard_name_is_typed_as_it_is_shown_unless_the_fleet_has_that_word(own, stored):
    with translation.override("uk"):
        form = entry({"system": "Гальма"})
        form.fields["system"].widget.suggestions = ["Brakes", *own]
        assert form["system"].data == stored


@pytest.mark.parametrize(("count", "noun"), [(1, "машину"), (3, "машини"), (11, "машин"), (21, "машину")])
def test_a_stored_sentence_takes_the_plural_of_its_count(count, noun):
    stored = (
        f"{count} {'vehicle is' if count == 1 else 'vehicles are'} left out. No vehicle is in service here."
    )
    with translation.override("uk"):
        told = retold(stored)
    assert f"{count} {noun} " in f"{told} ".replace(".", " ")
    assert not any(letter.isascii() for letter in told if letter.isalpha())


def test_an_imports_report_reads_in_the_readers_language(person, settings, tmp_path):
    settings.FLEET_DATA_DIR = tmp_path
    client = person()
    actor, rows = Actor.for_user(client.user), "code,commissioned_on\nА1,2020-01-01\nА2,колись\n,2020-01-01\n"
    run = queue.start_draft(
        SimpleUploadedFile("парк.csv", rows.encode()), Recipe("vehicles", skip_bad_rows=True), actor
    )
    queue.queue_import(run, actor)
    queue.process_queue()
    run.refresh_from_db()
    assert len(run.report["faults"]) == 2
    for language in CATALOGUES:
        User.objects.update(language=language)
        text = words(client.get(f"/imports/{run.pk}/").text.partition('id="faults"')[2])
        assert "колись" in text
        assert LATIN_WORDS.findall(text.partition(">")[2]) == []


def test_a_note_of_ours_is_stored_in_english_and_a_typed_one_is_left_alone(db, language):
    add("vehicles", code="V1", commissioned_on="2024-01-01")
    job = start_job(add("defects", vehicle="V1", reported_at="2025-01-01", description="Mirror"), SYSTEM)
    defect = Defect.objects.get()
    assert (job.kind.name, defect.decision_note) == ("Defect repair", f"Taken into job {job.reference}.")
    assert "Taken" not in defect.shown_note
    assert job.reference in defect.shown_note
    assert Defect(decision_note="This field is required.").shown_note == "This field is required."


@pytest.mark.parametrize(
    ("actor", "shown"),
    [
        (Actor.system(), "командний рядок"),
        (Actor.for_token("Depot feed 2", "device", []), "токен Depot feed 2"),
        (Actor.system("token"), "token"),
    ],
)
def test_the_history_names_a_program_in_the_readers_language(actor, shown):
    with translation.override("uk"):
        assert Origin(actor=actor.name).who == shown


def test_a_word_with_two_meanings_has_the_one_of_its_place():
    with translation.override("uk"):
        assert kit.Units(miles=True).label("rate") == "на 1000 миль"
        assert JobStage._meta.get_field("person").verbose_name == "виконавець"


def test_each_table_that_a_page_may_name_has_a_plural_to_translate():
    """Django would add an "s" to the Ukrainian name, or show the class's."""
    named = {model for model in apps.get_app_config("fleet").get_models() if "verbose_name" in options(model)}
    merged = {_holder(key.model) for each in MERGEABLE.values() for key in _foreign_keys(each.model)}
    assert {model for model in named | merged if "verbose_name_plural" not in options(model)} == {Change}


def options(model):
    return model._meta.original_attrs


def test_a_label_in_a_sentence_loses_its_capital_and_an_abbreviation_does_not():
    labels = ("Відмови", "ТО", "Роботи з ТО", "B10 life")
    assert list(map(lower_first, labels)) == ["відмови", "ТО", "роботи з ТО", "B10 life"]


def test_the_history_writes_numbers_and_our_names_in_the_readers_language():
    with translation.override("uk"):
        [cost] = differences("replacement_costs", {}, {"planned_cost": 2255.5}, kit.Units())
        assert cost.after == "2\N{NO-BREAK SPACE}255,5"
        assert record_label("targets", {"name": "Whole fleet"}, kit.Units()) == "Увесь парк"


def test_the_admins_filter_shows_a_standard_name_as_its_list_does(person):
    System.objects.bulk_create([System(name="Brakes"), System(name="Doors")])
    page = person("manager").get("/admin/fleet/failure/", headers={"Accept-Language": "uk"}).text
    assert (">Гальма</a>" in page, "Brakes" in page) == (True, False)


def test_the_proofreader_finds_english_and_wrong_plurals():
    faults = Proofreader("uk").faults
    assert [bool(list(faults(text))) for text in ("Save", "Він is late now", "5 відмови", "5 відмов")] == [
        1,
        1,
        1,
        0,
    ]
