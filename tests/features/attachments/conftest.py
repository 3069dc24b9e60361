import json
import shutil
import subprocess
from contextlib import suppress

import pytest
from botocore.exceptions import BotoCoreError, ClientError
from django.core.files.storage import default_storage

from fleet.config.environment import file_storage
from tests.fixtures.processes import eventually, free_port, service_missing

KEYS = {"accessKey": "fleet-tests", "secretKey": "only/for+tests"}


@pytest.fixture(scope="session")
def s3_url(tmp_path_factory):
    """SeaweedFS, on loopback alone and without its telemetry."""
    if not shutil.which("weed"):
        service_missing("SeaweedFS is not installed")
    folder = tmp_path_factory.mktemp("s3")
    identity = {"name": "fleet", "credentials": [KEYS], "actions": ["Admin", "Read", "Write", "List"]}
    (folder / "s3.json").write_text(json.dumps({"identities": [identity]}))
    names = [f"{part}.port{kind}" for part in ("master", "volume", "filer", "s3") for kind in ("", ".grpc")]
    free = set()
    while len(free) < len(names):
        free.add(free_port())
    ports = dict(zip(names, free, strict=True))
    options = {
        **ports,
        "ip": "127.0.0.1",
        "ip.bind": "127.0.0.1",
        "master.telemetry": "false",
        "s3.port.iceberg": 0,
        "dir": folder,
        "s3": "true",
        "s3.config": "s3.json",
        "volume.max": 50,
        "volume.minFreeSpace": "1MiB",
        "filer.localSocket": "filer.sock",
        "s3.localSocket": "s3.sock",
        "master.volumeSizeLimitMB": 16,
    }
    command = ["weed", "server", *(f"-{name}={value}" for name, value in options.items())]
    with (
        open(folder / "log", "w") as log,
        subprocess.Popen(command, cwd=folder, stdout=log, stderr=log) as server,
    ):
        yield f"http://127.0.0.1:{ports['s3.port']}"
        server.kill()


@pytest.fixture
def use_storage(settings, monkeypatch, tmp_path, request):
    """Switches to an empty storage, "folder" or "s3", set up as the environment would."""
    monkeypatch.setenv("FLEET_S3_ACCESS_KEY", KEYS["accessKey"])
    monkeypatch.setenv("FLEET_S3_SECRET_KEY", KEYS["secretKey"])
    used = []

    def make_bucket():
        with suppress(BotoCoreError, ClientError):  # until the server is up
            if "fleet" not in [each.name for each in default_storage.connection.buckets.all()]:
                default_storage.bucket.create()
            return default_storage.bucket.put_object(Key="ready", Body=b"yes")
        return None

    def use(kind):
        used.append(name := f"{tmp_path.name}-{len(used)}")
        url = f"{request.getfixturevalue('s3_url')}/fleet/{name}" if kind == "s3" else ""
        settings.STORAGES = settings.STORAGES | {"default": file_storage(url, tmp_path / name)}
        if url:
            eventually(make_bucket)

    return use


@pytest.fixture(params=["folder", pytest.param("s3", marks=pytest.mark.slow)])
def storage(request, use_storage):
    use_storage(request.param)
    return request.param
