"""The features, each above those before it: a feature may import only the earlier ones."""

FEATURES = tuple(
    f"fleet.features.{name}"
    for name in (
        "accounts",
        "settings",
        "history",
        "listings",
        "search",
        "health",
        "attachments",
        "meters",
        "jobs",
        "observation",
        "readiness",
        "failure_flow",
        "parts",
        "wear",
        "units",
        "imports",
        "calculators",
        "trends",
        "planning",
        "workshop",
        "defects",
        "coding",
        "forecasts",
        "costs",
        "telematics",
        "alerts",
        "report",
        "notifications",
        "overview",
        "vehicles",
        "status",
        "demo",
    )
)
