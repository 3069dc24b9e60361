"""Coding in a fleet's own names, from its examples."""

import random

import pytest

from reliability_core import InputError
from reliability_core.coding import SYSTEMS, Coder, Example, learning
from tests.core.coding.samples import coarse_name, maintie, roughen
from tests.shared import third_party

TEXTS = ["c/o alt", "boom cyl leak", "RHF tyre flat", "a/c u/s", "oil leak", "wash", "rear door stuck", ""]
BRAKE_JOBS = [
    f"{verb} {side} {part}"
    for verb in ("replace", "check", "repair")
    for side in ("left", "right")
    for part in (
        "brake pads",
        "brake disc",
        "caliper",
        "park brake",
        "brake hose",
        "brake drum",
        "slack adjuster",
    )
]
GERMAN = {
    "Bremse": ["Bremsbeläge", "Bremsscheibe", "Bremssattel", "Handbremse", "Bremsleitung"],
    "Licht": ["Scheinwerfer", "Rücklicht", "Blinkleuchte", "Bremslicht", "Nebelleuchte"],
    "Antrieb": ["Kupplung", "Getriebe", "Antriebswelle", "Getriebeöl", "Schaltung"],
}


def german_examples():
    return [
        Example(f"{part} {verb}", system)
        for system, parts in GERMAN.items()
        for part in parts
        for verb in ("ersetzt", "defekt", "geprüft")
    ]


@pytest.mark.parametrize(
    "name", ["BRAKES", "013 Brake system", "Гальма", "Тормозная система", "Brakes & air"]
)
def test_a_fleets_name_that_means_one_of_ours_is_used(name):
    assert Coder(systems=["Misc", name]).code("replace brake pads").system == name


def test_a_name_that_only_mentions_ours_is_not_used():
    assert Coder(systems=["Engine mounts", "Air conditioning"]).code("engine misfire").system == "Engine"
    assert Coder(systems=["Air conditioning"]).code("air dryer").system == "Air system"


def test_the_fleets_component_names_are_preferred():
    coder = Coder(
        components=["ALTERNATOR", "Tires", "Front brake pads", "Brake pads", "Flux capacitor", "Zahnriemen"]
    )
    texts = [
        "c/o alt",
        "alt belt",
        "tyre",
        "frt brake pad",
        "rear brake pad",
        "new flux capacitor",
        "ZAHNRIEMEN neu",
    ]
    assert [each.component for each in coder.code_many(texts)] == [
        "ALTERNATOR",
        "Alternator belt",
        "Tires",
        "Front brake pads",
        "Brake pads",
        "Flux capacitor",
        "Zahnriemen",
    ]


def test_an_example_teaches_a_components_name_for_that_component_alone():
    coder = Coder.learn([Example("replace alternator", "ELEC", "Lichtmaschine")])
    assert coder.code("chk alt").component == "Lichtmaschine"
    assert coder.code("replace alternator belt").component == "Alternator belt"


@pytest.mark.parametrize("count", [0, 1, 5, len(BRAKE_JOBS)])
def test_examples_of_one_system_leave_the_others_as_they_were(count):
    coder = Coder.learn(Example(text, "B-01") for text in BRAKE_JOBS[:count])
    texts = [*TEXTS, "replace left mirror", "replace left widget"]
    assert coder.code_many(texts) == Coder().code_many(texts)


def test_one_example_names_a_whole_system():
    coding = Coder.learn([Example("replace brake pads", "B-01")]).code("caliper seized")
    assert (coding.system, coding.confident) == ("B-01", True)


def test_one_slip_does_not_move_a_system():
    coder = Coder.learn([Example("flat tyre", "TYRES"), Example("replace brake pads", "TYRES")])
    assert coder.code("caliper seized").system == "Brakes"


def test_a_fleet_may_split_a_system():
    jobs = {
        "RAMS": ["boom cylinder", "stick cylinder", "tilt ram"],
        "HOSES": ["boom hose", "pilot hose", "hyd hose"],
    }
    coder = Coder.learn(Example(f"replace {part}", name) for name, parts in jobs.items() for part in parts)
    assert [each.system for each in coder.code_many(["bucket cyl leak", "bucket hose blown"])] == [
        "RAMS",
        "HOSES",
    ]


def test_a_correction_holds_for_like_texts_and_the_later_one_wins():
    examples = [Example(text, "B-01") for text in BRAKE_JOBS]
    examples.append(Example("EX1 brake light switch u/s", "ELEC"))
    coding = Coder.learn(examples).code("BRAKE LIGHT SWITCH UNSERVICEABLE EX7")
    assert (coding.system, coding.confident) == ("ELEC", True)
    examples.append(Example("brake light switch u/s", "LAMPS"))
    assert Coder.learn(examples).code("brake light switch u/s").system == "LAMPS"


@pytest.mark.parametrize("many", [2000, 10], ids=["exact", "iterative"])
def test_a_language_without_a_vocabulary_is_learned(many, monkeypatch):
    monkeypatch.setattr(learning, "_MANY_LESSONS", many)
    coder = Coder.learn(german_examples())
    codings = coder.code_many(
        ["Bremsscheiben vorne", "SCHEINWERFR", "Kupplung rutscht", "Zylinderkopf undicht"]
    )
    assert [each.system for each in codings] == ["Bremse", "Licht", "Antrieb", None]
    assert codings[1].confident


def test_examples_without_words_or_a_system_teach_nothing():
    coder = Coder.learn([Example("", "A"), Example("123", "A"), Example("c/o alt", " ")])
    assert coder.code_many(TEXTS) == Coder().code_many(TEXTS)


@pytest.mark.parametrize("examples", [[], german_examples(), [Example("c/o alt", "Електрика", "Генератор")]])
def test_a_stored_coder_gives_the_same_answers(examples):
    coder = Coder.learn(examples, systems=["TYRES"], components=["Tires"])
    texts = [*TEXTS, "Bremsscheiben vorne", "replace mirror and alternator"]
    assert Coder.from_bytes(coder.to_bytes()).code_many(texts) == [coder.code(text) for text in texts]


def test_damaged_bytes_are_refused():
    stored = Coder.learn(german_examples()).to_bytes()
    for data in (b"", b"not a coder", stored[:-40], stored[:100] + bytes(50) + stored[150:]):
        with pytest.raises(InputError, match="damaged"):
            Coder.from_bytes(data)


def coded_and_right(coder, texts, systems):
    pairs = zip(coder.code_many(texts), systems, strict=True)
    right = [coding.system == system for coding, system in pairs if coding.confident]
    return len(right) / len(texts), sum(right) / len(right)


def test_roughened_maintie_is_coded_unaided_and_from_300_examples():
    rows, _ = maintie(third_party("data/real/maintie/texts.csv"))
    rng = random.Random(0)
    rng.shuffle(rows)
    texts = [roughen(row.text, rng) for row in rows]
    coded, right = coded_and_right(Coder(), texts, [row.system for row in rows])
    assert coded >= 0.85
    assert right >= 0.9
    names = [coarse_name(row) for row in rows]
    coder = Coder.learn(map(Example, texts[:300], names[:300]))
    coded, right = coded_and_right(coder, texts[300:], names[300:])
    assert coded >= 0.85
    assert right >= 0.9


@pytest.mark.parametrize(("systems", "most"), [(24, 5), (24, 25), (8, 300), (12, 300)])
def test_few_or_one_sided_examples_do_no_harm(systems, most):
    rows, _ = maintie(third_party("data/real/maintie/texts.csv"))
    rng = random.Random(1)
    rng.shuffle(rows)
    chosen = rng.sample(SYSTEMS, systems)
    examples = [Example(roughen(row.text, rng), row.system) for row in rows[:300] if row.system in chosen]
    test = [roughen(row.text, rng) for row in rows[300:]], [row.system for row in rows[300:]]
    coded, right = coded_and_right(Coder.learn(examples[:most]), *test)
    coded_unaided, right_unaided = coded_and_right(Coder(), *test)
    assert coded >= coded_unaided - 0.02
    assert right >= right_unaided - 0.02
