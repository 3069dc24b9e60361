"""The product's settings on a scratch folder, and on PostgreSQL if TEST_DATABASE_URL is set."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="fleet-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith(("FLEET_", "REDIS_URL", "DATABASE_URL"))]:
    del os.environ[_name]
os.environ.update(
    FLEET_DATA_DIR=_folder, FLEET_TIME_ZONE="UTC", DATABASE_URL=os.environ.get("TEST_DATABASE_URL", "")
)

from fleet.config import settings as _product  # noqa: E402

globals().update({name: value for name, value in vars(_product).items() if name.isupper()})

_on_postgresql = bool(os.environ["DATABASE_URL"])
_product.DATABASES["default"]["CONN_MAX_AGE"] = 0
_product.DATABASES["default"]["TEST"] = {
    "NAME": f"fleet_test_{os.getpid()}" if _on_postgresql else f"{_folder}/test.sqlite3"
}
if not _on_postgresql:
    _product.DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # spares each test client a scan of the static files
