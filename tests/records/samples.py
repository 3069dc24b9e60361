"""One record of every kind, in import order."""

from tests.factories import add

_LINE = {"component": "Pad", "position": "front", "replaced": True, "cost": 12.5}
SAMPLES = {
    "vehicles": {"code": "A", "model": "Bus", "depot": "North", "initial_odometer_km": 100.1},
    "transfers": {"vehicle": "A", "date": "2025-01-01", "depot": "North"},
    "components": {"name": "Belt", "model": "Bus", "position": "front"},
    "parameters": {"name": "Thickness", "component": "Pad", "unit": "mm", "nominal": 18, "limit": 4},
    "meter_changes": {"vehicle": "A", "time": "2025-06-01", "old_km": 9000.7, "new_km": 0},
    "readings": {"vehicle": "A", "time": "2025-02-01T08:00:01.5+02:00", "odometer_km": 1234.5678},
    "failures": {
        "vehicle": "A",
        "occurred_at": "2025-03-01",
        "system": "Brakes",
        "reference": "WO-1",
        "odometer_km": 2000,
        **_LINE,
    },
    "maintenance": {"vehicle": "A", "started_at": "2025-04-01 09:00", "finished_at": "2025-04-01", **_LINE},
    "downtime": {"vehicle": "A", "started_at": "2025-05-01", "state": "organisational", "reason": "a\nb"},
    "job_stages": {"vehicle": "A", "job": "WO-1", "time": "2025-03-02 09:00", "stage": "in_work"},
    "bookings": {"vehicle": "A", "date": "2025-05-03", "kind": "Service A", "work": "a\nb"},
    "measurements": {"vehicle": "A", "time": "2025-05-02", "parameter": "Thickness", "value": 9},
    "defects": {"vehicle": "A", "reported_at": "2025-05-03", "description": "Horn", "system": "Brakes"},
    "expenses": {"vehicle": "A", "date": "2025-05-03", "kind": "Fuel", "amount": 61.9},
    "units": {"serial": "T-1", "component": "Tyre", "supplier": "Acme", "price": 420.5, "initial_km": 900},
    "fittings": {"serial": "T-1", "vehicle": "A", "position": "front", "fitted_at": "2025-05-04"},
    "shifts": {"depot": "North", "weekday": 5, "starts": "22:00", "ends": "06:00"},
    "holidays": {"depot": "North", "date": "2025-12-25"},
    "signals": {"name": "Heat", "unit": "°C", "component": "Pad", "upper_limit": 99.5},
    "damage_rules": {
        "name": "Creep",
        "component": "Pad",
        "signal": "Heat",
        "method": "rupture_life",
        "inputs": {
            "activation_energy_kj_per_mol": 440,
            "activation_volume_kj_per_mol_mpa": 0.5,
            "stresses_mpa": [90],
        },
    },
}


def add_samples(code="A"):
    records = {}
    for name, row in SAMPLES.items():
        own = {key: code for key in ("code", "vehicle") if key in row}
        own |= {key: f"{row[key]} {code}" for key in ("name", "parameter", "serial", "signal") if key in row}
        number = ord(code[-1]) % 10  # they have no vehicle to tell one set from another
        own |= {"shifts": {"starts": f"1{number}:00"}, "holidays": {"date": f"2025-12-2{number}"}}.get(
            name, {}
        )
        records[name] = add(name, **row | own)
    return records
