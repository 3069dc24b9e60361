"""A real OpenID Connect provider on loopback, and the product set up for it."""

import json
import threading
from io import BytesIO
from urllib.parse import parse_qsl, urlsplit

import httpx
import pytest
from django.test import Client

from fleet.config import oidc
from fleet.platform.models.names import Depot
from tests.fixtures.people import make_user

GROUPS = {
    "admins": "administrator",
    "office": "viewer",
    "north-shop": {"role": "mechanic", "depots": ["north"]},
    "south-shop": {"role": "mechanic", "depots": ["South"]},
    "north-chiefs": {"role": "manager", "depots": ["North"]},
    "lost": {"role": "manager", "depots": ["Atlantis"]},
}


class Provider:
    """`requests` lists each path and its values. `before(path)` may return an app that answers instead."""

    def __init__(self, app, tls=None):
        from werkzeug.serving import make_server

        def serve(environ, start_response):
            path, body = (
                environ["PATH_INFO"],
                environ["wsgi.input"].read(int(environ.get("CONTENT_LENGTH", 0))),
            )
            environ["wsgi.input"] = BytesIO(body)
            self.requests.append((path, dict(parse_qsl(body.decode() + "&" + environ["QUERY_STRING"]))))
            return (self.before(path) or app)(environ, start_response)

        self.requests, self.before = [], lambda path: None
        self.server = make_server("127.0.0.1", 0, serve, threaded=True, ssl_context=tls)
        self.url = f"{'https' if tls else 'http'}://localhost:{self.server.server_port}"
        self.http = httpx.Client(verify=False, trust_env=False)
        self.thread = threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True)
        self.thread.start()

    def stop(self):
        self.server.shutdown()
        self.thread.join()

    def set_user(self, subject, groups, **claims):
        claims = {"preferred_username": subject, "groups": groups, **claims}
        self.http.put(f"{self.url}/users/{subject}", json=claims).raise_for_status()

    def answer(self, client, query="", **form):
        """Goes to the provider's form and sends it. Returns the address that it leads back to."""
        there = client.get(f"/sso/login/{query}").url
        assert there.startswith(self.url)
        back = urlsplit(self.http.post(there, data=form).headers["Location"])
        return f"{back.path}?{back.query}"

    def log_in(self, subject, groups=None, query="", **claims):
        """A new browser, with the `page` on which it ends."""
        if groups is not None:
            self.set_user(subject, groups, **claims)
        client = Client()
        client.page = client.get(self.answer(client, query, sub=subject), follow=True)
        return client


@pytest.fixture(scope="session")
def provider_app():
    import oidc_provider_mock
    from jinja2 import ChoiceLoader, DictLoader

    app = oidc_provider_mock.app()
    frame = DictLoader({"_base.html": "{% block content %}{% endblock %}"})  # its own loads from the internet
    app.jinja_loader = ChoiceLoader([frame, app.jinja_loader])
    return app


@pytest.fixture
def configure(settings, monkeypatch):
    """Sets FLEET_OIDC_ variables, and reads them as a start does."""

    def read(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"FLEET_OIDC_{name}", value if isinstance(value, str) else json.dumps(value))
        settings.FLEET_OIDC = oidc.provider()
        return settings.FLEET_OIDC

    return read


@pytest.fixture
def new_provider(provider_app, configure):
    made = []

    def make(tls=None):
        made.append(Provider(provider_app, tls))
        configure(ISSUER=made[-1].url, CLIENT_ID="fleet", CLIENT_SECRET="of the client", GROUPS=GROUPS)
        return made[-1]

    yield make
    for each in made:
        each.stop()
        each.http.close()


@pytest.fixture
def local_admin(db):
    Depot.objects.bulk_create([Depot(name="North"), Depot(name="South")])
    return make_user("administrator")


@pytest.fixture
def provider(new_provider, local_admin):
    return new_provider()


@pytest.fixture
def admin(local_admin):
    client = Client()
    client.force_login(local_admin, backend="django.contrib.auth.backends.ModelBackend")
    return client
