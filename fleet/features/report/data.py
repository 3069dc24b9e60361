"""A report as JSON, for the API and webhooks. Distances are in km or engine hours."""

from typing import Any

from fleet.features.failure_flow.caveats import flow_reason
from fleet.features.report.selectors import DUE_ITEMS, PeriodFigures, Report


def report_data(report: Report) -> dict[str, Any]:
    now, meter = report.figures, report.selection.meter
    against = report.against_budget
    gaps = (now.readiness.reason, flow_reason(report.flow), report.cost_reason, *report.due.missing())
    return {
        "span": report.period.span,
        "first_day": report.period.first_day,
        "last_day": report.period.last_day,
        "running": report.is_running,
        "figures": _figures(now, meter),
        "previous": _figures(report.previous, meter),
        "clock": report.selection.clock,
        "targets": report.targets._asdict(),
        "target_clock": report.target_clock,
        "services_on_time": report.services.share,
        "lost_days": [
            {"state": loss.state.name.lower(), "cause": loss.cause or None, "days": loss.days}
            for loss in report.losses
        ],
        "bad_actors": [
            {"vehicle": each.vehicle, "failures": int(each.total)}
            | {name: getattr(each, name) for name in ("expected", "ratio", "lower", "upper", "stands_out")}
            for each in report.bad_actors
        ],
        "budget": against and against.total,
        "due_count": len(report.due),
        "due": [
            {
                "vehicle": item.vehicle,
                "name": item.label,
                "status": item.status.name.lower(),
                "in_progress": item.in_progress,
                "due_on": item.due_on,
            }
            for item in report.due.most_pressing(DUE_ITEMS)
        ],
        "corrections": [
            {
                "first_day": each.period.first_day,
                "depot": each.depot,
                "since": each.since,
                "figure": _key(name, meter),
                "was": was,
                "now": value,
            }
            for each in report.corrections
            for name, (was, value) in each.changes.items()
        ],
        "caveats": report.caveats,
        "missing": list(dict.fromkeys(str(gap) for gap in gaps if gap)),
    }


def _figures(figures: PeriodFigures, meter: str) -> dict[str, Any]:
    return {_key(name, meter): value for name, value in figures.tracked.items()} | {
        f"per_1000_{meter}": figures.flow.per_1000,
        "lower": figures.flow.lower,
        "upper": figures.flow.upper,
        f"cost_per_{meter}": figures.cost_rate,
        "failures_without_distance": figures.tracked["failures"] and figures.flow.failures_without_distance,
        "per_vehicle_year": figures.flow.per_vehicle_year,
        **{f"cost_of_{cause}": amount for cause, amount in figures.cost.shares.items()},
        "jobs_without_cost": figures.cost.jobs_without,
    }


def _key(name: str, meter: str) -> str:
    return f"distance_{meter}" if name == "distance" else name
