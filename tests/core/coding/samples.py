"""Labelled job texts, and a seeded imitation of how raw logs are typed."""

import csv
import re
import zlib
from typing import NamedTuple

from tests.core.coding.maintie_labels import ROWS


class Labelled(NamedTuple):
    text: str
    system: str | None


def maintie(path):
    """The tuning half and the held-out half. Texts about the same objects fall in the same half."""
    labels = {int(number): system for system, numbers in ROWS.items() for number in numbers.split()}
    halves = [], []
    with path.open(encoding="utf-8", newline="") as file:
        for number, row in enumerate(csv.DictReader(file), 1):
            halves[zlib.crc32(row["objects"].encode()) % 2].append(Labelled(row["text"], labels.get(number)))
    return halves


COARSE = {
    "PWR": "Engine;Cooling;Fuel;Intake and exhaust",
    "DRV": "Transmission;Axles and drives",
    "RUN": "Brakes;Air system;Steering;Suspension",
    "GND": "Tyres and wheels;Undercarriage",
    "FLU": "Hydraulics",
    "GRS": "Lubrication",
    "E&I": "Electrical;Traction battery;Lights;Instruments and controls",
    "OPS": "Heating and air conditioning;Cab and body;Doors;Safety equipment",
    "STR": "Frame;Work equipment",
}


def coarse_name(row):
    return next((name for name, systems in COARSE.items() if row.system in systems.split(";")), "OTHER")


SHORT_FORMS = {
    "left hand": ["L/H", "LH", "l.h.", "LHS"],
    "right hand": ["R/H", "RH", "r/hand", "RHS"],
    "change out": ["C/O", "changeout", "c/out", "chg out"],
    "unserviceable": ["U/S", "us", "u.s"],
    "air conditioner": ["A/C", "aircon", "air con", "air cond"],
    "hydraulic": ["hyd", "hyd.", "hydr"],
    "cylinder": ["cyl", "cyl.", "ram"],
    "replace": ["repl", "rpl", "R&R", "renew"],
    "transmission": ["trans", "xmsn", "t/mission"],
    "position": ["pos", "pos.", "p"],
    "engine": ["eng"],
    "check": ["chk"],
    "pressure": ["press", "pres"],
    "temperature": ["temp"],
    "differential": ["diff"],
    "swing": ["slew"],
    "and": ["&", "+"],
}


def roughen(text, rng):
    """Shorthand, typos, lost vowels and spaces, ids, stray marks, capitals and a field of 40 characters."""
    text = re.sub(
        "<id>", lambda _: rng.choice(["", f"EX{rng.randrange(999)}", f"T-{rng.randrange(99)}"]), text
    )
    text = re.sub(r"<\w+>", lambda _: str(rng.randint(1, 6)), text)
    for long, short_forms in SHORT_FORMS.items():
        if long in text and rng.random() < 0.7:
            text = re.sub(rf"\b{long}\b", rng.choice(short_forms), text)
    typed = "".join(
        _mistyped(word, rng) + rng.choices([" ", "", "-", ". "], [88, 6, 3, 3])[0] for word in text.split()
    )
    typed = typed[:40] if rng.random() < 0.5 else typed
    return rng.choice([str.upper, str.upper, str.capitalize, str.lower])(typed.strip())


def _mistyped(word, rng):
    if len(word) < 4 or rng.random() > 0.15:
        return word
    at = rng.randrange(1, len(word) - 1)
    return rng.choice(
        [
            word[:at] + word[at + 1 :],
            word[:at] + word[at] + word[at:],
            word[:at] + word[at + 1] + word[at] + word[at + 2 :],
            word[:at] + rng.choice("aeioulnrst") + word[at + 1 :],
            word[: max(4, at)],
            word[0] + re.sub("[aeiou]", "", word[1:]),
        ]
    )
