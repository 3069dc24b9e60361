import argparse
import os
import statistics
import tempfile
from collections import Counter
from pathlib import Path

import django


def report(name, replies):
    statuses = dict(Counter(status or "no connection" for status, _ in replies))
    seconds = [took for _, took in replies]
    print(
        f"{name}: nothing lost. Replies meanwhile {statuses},"
        f" median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description="Kills each part of the product while clients write to it.")
    parser.add_argument("--rounds", type=int, default=1)
    rounds = parser.parse_args().rounds
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from tests.drills.faults import FAULTS, production_stack, share_sqlite
    from tests.fixtures.processes import Installation

    with tempfile.TemporaryDirectory() as folder, production_stack(Path(folder)) as stack:
        for fault in FAULTS * rounds:
            report(fault.__name__.replace("_", " "), stack.drill(fault))
    with tempfile.TemporaryDirectory() as folder:
        site = Installation(Path(folder))
        try:
            report("eight clients on SQLite", share_sqlite(site, writes=1000 * rounds))
        finally:
            site.stop()


main()
