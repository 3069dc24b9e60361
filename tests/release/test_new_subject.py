"""The subject that docs/architecture.md adds works in a copy of the source, with no other edit."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.release.manual import blocks_of
from tests.shared import ROOT

USE = """
from django.core.management import call_command
from django.test import Client
from fleet.features.accounts.services.tokens import create_token
from fleet.models import FleetSettings, User
from fleet.platform.access import Actor

call_command("import_records", "washes", "washes.csv", "--create-vehicles")
call_command("recompute")
call_command("export_records", "washes")
FleetSettings.objects.update(is_set_up=True)
client = Client(SERVER_NAME="localhost")
client.force_login(User.objects.create_superuser("boss"), "django.contrib.auth.backends.ModelBackend")
for address in "/washes/?period=all /admin/ /admin/fleet/wash/add/ /history/washes/1/ /data-health/".split():
    assert (page := client.get(address)).status_code == 200, address
    print(page.text)
token = create_token(Actor.system(), name="t", role="viewer", depots=[])
print(client.get("/api/v1/washes/", headers={"Authorization": f"Bearer {token}"}).text)
"""


@pytest.mark.slow
def test_a_subject_needs_only_its_package_and_a_line_in_the_list(tmp_path):
    for name in ("fleet", "api", "reliability_core", "templates", "static"):
        shutil.copytree(ROOT / name, tmp_path / name)
    (block,) = (each for each in blocks_of(ROOT / "docs/architecture.md") if each.language == "python")
    (tmp_path / "fleet/features/washes").mkdir()
    (tmp_path / "fleet/features/washes/__init__.py").touch()
    pieces = re.split(r"^# (fleet/\S+)\n", block.code, flags=re.M)[1:]
    for path, code in zip(pieces[::2], pieces[1::2], strict=True):
        (tmp_path / path).write_text(code)
    features = tmp_path / "fleet/config/features.py"
    features.write_text(features.read_text().replace('"demo",', '"washes", "demo",'))
    (tmp_path / "washes.csv").write_text(
        "vehicle,time,litres\nA,2025-03-01 08:00,700\nB,2025-04-01 08:00,634\n"
    )

    def manage(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path), "FLEET_DATA_DIR": "data", "DATABASE_URL": ""}
        command = [sys.executable, "-c", "from fleet.cli import main; main()", *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    manage("makemigrations", "fleet")
    shown = manage("shell", "-c", USE)
    for expected in ("1,334", 'href="/washes/"', "A,2025-03-01T08:00:00+00:00,700", '"litres":634.0'):
        assert expected in shown
