"""Bodies for the page that tries the API. A kind needs none."""

from typing import Any

EXAMPLES: dict[str, dict[str, Any]] = {
    "vehicles": {"code": "B-101", "model": "Bus 12 m", "depot": "North", "commissioned_on": "2025-01-01"},
    "transfers": {"date": "2025-06-01", "depot": "South"},
    "components": {"name": "Brake pad", "model": "Bus 12 m", "position": "front"},
    "parameters": {
        "name": "Pad thickness",
        "component": "Brake pad",
        "unit": "mm",
        "nominal": 18,
        "limit": 4,
    },
    "meter_changes": {"time": "2025-09-01 10:00", "old_km": 45780, "new_km": 0},
    "readings": {"time": "2025-03-31 08:00", "odometer_km": 15200},
    "failures": {"occurred_at": "2025-03-31 14:30", "restored_at": "2025-04-01", "system": "Brakes"},
    "maintenance": {"started_at": "2025-04-10", "finished_at": "2025-04-10", "kind": "Service A"},
    "downtime": {"started_at": "2025-05-05", "finished_at": "2025-05-06", "state": "organisational"},
    "defects": {"reported_at": "2025-05-07 06:10", "description": "Wiper smears", "severity": "minor"},
    "job_stages": {"job": "WO-17", "time": "2025-03-31 16:00", "stage": "waiting_for_parts", "note": "Pads"},
    "bookings": {"date": "2025-04-10", "kind": "Service A", "work": "Change the wiper blades"},
    "shifts": {"depot": "North", "weekday": 1, "starts": "08:00", "ends": "18:00"},
    "holidays": {"date": "2025-12-25", "name": "Christmas Day"},
    "measurements": {"time": "2025-04-10", "parameter": "Pad thickness", "value": 12.5},
    "units": {"serial": "T-1001", "component": "Tyre", "price": 420},
    "fittings": {"serial": "T-1001", "position": "front left", "fitted_at": "2025-04-10"},
    "expenses": {"date": "2025-04-12", "kind": "Fuel", "amount": 312.4},
}
