"""Coding from the vocabulary alone."""

import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_core.coding import ACTIONS, MAX_CHARACTERS, SYSTEMS, Coder, group_key
from reliability_core.coding.lexicon import things
from reliability_core.coding.reading import read
from tests.shared import ROOT

code = Coder().code


def table(text):
    return [tuple(cell.strip() or None for cell in line.split("|")) for line in text.strip().splitlines()]


@pytest.mark.parametrize(
    ("text", "system"),
    table("""
    boom cylinder leak                  | Hydraulics
    boom cracked                        | Work equipment
    bucket grease line                  | Lubrication
    bkt pin not getting grease          | Lubrication
    grease leak at boom foot            | Lubrication
    blown hose on stick                 | Hydraulics
    radiator hose split                 | Cooling
    steering cylinder weeping           | Hydraulics
    brake hose chafed                   | Brakes
    replace lights on boom              | Lights
    cracks in stick near cylinder mount | Work equipment
    weld cracks in side frame           | Undercarriage
    HYD CYLINDER BUCKET LEFT            | Hydraulics
    oil leak from gearbox               | Transmission
    coolant leak on engine              | Cooling
    misfire cyl 3                       | Engine
    ENG OVERHEATING                     | Cooling
    brakes overheating                  | Brakes
    boom drifting down                  | Hydraulics
    wont crank                          | Electrical
    aircon blowing hot air              | Heating and air conditioning
    A/C U/S                             | Heating and air conditioning
    G.E.T. worn                         | Work equipment
    get parts for engine                | Engine
    2 way not working                   | Instruments and controls
    slew ring bolts loose               | Axles and drives
    fire supp discharged                | Safety equipment
    rear door slow to close             | Doors
    bus won't kneel                     | Suspension
    air dryer purging                   | Air system
    HV battery fault                    | Traction battery
    replace pads and discs              | Brakes
    REPLACEHYDHOSE                      | Hydraulics
    altenator faulty                    | Electrical
    waper motor                         | Cab and body
    wind screen chipped                 | Cab and body
    EX204 replace leaking turbochar     | Intake and exhaust
    теча гідроциліндра ковша            | Hydraulics
    тріщина стріли                      | Work equipment
    Не закриваються задні двері         | Doors
    замена радиатора печки              | Heating and air conditioning
    замена масла КПП                    | Transmission
    ПЕРЕГРЕВ ДВИГАТЕЛЯ                  | Cooling
    замiна акумулятроа                  | Electrical
    """),
)
def test_the_thing_worked_on_decides_the_system(text, system):
    coding = code(text)
    assert (coding.system, coding.confident) == (system, True)


@pytest.mark.parametrize(
    ("text", "component", "position", "action"),
    table("""
    c/o alt                                | Alternator         |                 | replace
    Replaced alternator                    | Alternator         |                 | replace
    alternator u/s - renew                 | Alternator         |                 | replace
    replace alternator belt                | Alternator belt    |                 | replace
    replace belt on alternator             | Alternator belt    |                 | replace
    check alternator, replace belt         | Alternator belt    |                 | replace
    replace bolts on alternator            | Alternator bolt    |                 | replace
    C/O L/H BOOM HYD CYL                   | Boom cylinder      | left            | replace
    replace hose on r/h boom ram           | Boom cylinder hose | right           | replace
    replace clamp lift cylinder            | Lift cylinder clamp |                | replace
    replace grease lines to bucket         | Bucket grease line |                 | replace
    change engine oil                      | Engine oil         |                 | replace
    replace no 4 injector                  | Fuel injector      | 4               | replace
    R&R RHF tire                           | Tyre               | front right     | replace
    pos 3 tyre c/o                         | Tyre               | 3               | replace
    replace left and right mirrors         | Mirror             |                 | replace
    fit new batteries                      | Battery            |                 | replace
    engine overheating replaced thermostat | Thermostat         |                 | replace
    brakes ok replaced wiper blade         | Wiper blade        |                 | replace
    replace clutch due to engine fault     | Clutch             |                 | replace
    chk and rpr starter                    | Starter motor      |                 | repair
    tighten LH track                       | Track              | left            | adjust
    check new alternator                   | Alternator         |                 | inspect
    Заміна передніх гальмівних колодок     | Гальмівні колодки  | передній        | replace
    колодки тормозные заменили             | Тормозные колодки  |                 | replace
    замена ремня генератора                | Ремень генератора  |                 | replace
    замена сальника ступицы зад. прав.     | Сальник (ступица)  | задний правый   | replace
    перевірка лівої фари                   | Фара               | лівий           | inspect
    """),
)
def test_component_position_and_action(text, component, position, action):
    coding = code(text)
    assert (coding.component, coding.position, coding.action) == (component, position, action)


def replaced(text):
    coding = code(text)
    return {each.component for each in (coding, *coding.others) if each.action == "replace"} - {None}


@pytest.mark.parametrize(
    "text",
    [
        "alternator not replaced",
        "do not replace alternator",
        "order replacement starter",
        "check brake pads and replace if required",
        "repair or replace radiator",
        "remove and refit gearbox",
        "replace widget on boom",
        "replace engine widget",
        "engine - replace widget",
        "replace engine oil leak",
        "генератор не замінювали",
    ],
)
def test_no_life_starts_where_the_part_may_not_have_been_replaced(text):
    assert replaced(text) == set()


@pytest.mark.parametrize(
    ("text", "components"),
    [
        ("replace boom and stick hoses", {"Boom hose", "Stick hose"}),
        ("replace alternator, battery flat", {"Alternator"}),
        ("brake pads and discs replaced", {"Brake pad", "Brake disc"}),
        ("alternator replaced brakes checked", {"Alternator"}),
        ("inspect radiator replace thermostat", {"Thermostat"}),
        ("replace hose on boom and stick", {"Boom hose"}),
        ("replace bucket - tooth", {"Bucket tooth"}),
    ],
)
def test_replace_is_tied_to_its_own_parts(text, components):
    assert replaced(text) == components


@pytest.mark.parametrize(
    "text", ["", " ", "1234", "500 hr service", "wash", "ТО-2", "Kupplung defekt", "see Bob"]
)
def test_a_text_that_names_nothing_has_no_system(text):
    coding = code(text)
    assert (coding.system, coding.component, coding.confidence) == (None, None, 0)


@pytest.mark.parametrize("text", ["oil leak", "won't start", "replace mirror and alternator", "loose bolts"])
def test_a_text_that_fits_several_systems_is_not_confident(text):
    assert not code(text).confident


def test_like_texts_share_a_key_and_others_do_not():
    groups = [
        ["EX12 replace L/H boom cylinder", "BOOM CYL RH C/O", "chnage out boom hyd cylnder #2"],
        ["replace boom cylinder hose", "hose on boom ram replaced"],
        ["boom cylinder leaking", "leak at left boom cyl"],
        ["500 hr service", "Service 250 hours"],
        ["Kupplung defekt 17", "defekt KUPPLUNG"],
        ["Bremse defekt"],
    ]
    keys = [{group_key(text) for text in group} for group in groups]
    assert [len(each) for each in keys] == [1] * len(groups)
    assert len(set.union(*keys)) == len(groups)


def test_no_entry_of_the_vocabulary_hides_another():
    hidden = [name for term, names in things() for name in names if read(name).main.head != term.name]
    assert hidden == []


def test_every_system_has_words_in_both_scripts():
    for is_english in (True, False):
        assert {term.system for term, _ in things() if term.name.isascii() == is_english} == {*SYSTEMS, None}


def test_only_the_start_of_a_long_note_is_read():
    assert code("horn " + "x" * MAX_CHARACTERS + " replace alternator" * 100_000).system == "Electrical"
    assert code(" " * MAX_CHARACTERS + "horn").system is None


WORDS = "replace check not no and , - / # 3 on boom hose oil leak get pressure if ok left ь заміна ² ٣ İ"


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text(max_size=30) | st.lists(st.sampled_from(WORDS.split()), max_size=12).map(" ".join))
def test_any_text_gets_a_well_formed_answer(text):
    coding = code(text)
    assert coding.system in (*SYSTEMS, None)
    assert coding.action in (*ACTIONS, None)
    assert 0 <= coding.confidence < 1
    assert (coding.confidence > 0) == (coding.system is not None)


def test_unaided_coding_loads_no_heavy_library():
    script = (
        "import sys; from reliability_core.coding import Coder; Coder().code('c/o altenator');"
        "print(sorted({'django', 'scipy', 'sklearn'} & set(sys.modules)))"
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert run.stdout == "[]\n"
