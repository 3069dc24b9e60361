"""What the product asks of the services around it, and how it refuses to start without."""

import json
import os
import re
import secrets
import shutil
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager, suppress

import psycopg
import pytest
from django.core.exceptions import ImproperlyConfigured
from django.utils import timezone

from fleet.config import environment
from fleet.features.meters.retention import thin_readings
from fleet.features.signals.retention import drop_old_samples
from tests.fixtures.processes import Installation, eventually, free_port, scratch_database, service_missing
from tests.shared import ROOT


def listens(port):
    with suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


@contextmanager
def service(program, *arguments, port):
    if not (path := shutil.which(program) or shutil.which(program, path="/usr/sbin")):
        service_missing(f"{program} is not installed")
    with subprocess.Popen([path, *map(str, arguments)], stdout=subprocess.DEVNULL) as process:
        try:
            eventually(lambda: process.poll() is not None or listens(port))
            yield
        finally:
            process.kill()


def python(site, code):
    env = site.env | {"DJANGO_SETTINGS_MODULE": "fleet.config.settings"}
    return subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True, timeout=90)


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("FLEET_OUTBOUND_PROXY", "localhost:3128", environment.outbound_proxy),
        ("FLEET_OUTBOUND_PROXY", "http://localhost:port", environment.outbound_proxy),
        ("FLEET_NO_PROXY", "localhost,127.0.0.0/8", environment.direct_hosts),
        ("FLEET_CA_BUNDLE", __file__, environment.ca_bundle),
    ],
    ids=["no scheme", "no port", "a range", "no certificate"],
)
def test_a_wrong_network_setting_is_named(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name):
        read()


def test_a_retention_longer_than_the_calendar_deletes_nothing(db, monkeypatch):
    monkeypatch.setenv("FLEET_THIN_READINGS_AFTER_DAYS", "9999999")
    days = environment.retention_days("FLEET_THIN_READINGS_AFTER_DAYS")
    assert thin_readings(days, timezone.now()) == 0
    assert not drop_old_samples(days, timezone.now())


def test_an_old_sqlite_is_refused_unless_postgresql_is_used(monkeypatch, tmp_path):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(ImproperlyConfigured, match=r"3\.35 or later"):
        environment.database("", tmp_path)
    assert environment.database("postgresql:///fleet", tmp_path)["NAME"] == "fleet"


def test_the_images_health_check_ignores_a_proxy(remote, proxy):
    _python, *arguments = json.loads(re.search(r"^ +CMD (.*)", (ROOT / "Dockerfile").read_text(), re.M)[1])
    arguments = [each.replace("http://127.0.0.1:8000", remote.url) for each in arguments]
    subprocess.run([sys.executable, *arguments], env={"http_proxy": proxy.url}, check=True)
    assert ([request.path for request in remote.requests], proxy.asked) == (["/healthz"], [])


def gunicorn(site):
    return ["gunicorn", "-c", "python:fleet.config.gunicorn", "--bind", f"127.0.0.1:{site.port}"]


def last_words(site, *command):
    """Of a program that must not start."""
    ended = subprocess.run(
        [sys.executable, "-m", *command], env=site.env, capture_output=True, text=True, timeout=90
    )
    assert (ended.returncode, "Traceback" in ended.stderr) == (1, False), ended.stderr
    return ended.stderr


def test_gunicorn_loads_the_application_and_asks_for_redis(tmp_path):
    site = Installation(tmp_path)
    assert "Without REDIS_URL" in last_words(site, *gunicorn(site))


@pytest.mark.slow
def test_the_stack_names_a_wrong_setting_without_a_trace(tmp_path):
    site = Installation(tmp_path, REDIS_URL="localhost", CELERY_BROKER_URL="memory://")
    for command in (gunicorn(site), ["celery", "-A", "fleet.config.celery", "worker"]):
        assert last_words(site, *command).startswith("Cannot start: REDIS_URL must look like")


@pytest.mark.slow
@pytest.mark.parametrize("program", ["worker", "beat"])
def test_celery_without_redis_says_what_is_missing(tmp_path, program):
    site = Installation(tmp_path, CELERY_BROKER_URL="memory://")  # or a regression would look for AMQP
    try:
        assert site.celery(program).wait(90) == 1
    finally:
        site.stop()
    assert "needs REDIS_URL" in site.log(program)


@pytest.mark.slow
def test_a_worker_stops_on_a_newer_database_and_does_not_start_again(new_installation, redis_url):
    site = new_installation(REDIS_URL=redis_url)
    options = ["--pool=solo", "--loglevel=info", "--without-mingle", "--without-gossip"]
    worker = site.celery("worker", *options)
    eventually(lambda: "ready." in site.log("worker"))
    with closing(sqlite3.connect(site.folder / "fleet.sqlite3")) as database, database:
        database.execute(
            "INSERT INTO django_migrations (app, name, applied) VALUES ('fleet', '9999_next', '2030-01-01')"
        )
    python(site, "from fleet.platform.broker import app; app.send_task('fleet.run_chore', ['recompute'])")
    worker.wait(60)
    assert "This worker stops" in site.log("worker")
    assert site.celery("worker", *options).wait(90) == 1
    assert "written by a newer version" in site.log("worker")


@pytest.mark.slow
def test_rediss_checks_the_certificate_and_its_name(tmp_path, authority):
    def error(host, query="", **variables):
        site = Installation(tmp_path, REDIS_URL=f"rediss://{host}:{port}/0{query}", **variables)
        code = "from fleet.platform.broker import app; app.connection_for_write().channel().client.ping()"
        return python(site, code).stderr

    port = free_port()
    tls = f"--tls-port {port} --tls-auth-clients no --port 0 --bind 127.0.0.1".split()
    files = ["--tls-cert-file", authority.certificate, "--tls-key-file", authority.key, "--dir", tmp_path]
    with service("redis-server", *tls, *files, port=port):
        assert "CERTIFICATE_VERIFY_FAILED" in error("localhost")
        assert "mismatch" in error("127.0.0.1", FLEET_CA_BUNDLE=authority.bundle)
        for query in ("", "?ssl_cert_reqs=required"):
            assert error("localhost", query, FLEET_CA_BUNDLE=authority.bundle) == ""
        assert error("127.0.0.1", "?ssl_cert_reqs=none") == ""


@pytest.mark.slow
def test_pgbouncer_is_refused_unless_it_keeps_sessions(tmp_path):
    code = "import django; django.setup()\nfrom fleet.platform.locks import *\nwith migration_lock(): pass"
    port, config = free_port(), tmp_path / "pgbouncer.ini"
    password, users = secrets.token_hex(), tmp_path / "users.txt"
    users.write_text(f'"fleet" "{password}"\n')
    pooler = f"postgresql://fleet:{password}@127.0.0.1:{port}"
    with scratch_database() as url, psycopg.connect(url, autocommit=True) as direct:
        # PgBouncer will not run as root, so there it runs as postgres, as Debian's service does.
        info = direct.info
        as_root = os.geteuid() == 0
        server = f"host={info.host} port={info.port} dbname={info.dbname} user={info.user}"
        server += f" password={info.password}" if info.password else ""
        if as_root and info.host.startswith("/"):
            server = server.replace(f"user={info.user}", "user=postgres")
        config.write_text(
            f"[databases]\nsession = {server} pool_mode=session\nshared = {server} pool_mode=transaction\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            f"auth_type = plain\nauth_file = {users}\n"
        )
        with service("pgbouncer", "-q", *(["-u", "postgres"] if as_root else []), config, port=port):
            refused, accepted = (
                python(Installation(tmp_path, DATABASE_URL=f"{pooler}/{name}"), code)
                for name in ("shared", "session")
            )
    assert "pool_mode to session" in refused.stderr
    assert (accepted.returncode, accepted.stderr) == (0, "")
