from io import BytesIO

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.utils import timezone
from PIL import Image

from fleet.config.environment import file_storage
from fleet.features.attachments.models import Attachment
from fleet.features.attachments.selectors import attachments_of
from fleet.features.attachments.services import KEPT_AFTER_DELETION, attach, clear_orphans
from fleet.features.attachments.uploads import MOST_BYTES, read_upload
from fleet.features.health.services.merges import merge
from fleet.platform.models.origins import Origin
from fleet.records.models import Change
from fleet.records.services import delete_record, restore_record
from tests.factories import SYSTEM, add
from tests.features.attachments.files import PDF, pdf, photo


@pytest.fixture
def bus(db):
    return add("vehicles", code="A", depot="North")


def page_of(vehicle):
    return f"/attachments/of/vehicles/{vehicle.pk}/"


def png(mode, size, colour=0):
    Image.new(mode, size, colour).save(file := BytesIO(), "PNG")
    return file.getvalue()


def test_a_photo_loses_its_place_and_a_pdf_is_only_downloaded(
    storage, bus, person, django_capture_on_commit_callbacks
):
    mechanic, sent = person("mechanic", "North"), photo(size=(3000, 1500))
    assert Image.open(sent).getexif().get_ifd(0x8825)
    for _twice in range(2):
        mechanic.post(page_of(bus), {"uploads": [photo(size=(3000, 1500)), pdf('Рахунок "1".PDF')]})
    picture, bill = attachments_of(bus)

    reply = person("viewer", "North").get(f"/attachments/{picture.pk}/file/")
    kept = Image.open(BytesIO(reply.content))
    assert (kept.size, dict(kept.getexif()), b"at home" in reply.content) == ((1280, 2560), {}, False)
    assert Image.open(BytesIO(mechanic.get(f"/attachments/{picture.pk}/thumbnail/").content)).size == (
        160,
        320,
    )
    reply = mechanic.get(f"/attachments/{bill.pk}/file/")
    assert (reply.content, reply["Content-Type"]) == (PDF, "application/pdf")
    assert reply["Content-Disposition"].startswith("attachment;")
    assert ("sandbox" in reply["Content-Security-Policy"], reply["X-Content-Type-Options"]) == (
        True,
        "nosniff",
    )
    for other in (person("manager", "South"), person("driver", "North")):
        assert other.get(f"/attachments/{bill.pk}/file/").status_code == 404

    with django_capture_on_commit_callbacks(execute=True):
        assert person("mechanic").post(f"/attachments/{bill.pk}/delete/").status_code == 403
        mechanic.post(f"/attachments/{picture.pk}/delete/")
    left = [default_storage.exists(file.name) for file in (picture.file, picture.thumbnail, bill.file)]
    assert left == [False, False, True]


def test_a_backup_restores_the_files_into_either_storage(
    transactional_db, storage, use_storage, api, tmp_path
):
    manager, job = api(), add("vehicles", code="A") and add("failures", vehicle="A", occurred_at="2025-01-01")
    address = f"/api/v1/attachments/of/failures/{job.pk}/"
    sent = [manager.post(address, {"file": file}, format="multipart") for file in (photo(), pdf(), pdf())]
    assert [reply.status_code for reply in sent] == [201, 201, 200]

    def files():
        return [manager.get(each["url"]).content for each in manager.get(address).json()["results"]]

    before = files()
    call_command("backup", path := tmp_path / "fleet.zip")
    use_storage(storage)
    assert manager.get(sent[0].json()["url"]).status_code == 404
    call_command("restore", path, "--force")
    assert files() == before
    assert before[1] == PDF
    assert default_storage.exists(Attachment.objects.earliest("pk").thumbnail.name)


def test_a_bad_file_is_refused_by_name_and_the_note_is_kept(bus, person):
    mechanic = person("mechanic")
    refusals = [
        ("big.pdf", PDF + bytes(MOST_BYTES), "is larger than 15 MB"),
        ("wide.png", png("1", (8000, 7000)), "has more than 52 megapixels"),
        ("page.jpg", b"<html></html>", "is not the JPEG file that its name says"),
        ("photo.pdf", photo().read(), "is not the PDF file that its name says"),
        ("other.jpg", png("L", (9, 9)), "is not the JPEG file that its name says"),
        (
            "cut.jpg",
            photo(size=(900, 900)).read()[:3000],
            "is not the JPEG file that its name says, or it is damaged",
        ),
        ("empty.png", b"", "is not the PNG file"),
        ("drawing.svg", b"<svg/>", "cannot be attached"),
    ]
    files = [pdf(), *(SimpleUploadedFile(name, content) for name, content, _why in refusals)]
    page = mechanic.post(page_of(bus), {"uploads": files, "note": "Left door"}).text
    assert [name for name, _content, why in refusals if f"“{name}” {why}" not in page] == []
    assert 'value="Left door"' in page
    assert not Attachment.objects.exists()


@pytest.mark.parametrize(("mode", "colour", "grey"), [("RGBA", (0, 0, 0, 0), 255), ("I;16", 32768, 128)])
def test_transparent_and_deep_photos_keep_their_look(mode, colour, grey):
    upload = read_upload(SimpleUploadedFile("scan.png", png(mode, (8, 8), colour)))
    assert (upload.name, Image.open(BytesIO(upload.content)).getpixel((4, 4))) == ("scan.jpg", (grey,) * 3)


def test_files_follow_a_merge_and_return_with_a_restored_record(bus, person):
    twin = add("vehicles", code="A2")
    jobs = [add("failures", vehicle=code, occurred_at="2025-01-01", reference="7") for code in ("A", "A2")]
    for record in (twin, jobs[1]):
        attach(record, [read_upload(pdf())], SYSTEM)
    merge(duplicate=twin, kept=bus, actor=SYSTEM)
    assert attachments_of(bus).count() == 1
    manager, address = person(), f"/attachments/{attachments_of(jobs[0]).get().pk}/file/"
    delete_record(jobs[0], SYSTEM)
    assert manager.get(address).status_code == 404
    restore_record(Change.objects.latest("pk"), SYSTEM)
    assert manager.get(address).content == PDF


@pytest.mark.slow
def test_a_storage_that_refuses_is_named_and_stops_a_backup(
    transactional_db, use_storage, s3_url, settings, monkeypatch, person, tmp_path
):
    use_storage("s3")
    attach(bus := add("vehicles", code="A"), [read_upload(pdf())], SYSTEM)
    monkeypatch.setenv("FLEET_S3_SECRET_KEY", "mistyped")
    settings.STORAGES = settings.STORAGES | {"default": file_storage(f"{s3_url}/fleet", tmp_path)}
    page = person().post(page_of(bus), {"uploads": [photo()], "note": "Left door"}).text
    assert "storage of files is unavailable" in page
    assert ('value="Left door"' in page, Attachment.objects.count()) == (True, 1)
    with pytest.raises(CommandError, match="storage of attachments failed"):
        call_command("backup", tmp_path / "fleet.zip")
    assert not (tmp_path / "fleet.zip").exists()


def test_s3_needs_a_bucket_and_its_own_keys(tmp_path):
    for url, named in (("http://127.0.0.1:9", "must look like"), ("http://127.0.0.1:9/b", "SECRET_KEY")):
        with pytest.raises(ImproperlyConfigured, match=named):
            file_storage(url, tmp_path)


def test_the_files_of_a_deleted_record_go_once_it_can_be_taken_as_gone(storage, bus):
    jobs = [
        add(kind, vehicle="A", **{start: "2025-01-01"})
        for kind, start in (("failures", "occurred_at"), ("maintenance", "started_at"))
    ]
    files = [attach(each, [read_upload(pdf("a.pdf"))], SYSTEM)[0].file.name for each in (bus, *jobs)]
    delete_record(jobs[0], SYSTEM)
    Origin.objects.update(at=timezone.now() - KEPT_AFTER_DELETION)
    delete_record(jobs[1], SYSTEM)
    clear_orphans()
    assert ([*map(default_storage.exists, files)], Attachment.objects.count()) == ([True, False, True], 2)
