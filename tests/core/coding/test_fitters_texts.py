import random

import pytest

from reliability_core.coding import Coder, Example
from tests.core.coding.fitters_texts import labelled_texts
from tests.core.coding.samples import Labelled, coarse_name


@pytest.mark.parametrize(
    ("text", "system", "component"),
    [
        ("BUCKET WONT CURL", "Hydraulics", None),
        ("SLEW OIL LEAK", "Hydraulics", None),
        ("BUCKET PINS DRY", "Lubrication", None),
        ("G/LINE BROKEN", "Lubrication", "Grease line"),
        ("GREASE LINE CLAM CYL", "Lubrication", "Clam cylinder grease line"),
        ("NO A/C", "Heating and air conditioning", "Air conditioner"),
        ("no power steering", "Steering", "Power steering"),
        ("battery light coming on", "Electrical", "Battery fault light"),
        ("replace light on boom", "Lights", "Boom light"),
        ("replace stick to bucket pin", "Work equipment", "Bucket pin"),
        ("POS 3 FLAT", "Tyres and wheels", None),
    ],
)
def test_each_kind_of_rough_text(text, system, component):
    coding = Coder().code(text)
    assert (coding.system, coding.component, coding.confident) == (system, component, True)


def shares(coder, rows):
    codings = coder.code_many(text for text, _system in rows)
    right = [each.system == system for each, (_, system) in zip(codings, rows, strict=True) if each.confident]
    return len(right) / len(rows), sum(right) / len(right)


def test_the_texts_that_the_vocabulary_was_tuned_on_stay_readable():
    coded, right = shares(Coder(), labelled_texts())
    assert (coded > 0.9, right > 0.96) == (True, True)


def test_wrong_examples_do_not_make_it_timid():
    rng = random.Random(0)
    rows = [(text, coarse_name(Labelled(text, system))) for text, system in labelled_texts()]
    rng.shuffle(rows)
    names = sorted({name for _text, name in rows})
    examples = [
        Example(text, rng.choice(names) if rng.random() < 0.15 else name) for text, name in rows[:300]
    ]
    coded, right = shares(Coder.learn(examples), rows[300:])
    assert (coded > 0.85, right > 0.9) == (True, True)
