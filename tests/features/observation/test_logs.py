"""Real and simulated logs of dates, through the importer and the API, with nothing confirmed."""

import csv
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from benchmarks.observation import BEGIN, BUSES, MINE, ROUGH, Shape, cincinnati, seconds, simulate
from reliability_core.operations.arrays import overlap_by_bin
from reliability_core.operations.flow import YEAR_S
from tests.features.imports.helpers import figure, run_import
from tests.features.observation.logs import import_log
from tests.shared import third_party

pytestmark = pytest.mark.django_db

DIRECTIONS = {"higher": "faster", "lower": "slower", "not_shown": "steady"}


def dated(time):
    return datetime.fromtimestamp(time, UTC).date()


def imported(folder, shape):
    log, truth = simulate(shape, 1)
    import_log(
        folder, [(f"V{owner}", dated(time)) for owner, time in zip(log.owners, log.times, strict=True)]
    )
    return log, truth


@pytest.mark.parametrize(
    "shape",
    [
        Shape(rate=3, vehicles=40, spread=3),
        replace(BUSES, vehicles=40),
        replace(ROUGH, vehicles=20, growth=1.25),
    ],
    ids=["few failures", "a year of buses", "a rising rate"],
)
def test_a_simulated_log_gives_the_engines_figures(api, tmp_path, shape):
    log, truth = imported(tmp_path, shape)
    seen, cut = log.observed(), dated(BEGIN + shape.years / 2 * YEAR_S)
    rate = figure(api(), "failure-flow")["per_vehicle_year"]
    assert rate == pytest.approx(log.rate(seen), rel=0.005)
    assert rate == pytest.approx(truth, rel=0.1)
    findings, trend = log.findings(seen, float(seconds(cut))), figure(api(), "trends")
    assert trend["calendar_direction"] == DIRECTIONS[findings["calendar"].verdict]
    assert (trend["calendar_direction"] == "faster") == (shape.growth > 1)
    factor = findings["calendar"].overall  # on other bins, which move it by a small part of its uncertainty
    margin = (factor.upper - factor.lower) / 10
    assert trend["calendar_factor"]["ratio"] == pytest.approx(factor.ratio, abs=margin)
    change = figure(api(), "comparisons", date=str(cut))["results"][1]["against_others"]
    assert change["verdict"] == findings["change"].verdict
    assert change["differs"] == (change["p_value"] < 0.05) == (change["lower"] > 1)


def test_rare_failures_are_warned_of(api, tmp_path):
    imported(tmp_path, Shape(rate=0.5, vehicles=30))
    assert "Jobs are too rare" in figure(api(), "failure-flow")["assumed"]


def test_the_worst_of_five_machines_is_named(api, person, tmp_path):
    imported(tmp_path, replace(MINE, rate=60, years=4, spread=1, worst=1.6))
    ranked = figure(api(), "bad-actors")["results"]
    assert [each["vehicle"] for each in ranked if each["stands_out"]] == ["V0"] == [ranked[0]["vehicle"]]
    assert "worse than the fleet by more than chance explains: V0." in person().get("/bad-actors/").text


@pytest.mark.slow
@pytest.mark.parametrize("failures_alone", [False, True])
def test_cincinnati_needs_no_list_of_vehicles(api, failures_alone):
    folder = third_party("data/real/cincinnati")
    flags = ["--create-vehicles", "--lookup", folder / "job_types.csv"]
    if failures_alone:
        run_import("failures", folder / "work_orders.csv", *flags, "--where", "repair_reason_id=N,R,F,W,X")
    else:
        with (folder / "job_types.csv").open(encoding="utf-8-sig", newline="") as file:
            others = {row["repair_reason_id"] for row in csv.DictReader(file, delimiter=";")} - set("NRFWX")
        flags += ["--split-by", "repair_reason_id", "--failures", "N,R,F,W,X"]
        run_import("jobs", folder / "work_orders.csv", *flags, "--maintenance", ",".join(sorted(others)))

    log, client = cincinnati(folder, failures_alone=failures_alone), api()
    first, last = np.full(log.vehicles, np.inf), np.full(log.vehicles, -np.inf)
    np.minimum.at(first, log.owners, log.times)
    np.maximum.at(last, log.owners, log.times)
    years = seconds(np.arange("2010", "2023", dtype="datetime64[Y]"))
    counted = np.histogram(log.times[log.failed], years)[0] / overlap_by_bin(first, last, years) * YEAR_S
    rates = [
        figure(client, "failure-flow", **{"from": f"{year}-01", "to": f"{year}-12"})["per_vehicle_year"]
        for year in range(2010, 2022)
    ]
    assert rates == pytest.approx(counted.tolist(), rel=0.15)
    trend = figure(client, "trends")
    assert "slower" not in (trend["direction"], trend["calendar_direction"])
    for side in figure(client, "comparisons", date="2016-01-01")["results"]:
        change = side["against_others"]
        assert not change["differs"]
        assert change["lower"] < 1 < change["upper"]
