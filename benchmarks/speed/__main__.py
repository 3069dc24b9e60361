import argparse
import os
import statistics
import subprocess
import sys

import django

PARTS = ("ingestion", "recompute", "pages", "latency")


def main() -> None:
    parser = argparse.ArgumentParser(description="Measures the speed targets on generated fleets.")
    parser.add_argument("--sizes", type=int, nargs="+", default=[1000, 10_000], help="numbers of vehicles")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--keep", action="store_true", help="keep the generated databases for the next run")
    options = parser.parse_args()
    if "ingestion" in options.only:  # it needs a server of its own, with the baselines' views
        subprocess.run([sys.executable, "-m", "benchmarks.ingestion"])
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from benchmarks.speed import latency, pages, rebuild
    from benchmarks.speed.fleets import generated_fleet

    first: dict[str, float] = {}

    def growth(name: str, value: float) -> str:
        return f"{value / first.setdefault(name, value):.1f} × the first fleet"

    for size in options.sizes:
        print(f"{size:,} vehicles", flush=True)
        with generated_fleet(size, keep=options.keep) as site:
            if "recompute" in options.only:
                rows, copy_s, took_s, peak_mb = rebuild.measure(site)
                print(
                    f"  recompute of {rows:,} records: {took_s:.1f} s, {took_s / copy_s:.1f} × COPY TO"
                    f" ({copy_s:.1f} s), {growth('recompute', took_s)}, {peak_mb:.0f} MB",
                    flush=True,
                )
            site.gunicorn()
            if "pages" in options.only:
                measured = pages.measure(site)
                for name, page in measured.items():
                    print(
                        f"  {name:16} p95 {page.p95_ms:4.0f} ms, {growth(name, page.p95_ms)};"
                        f" median {page.median_ms:4.0f} ms,"
                        f" {page.median_ms / measured[pages.BASELINE].median_ms:.1f} × {pages.BASELINE};"
                        f" {page.queries} queries",
                        flush=True,
                    )
            if "latency" in options.only:
                site.celery("worker")
                site.celery("beat")
                for name, delays_s in latency.measure(site.api(), size).items():
                    print(
                        f"  reading to figure, vehicle with {name}:"
                        f" median {statistics.median(delays_s):.1f} s, slowest {max(delays_s):.1f} s"
                        f" (under {latency.MOST_S})",
                        flush=True,
                    )


main()
