from reliability_core.coding import Coder, Example, group_key


def test_texts_of_everyday_words_are_told_apart_and_learned():
    systems = {"Collision": "Accidents", "Security": "Incidents", "Mechanical": "Breakdowns"}
    assert len({group_key(text) for text in systems}) == 3
    coder = Coder.learn([Example(text, system) for text, system in systems.items()] * 30)
    assert {text: coder.code(text).system for text in systems} == systems
