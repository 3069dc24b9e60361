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
    parser.add_argument("--weekly", action="store_true", help="copy vehicles by SQL, with a reading a week")
    parser.add_argument("--years", type=int, help="of history (default: 5, or 2 with --weekly)")
    parser.add_argument("--requests", type=int, default=60, help="for each page")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--keep", action="store_true", help="keep the generated databases for the next run")
    options = parser.parse_args()
    if "ingestion" in options.only:  # it needs a server of its own, with the baselines' views
        subprocess.run([sys.executable, "-m", "benchmarks.ingestion"])
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from benchmarks.speed import latency, pages, rebuild, servers
    from benchmarks.speed.fleets import Fleet, generated_fleet, sql

    first: dict[str, float] = {}

    def growth(name: str, value: float) -> str:
        return f"{value / first.setdefault(name, value):.1f} × the first fleet"

    for size in options.sizes:
        print(f"{size:,} vehicles", flush=True)
        fleet = Fleet(size, options.years or (2 if options.weekly else 5), options.weekly)
        with generated_fleet(fleet, keep=options.keep) as site:
            if "recompute" in options.only:
                rows, copy_s, took_s, peak_mb = rebuild.measure(site)
                print(
                    f"  recompute of {rows:,} records: {took_s:.1f} s, {took_s / copy_s:.1f} × COPY TO"
                    f" ({copy_s:.1f} s), {growth('recompute', took_s)}, {peak_mb:.0f} MB",
                    flush=True,
                )
            site.gunicorn()
            if "pages" in options.only:
                measured = pages.measure(site, fleet.years, options.requests)
                bare = measured[pages.BASELINE]
                for name, page in measured.items():
                    forms = page.cpu_ms / bare.cpu_ms
                    figures = [
                        f"CPU {page.cpu_ms:5.0f} ms, {forms:.1f} bare forms, {growth(name, forms)}",
                        f"median {page.median_ms:.0f} ms, {page.median_ms / bare.median_ms:.1f} bare forms",
                        f"p95 {page.p95_ms:.0f} ms",
                        f"{page.queries} queries",
                    ]
                    if page.first_cpu_ms:
                        figures.append(f"first opening {page.first_cpu_ms / bare.cpu_ms:.0f} bare forms")
                    print(f"  {name:26} {'; '.join(figures)}", flush=True)
                print(f"  largest web process: {servers.peak_mb(site):.0f} MB", flush=True)
                worker = rebuild.draw_first_views(site)
                print(
                    f"  a worker draws the first views: CPU {worker.cpu_s:.0f} s, {worker.peak_mb:.0f} MB",
                    flush=True,
                )
            if "latency" in options.only:
                site.celery("worker")
                site.celery("beat")
                codes = [str(code) for (code,) in sql(site, "SELECT code FROM fleet_vehicle ORDER BY id")]
                for name, delays_s in latency.measure(site.api(), codes).items():
                    print(
                        f"  reading to figure, vehicle with {name}:"
                        f" median {statistics.median(delays_s):.1f} s, slowest {max(delays_s):.1f} s"
                        f" (under {latency.MOST_S})",
                        flush=True,
                    )


main()
