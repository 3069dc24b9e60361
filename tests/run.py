"""`make test` and `make test-slow`: `python -m tests.run quick|slow [pytest's arguments]`."""

import os
import subprocess
import sys
import tempfile

import psycopg
import pytest

POSTGRES_URL = os.environ.get("POSTGRES_URL", "postgresql:///postgres")
PYTEST = [sys.executable, "-m", "pytest", "-q"]
ON_EVERY_CORE = ["--numprocesses=auto", "--maxprocesses=8"]
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "TEST_DATABASE_URL"}
ENVIRONMENT["OPENBLAS_NUM_THREADS"] = "1"  # the test processes already fill a small machine


def postgres_fault():
    try:
        psycopg.connect(POSTGRES_URL, connect_timeout=5).close()
    except psycopg.OperationalError as error:
        return str(error).strip()
    return None


def run_on_sqlite(marks, arguments):
    sharing = "--maxschedchunk=1" if marks == "slow" else "--dist=worksteal"
    return subprocess.call([*PYTEST, *ON_EVERY_CORE, sharing, "-m", marks, *arguments], env=ENVIRONMENT)


def run_quick(arguments):
    return run_on_sqlite("not slow", arguments)


def run_slow(arguments):
    """The slow tests and, beside them, the repeat on PostgreSQL."""
    if fault := postgres_fault():
        status = run_on_sqlite("slow", arguments)
        print(f"SKIPPED the run on PostgreSQL; set POSTGRES_URL to include it. {fault}")
        return status or bool(os.environ.get("CI"))
    with tempfile.TemporaryFile("w+") as log:
        on_postgres = subprocess.Popen(
            [*PYTEST, "-p", "no:cacheprovider", "-m", "postgres and not browser", *arguments],
            env={**ENVIRONMENT, "TEST_DATABASE_URL": POSTGRES_URL},
            stdout=log,
            stderr=log,
        )
        statuses = {run_on_sqlite("slow", arguments), on_postgres.wait()}
        log.seek(0)
        print(f"\nOn PostgreSQL:\n{log.read()}")
    if arguments and len(statuses) > 1:  # they may select tests of one run only
        statuses.discard(pytest.ExitCode.NO_TESTS_COLLECTED)
    return max(statuses, key=abs)


if __name__ == "__main__":
    sys.exit({"quick": run_quick, "slow": run_slow}[sys.argv[1]](sys.argv[2:]))
