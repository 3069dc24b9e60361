"""`make test`: the tests on SQLite and, beside that, on PostgreSQL those where the database matters."""

import os
import subprocess
import sys
import tempfile

import psycopg

POSTGRES_URL = os.environ.get("POSTGRES_URL", "postgresql:///postgres")
ONCE_IS_ENOUGH = "tests/access/test_text_stays_text.py"


def postgres_fault():
    try:
        psycopg.connect(POSTGRES_URL, connect_timeout=5).close()
    except psycopg.OperationalError as error:
        return str(error).strip()
    return None


def main():
    pytest = [sys.executable, "-m", "pytest", "-q", *sys.argv[1:]]
    on_every_core = [*pytest, "--numprocesses=auto", "--maxprocesses=8", "--dist=worksteal"]
    environment = {name: value for name, value in os.environ.items() if name != "TEST_DATABASE_URL"}
    environment["OPENBLAS_NUM_THREADS"] = "1"  # the two runs already fill a small machine
    if fault := postgres_fault():
        status = subprocess.call(on_every_core, env=environment)
        print(f"SKIPPED the run on PostgreSQL; set POSTGRES_URL to include it. {fault}")
        return status or bool(os.environ.get("CI"))
    with tempfile.TemporaryFile("w+") as log:
        on_postgres = subprocess.Popen(
            [*pytest, "-p", "no:cacheprovider"],
            env={**environment, "TEST_DATABASE_URL": POSTGRES_URL},
            stdout=log,
            stderr=log,
        )
        status = subprocess.call([*on_every_core, f"--ignore={ONCE_IS_ENOUGH}"], env=environment)
        on_postgres.wait()
        log.seek(0)
        print(f"\nOn PostgreSQL:\n{log.read()}")
    return status or on_postgres.returncode


if __name__ == "__main__":
    sys.exit(main())
