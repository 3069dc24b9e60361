"""Secrets at rest: their key, its rotation, and a machine that lacks it."""

import json
import stat
from io import StringIO

import pytest
from allauth.mfa.models import Authenticator
from cryptography.fernet import Fernet
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, call_command
from django.urls import reverse
from django.utils import timezone

from fleet.config import environment
from fleet.features.notifications.models import Channel, Message
from fleet.features.notifications.sending import send_due_messages
from fleet.features.notifications.services import send_test
from fleet.features.notifications.transports import signature
from fleet.features.telematics.models.feeds import Feed
from fleet.management.secrets import warn_of_missing_key
from fleet.platform.encryption import MissingKey, decrypt, encrypt, rotation
from fleet.platform.encryption.cipher import key_name
from fleet.platform.encryption.places import stored_texts
from tests.factories import SYSTEM
from tests.features.alerts.helpers import channel
from tests.features.telematics.test_feeds import SECRET, add_feed, aemp_page, poll
from tests.fixtures.people import enrol, make_user
from tests.pages import words
from tests.platform.backup.contents import unpacked
from tests.records.forms import form_on

pytestmark = [pytest.mark.django_db, pytest.mark.postgres]


@pytest.fixture(autouse=True)
def key_file(settings, tmp_path):
    settings.FLEET_DATA_DIR, settings.FLEET_ALLOW_PRIVATE_WEBHOOKS = tmp_path, True
    return tmp_path / "encryption_key"


def run(*arguments):
    call_command(*arguments, stdout=(output := StringIO()))
    return output.getvalue()


def keys_in_use():
    return set(map(key_name, stored_texts())) - {None}


def save_form(client, url, /, **changes):
    return client.post(url, form_on(client.get(url)) | changes)


def test_programs_read_write_and_find_plain_text(key_file):
    plain = {
        "url": "https://maker.invalid/?key=k3y",
        "token_url": "https://maker.invalid/k3y",
        "secret": "k3y" + "ї" * 7997,
        "password": encrypt("a password may look like a ciphertext"),
        "access_token": "k3y!",
        "session_url": "https://maker.invalid/?k3y",
        "cursor": {"link": "https://maker.invalid/?session=k3y"},
    }
    feed = Feed.objects.create(name="Maker", **plain)
    channel("shop@example.org"), channel("https://receiver.invalid/k3y")
    assert Feed.objects.values(*plain).get() == plain
    assert {text for text in stored_texts() if text and not key_name(text)} == {"shop@example.org"}
    assert Feed.objects.get(**plain) == Feed.objects.get(url__contains="k3y") == feed
    assert not Feed.objects.filter(secret="").exists()
    assert Feed.objects.exclude(secret="other").exists()
    assert Channel.objects.get(address="shop@example.org") == Channel.objects.get(secret="")
    feed.secret = "another"
    Feed.objects.bulk_update([feed], ["secret"])
    assert Feed.objects.get().secret == "another"
    assert "another" not in stored_texts()
    assert stat.S_IMODE(key_file.stat().st_mode) == 0o600


def test_without_the_key_a_backup_opens_and_names_what_waits_for_it(
    transactional_db, key_file, remote, person, tmp_path
):
    feed, hook = add_feed(remote, "/Fleet/1?key=in-address"), channel(f"{remote.url}/in-hook")
    seed = enrol(mechanic := make_user("mechanic"))
    remote.answer = lambda request: aemp_page(1)
    said = run("backup", backup := tmp_path / "fleet.zip")
    assert "need the key" in said
    for secret in (SECRET, "in-address", "in-hook", hook.secret, seed, key := key_file.read_text().strip()):
        assert secret.encode() not in unpacked(backup)

    key_file.unlink()
    said, admin = run("restore", backup, "--force"), person("administrator")
    feed_url, hook_url = reverse("feed-edit", args=[feed.pk]), reverse("channel-edit", args=[hook.pk])
    of_feed = "Feed “Maker”: enter these again: address, token or client secret."
    of_hook = "Webhook “Shop”: enter its address again, and replace its secret."
    for text in (said, words(admin.get(reverse("status")).text)):
        assert of_feed in text
        assert of_hook in text
        assert mechanic.username in text
    assert of_feed in words(admin.get(feed_url).text)
    assert of_hook in words(admin.get(hook_url).text)

    assert save_form(admin, feed_url, every_minutes=30).status_code == 302
    assert save_form(admin, hook_url, hour=9).status_code == 302
    assert "Enter it again" in save_form(admin, feed_url, url="https://elsewhere.invalid/").text
    send_test(Channel.objects.get(), SYSTEM), send_due_messages()
    assert "is missing" in poll().last_error
    assert "is missing" in Message.objects.get().error
    assert remote.requests == []

    other = channel("https://other.invalid/")  # under a key of this machine's own
    key_file.write_text(f"{key_file.read_text()}{key}\n")
    assert rotation.lost_secrets() == []
    assert Channel.objects.get(pk=other.pk).secret == other.secret
    assert (poll().last_error, Feed.objects.get().every_minutes) == ("", 30)
    Message.objects.update(state=Message.State.WAITING, next_attempt_at=timezone.now())
    send_due_messages()
    polled, posted = remote.requests
    assert (polled.path, polled.headers["Authorization"]) == ("/Fleet/1?key=in-address", f"Bearer {SECRET}")
    signed = posted.headers["webhook-id"], posted.headers["webhook-timestamp"], posted.body
    assert (posted.path, posted.headers["webhook-signature"]) == ("/in-hook", signature(hook.secret, *signed))
    assert decrypt(Authenticator.objects.get(type="totp").data["secret"]) == seed
    enrol(admin.user)  # the restored table's ids go on


def test_a_process_without_the_key_says_so_and_makes_no_other(key_file, remote, person, capsys):
    feed, hook, admin = add_feed(remote), channel(f"{remote.url}/hook"), person("administrator")
    feed_url, hook_url = reverse("feed-edit", args=[feed.pk]), reverse("channel-edit", args=[hook.pk])
    (name,), stored = keys_in_use(), list(stored_texts())
    key_file.unlink()
    missing = f"The encryption key {name} is missing from {key_file}."

    warn_of_missing_key()
    assert missing in capsys.readouterr().err
    assert missing in words(admin.get(reverse("status")).text)
    assert missing in words(save_form(admin, feed_url, url=remote.url, secret="new").text)
    assert missing in words(save_form(admin, hook_url, address=remote.url).text)
    assert missing in words(admin.post(reverse("channel-secret", args=[hook.pk]), follow=True).text)
    with pytest.raises(CommandError, match="--key-is-lost"):
        run("rotate_key")
    assert not key_file.exists()
    assert list(stored_texts()) == stored

    assert "Feed “Maker”" in run("rotate_key", "--key-is-lost")
    save_form(admin, feed_url, url=remote.url, secret="new")
    assert save_form(admin, hook_url, address=remote.url).url == hook_url
    assert [each.text for each in rotation.lost_secrets()] == [
        "Webhook “Shop”: replace its secret, and give the receiver the new one."
    ]
    admin.post(reverse("channel-secret", args=[hook.pk]))
    assert rotation.lost_secrets() == []
    assert Feed.objects.get().secret == "new"


def test_a_rotation_that_is_cut_short_loses_nothing_and_the_next_moves_every_secret(remote, monkeypatch):
    feed, hook, seed = add_feed(remote), channel(f"{remote.url}/hook"), enrol(make_user())
    Feed.objects.update(cursor={"link": "next"})
    old, new_values = keys_in_use(), rotation._new_values

    def die_at_the_last_table(place, row, moved):
        if place.model is Channel:
            raise KeyboardInterrupt
        return new_values(place, row, moved)

    monkeypatch.setattr(rotation, "_new_values", die_at_the_last_table)
    with pytest.raises(KeyboardInterrupt):
        run("rotate_key")
    monkeypatch.undo()
    assert keys_in_use() == old
    assert rotation.lost_secrets() == []

    said = run("rotate_key")
    feed.save(update_fields=["secret"])  # as a process that read it before
    (new,) = keys_in_use()
    assert new in said
    assert {new} != old
    assert Feed.objects.values_list("secret", "cursor").get() == (SECRET, {"link": "next"})
    assert Channel.objects.get().secret == hook.secret
    assert decrypt(Authenticator.objects.get(type="totp").data["secret"]) == seed


def test_given_keys_rotate_and_a_process_with_only_the_old_one_stores_nothing(key_file, remote, settings):
    old, new = Fernet.generate_key().decode(), "+/" * 21 + "A="  # the second in openssl's alphabet
    settings.FLEET_ENCRYPTION_KEY = old
    add_feed(remote)
    assert "as before" in run("rotate_key")
    before = keys_in_use()
    settings.FLEET_ENCRYPTION_KEY = f"{new},{old}"
    assert {key_name(encrypt("x"))} == before  # others may have yet to get the new one
    run("rotate_key")
    settings.FLEET_ENCRYPTION_KEY = old
    with pytest.raises(MissingKey, match="missing from FLEET_ENCRYPTION_KEY"):
        encrypt("x")
    settings.FLEET_ENCRYPTION_KEY = new
    assert Feed.objects.get().secret == SECRET
    assert not key_file.exists()


def test_a_key_file_is_read_anew_and_takes_over_from_the_data_folder(key_file, remote, settings, tmp_path):
    add_feed(remote)
    settings.FLEET_ENCRYPTION_KEY_FILE = str(given := tmp_path / "given")
    for _round in range(2):
        given.write_text(f"{Fernet.generate_key().decode()}\n{given.read_text() if given.exists() else ''}")
        assert "now encrypted" in run("rotate_key")
        key_file.unlink(missing_ok=True)
    given.write_text(given.read_text().split()[0])
    assert Feed.objects.get().secret == SECRET


@pytest.mark.parametrize("value", ["a passphrase", "A" * 43, json.dumps(["A" * 43 + "="])])
def test_what_is_no_key_stops_the_start(value, monkeypatch):
    monkeypatch.setenv("FLEET_ENCRYPTION_KEY", value)
    with pytest.raises(ImproperlyConfigured, match="44 characters"):
        environment.encryption_key()
