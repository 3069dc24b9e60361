import os
import subprocess
import tempfile
import time
from typing import Any, NamedTuple


class Usage(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float  # resident, in any one of its processes
    printed: str


def usage_of(command: list[str], *, discard_output: bool = False, **options: Any) -> Usage:
    """Runs a command to its end, with the options of `Popen`. If it fails, so does the benchmark."""
    with tempfile.TemporaryFile("w+") as output:
        began = time.monotonic()
        process = subprocess.Popen(
            command, stdout=subprocess.DEVNULL if discard_output else output, **options
        )
        _pid, status, used = os.wait4(process.pid, 0)
        wall_s = time.monotonic() - began
        if status:
            raise SystemExit(f"{command} failed.")
        output.seek(0)
        return Usage(wall_s, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024, output.read().strip())
