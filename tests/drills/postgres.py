"""A PostgreSQL cluster of the drill's own, which it may kill."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import psycopg

from tests.fixtures.processes import eventually, free_port, service_missing


def _program(name):
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    return found or service_missing(f"PostgreSQL's {name} is not installed")


class Postgres:
    def __init__(self):
        initdb = _program("initdb")
        self.folder, self.port = Path(tempfile.mkdtemp(prefix="fleet-drill-")), free_port()
        self.url = f"postgresql://drill@127.0.0.1:{self.port}/postgres"
        self.options = {"cwd": self.folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        if os.geteuid() == 0:  # it refuses to run as root
            shutil.chown(self.folder, "nobody")
            self.options["user"] = "nobody"
        subprocess.run([initdb, "-D", ".", "-U", "drill", "-E", "UTF8", "-N"], check=True, **self.options)
        self.process = None
        self.start()

    def start(self):
        command = [_program("postgres"), "-D", ".", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]

        def answers():
            # It will not start while a process of the killed cluster still holds the shared memory.
            if self.process is None or self.process.poll() is not None:
                self.process = subprocess.Popen(command, **self.options)
            with suppress(psycopg.OperationalError):
                return self.rows("SELECT 1")

        eventually(answers)

    def rows(self, sql):
        with psycopg.connect(self.url) as connection:
            return connection.execute(sql).fetchall()

    def kill(self):
        backends = [pid for (pid,) in self.rows("SELECT pid FROM pg_stat_activity")]
        for pid in (self.process.pid, *backends):
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        self.process.wait()

    def close(self):
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()
        shutil.rmtree(self.folder)
