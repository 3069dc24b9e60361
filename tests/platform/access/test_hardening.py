import os
import re
from types import SimpleNamespace

import httpx
import pytest
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from fleet.config import environment
from fleet.platform import rate_limits
from tests.fixtures.people import PASSWORD, make_user
from tests.shared import ROOT

SETTINGS = compile((ROOT / "fleet/config/settings.py").read_text(), "settings.py", "exec")


@pytest.fixture
def settings_with(monkeypatch):
    def read(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        exec(SETTINGS, found := {"__file__": str(ROOT / "fleet/config/settings.py")})
        return found

    return read


@pytest.fixture
def clock(monkeypatch):
    """Stands 15 s into an hour that no other test has counted in."""
    now = SimpleNamespace(s=3600 * int.from_bytes(os.urandom(3)) + 15)
    monkeypatch.setattr(rate_limits, "time", SimpleNamespace(time=lambda: now.s))
    return now


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("FLEET_URL", "fleet.example.org"),
        ("FLEET_URL", "https://example.org/fleet"),
        ("FLEET_URL", "https://example.org:99999"),
        ("FLEET_ALLOWED_HOSTS", "depot, http://garage"),
        ("FLEET_ALLOWED_HOSTS", "garage:8000"),
        ("FLEET_SECRET_KEY", "changeme"),
        ("FLEET_SECRET_KEY_FILE", "/no/such/file"),
        ("FLEET_EMAIL_URL", "mail.example.org"),
        ("FLEET_EMAIL_URL", "smtp://user:hunter2@mail.example.org:port"),
        ("FLEET_EMAIL_FROM", "workshop"),
        ("FLEET_TIME_ZONE", "Kyiv"),
        ("FLEET_REQUESTS_PER_MINUTE", "0"),
        ("FLEET_ALLOW_PRIVATE_WEBHOOKS", "maybe"),
        ("FLEET_DATA_DIR", "/dev/null/data"),
        ("DATABASE_URL", "mysql://user:hunter2@db/fleet"),
        ("REDIS_URL", "redis:6379"),
    ],
)
def test_a_wrong_setting_is_named_and_its_password_is_not(settings_with, name, value):
    with pytest.raises(ImproperlyConfigured, match=name) as refusal:
        settings_with(**{name: value})
    assert "hunter2" not in str(refusal.value)


def test_a_wrong_setting_stops_the_command_without_a_trace(new_installation):
    result = new_installation(FLEET_URL="fleet.example.org").run("serve", check=False)
    assert result.returncode == 1
    assert re.fullmatch(r"Cannot start: FLEET_URL must look like .*\n", result.stderr)


def test_settings_are_read_as_people_write_them(settings_with):
    found = settings_with(
        FLEET_URL="HTTPS://Fleet.Example.org:443/", FLEET_EMAIL_URL="smtp+tls://a%40b:p@mail"
    )
    assert found["CSRF_TRUSTED_ORIGINS"] == ["https://fleet.example.org"]
    assert [found[f"EMAIL_{key}"] for key in ("HOST_USER", "PORT", "USE_TLS")] == ["a@b", 587, True]
    assert "SECURE_SSL_REDIRECT" not in settings_with(FLEET_URL="http://garage:8000")


def test_an_emptied_key_file_is_refused(tmp_path):
    (tmp_path / "secret_key").touch()
    with pytest.raises(ImproperlyConfigured, match="Delete it"):
        environment.secret_key(tmp_path)


def test_every_variable_is_in_the_manual():
    source = "".join(path.read_text() for path in (ROOT / "fleet").rglob("*.py"))
    read = set(re.findall(r'\b(?:text|flag|positive_integer)\(\s*"((?:FLEET|DATABASE|REDIS)_\w+)"', source))
    manual = (ROOT / "docs/settings.md").read_text()
    assert {name for name in read if f"`{name}`" not in manual} == {"FLEET_DEMO"}  # set by `serve --demo`


@pytest.mark.slow
def test_behind_a_proxy_with_tls_the_deploy_check_is_clean_and_login_works(new_installation):
    installation = new_installation(FLEET_URL="https://fleet.example.org")
    assert "no issues (0 silenced)" in installation.run("check", "--deploy").stdout
    installation.add_administrator()
    installation.serve()
    with httpx.Client(base_url=installation.url, timeout=60) as proxy:
        assert proxy.get("/healthz").status_code == 200
        assert proxy.get("/login/").headers["Location"] == "https://fleet.example.org/login/"

        proxy.headers.update({"Host": "fleet.example.org", "X-Forwarded-Proto": "https"})
        page = proxy.get("/login/")
        assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
        key = re.search(r"csrftoken=(\w+)", page.headers["Set-Cookie"])[1]
        form = {"username": "admin", "password": PASSWORD, "csrfmiddlewaretoken": key}
        elsewhere, at_home = (
            proxy.post("/login/", data=form, headers={"Cookie": f"csrftoken={key}", "Origin": origin})
            for origin in ("https://example.com", "https://fleet.example.org")
        )
        assert (elsewhere.status_code, at_home.status_code) == (403, 302)
        assert re.search(r"sessionid=\w+;.* HttpOnly;.* Secure", at_home.headers["Set-Cookie"])
        assert proxy.get("/login/", headers={"Host": "example.com"}).status_code == 400


@pytest.mark.parametrize(("behind_proxy", "status_from_elsewhere"), [(True, 302), (False, 429)])
def test_the_lock_out_believes_only_the_proxy(db, settings, behind_proxy, status_from_elsewhere):
    settings.FLEET_BEHIND_PROXY, name = behind_proxy, make_user().username

    def log_in(password, forwarded):
        form = {"username": name, "password": password}
        return Client().post("/login/", form, headers={"X-Forwarded-For": forwarded}).status_code

    for claimed in range(5):
        log_in("wrong", f"198.51.100.{claimed}, 192.0.2.1")
    assert (log_in(PASSWORD, "192.0.2.1"), log_in(PASSWORD, "192.0.2.2")) == (429, status_from_elsewhere)


def test_a_token_is_slowed_down_but_not_its_telemetry_or_another_token(api, settings, clock):
    settings.FLEET_REQUESTS_PER_MINUTE, client = 2, api("manager")
    replies = [client.get("/api/v1/vehicles/") for _ in range(3)]
    assert [reply.status_code for reply in replies] == [200, 200, 429]
    assert (replies[2]["Retry-After"], set(replies[2].json())) == ("45", {"detail", "errors"})
    assert client.post("/api/v1/telemetry/", []).status_code == 200
    assert api("viewer").get("/api/v1/vehicles/").status_code == 200
    clock.s += 45
    assert client.get("/api/v1/vehicles/").status_code == 200


def test_an_address_gets_five_reset_links_an_hour(db, client, settings, mailoutbox, clock):
    settings.FLEET_EMAIL_URL, user = "smtp://localhost", make_user()
    user.email = "ann@example.org"
    user.save()
    for _ in range(6):
        reply = client.post("/password/reset/", {"email": "Ann@example.org"})
    assert (len(mailoutbox), "Too many links" in reply.text) == (5, True)
