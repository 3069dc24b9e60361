"""Cuts a text's words into clauses, each with the things that it names and what was done to them."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from reliability_core.coding.lexicon import Kind, Term, Words, lexicon
from reliability_core.coding.spelling import Word
from reliability_core.coding.systems import System

ACTIONS = ("replace", "repair", "adjust", "inspect")  # where a clause has several, the first counts
_INSIDE_A_PHRASE = ("number", "position", "no", "of", "-")
_BREAK = Term(Kind.LINK, "break")


class Mention(NamedTuple):
    term: Term
    words: Words
    guessed: bool = False


@dataclass(slots=True)
class Clause:
    joint: str = ""  # the link that began it
    groups: list[list[Mention]] = field(default_factory=list)  # of nouns: "hose" on "boom cylinder"
    symptoms: list[Mention] = field(default_factory=list)
    verbs: set[str] = field(default_factory=set)
    positions: set[str] = field(default_factory=set)
    numbers: set[str] = field(default_factory=set)
    leak: bool = False
    verb_last: bool = False  # "pads replaced"
    described: bool = False  # a state follows the thing: "battery dead"
    ruled_out: bool = False  # "brakes ok", "not the starter"
    only_place: bool = False  # the thing named is where the work was: "replace widget on boom"

    @property
    def things(self) -> list[Mention]:
        return [mention for group in self.groups for mention in group]

    @property
    def has_subject(self) -> bool:
        return bool(self.groups or self.symptoms)

    @property
    def action(self) -> str | None:
        verbs = self.verbs
        if "prepare" in verbs and "fit" not in verbs:
            return None
        if "new" in verbs and ("fit" in verbs or not verbs.intersection(ACTIONS)):
            return "replace"
        return next((action for action in ACTIONS if action in verbs), "repair" if "fit" in verbs else None)


def mentions_of(words: list[Word]) -> list[Mention]:
    """The longest known phrase at each point, from the left."""
    known = lexicon()
    texts = tuple(word.text for word in words)
    mentions = []
    start = 0
    while start < len(texts):
        term, stop = None, start + 1
        for end in range(start + 1, len(texts) + 1):
            found = known.phrases.get(texts[start:end])
            if found and not (found.symptom and end > start + 1 and _begins_part(texts[end - 1 : end + 1])):
                term, stop = found, end
            if texts[start:end] not in known.beginnings:
                break
        text = texts[start]
        if term is None:
            term = _BREAK if text == "," else Term(Kind.NUMBER if text.isdigit() else Kind.UNKNOWN, text)
        mentions.append(Mention(term, texts[start:stop], any(word.guessed for word in words[start:stop])))
        start = stop
    return [
        _as_tell_tale(mentions, index)
        for index in range(len(mentions))
        if not (_is_verb_get(mentions, index) or _joins_places(mentions, index))
    ]


def _as_tell_tale(mentions: list[Mention], index: int) -> Mention:
    """A light that is on tells of a fault in what it is named after: "battery light coming on"."""
    mention = mentions[index]
    if mention.term.name == "light":
        rest = [each.words for each in mentions[index + 1 : index + 4]]
        if ("on",) in rest[:2] and rest[rest.index(("on",)) + 1 :][:1] in ([], [(",",)]):
            return mention._replace(term=lexicon().phrases["fault", "light"])
    return mention


def _joins_places(mentions: list[Mention], index: int) -> bool:
    """The "to" of "stick to bucket pin", which is one part's name."""
    if mentions[index].words != ("to",) or not 0 < index < len(mentions) - 2:
        return False
    before, _, after, part = (each.term for each in mentions[index - 1 : index + 3])
    return before.place and after.place and part.kind is Kind.THING and part.inherits


def _begins_part(pair: Words) -> bool:
    """A symptom must not take a part's first word: "no air conditioner", "no power steering"."""
    term = lexicon().phrases.get(pair) if len(pair) == 2 else None
    return term is not None and term.kind is Kind.THING and not term.symptom


def _is_verb_get(mentions: list[Mention], index: int) -> bool:
    """GET is the bucket's ground engaging tools, unless it is used as the verb."""
    if mentions[index].words != ("get",):
        return False
    before = mentions[index - 1].term if index else _BREAK
    after = mentions[index + 1].term if index + 1 < len(mentions) else _BREAK
    if before.kind is Kind.LINK and before.name in ("at", "not") and after is not _BREAK:
        return True
    takes_object = after.kind in (Kind.ORDINARY, Kind.UNKNOWN, Kind.POSITION) or after.name == "new"
    return before.kind is not Kind.VERB and (takes_object or (after.kind is Kind.THING and not after.general))


def clauses_of(mentions: list[Mention]) -> list[Clause]:
    """The clauses that name a thing or symptom; if none does, one clause with the verbs."""
    clauses = [Clause()]
    gap = ""  # what stands between the last thing and here: "", "state" or "at"
    negated = conditional = numbering = False
    previous = _BREAK
    for index, mention in enumerate(mentions):
        term, clause = mention.term, clauses[-1]
        following = mentions[index + 1].term if index + 1 < len(mentions) else _BREAK
        if term.kind is Kind.THING:
            if term.symptom and not following.general:
                clause.symptoms.append(mention)
                clause.described = bool(clause.groups)
            else:
                clause.ruled_out |= negated and not clause.groups
                _add_thing(clause, mention, gap)
                gap = ""
        elif term.kind is Kind.VERB:
            if clause.has_subject and _starts_clause(clause, mentions[index + 1 :]):
                clauses.append(clause := Clause())
                gap = ""
            if negated or conditional:
                clause.verbs.add("not done")
            elif term.name != "new" or not clause.groups or clause.described:
                clause.verb_last = clause.has_subject and not clause.verbs
                clause.verbs.add(term.name)
        elif term.kind in (Kind.STATE, Kind.LEAK):
            clause.leak |= term.kind is Kind.LEAK and previous.name != "no"
            if term.name not in ("pressure", "temperature", "level") or following.kind is not Kind.THING:
                clause.described |= bool(clause.groups)
                gap = gap or "state"
            elif following.general:  # part of the name: "pressure sensor"
                _add_thing(clause, mention._replace(term=_measure(term.name)), gap)
                gap = ""
        elif term.kind is Kind.POSITION:
            clause.positions.add(term.name)
        elif term.kind is Kind.NUMBER:
            if numbering and len(term.name) <= 2:
                clause.numbers.add(str(int(term.name)))
        elif term.kind is Kind.UNKNOWN:
            is_part_of_it = previous.kind is Kind.THING and following.kind is not Kind.THING
            is_noun = len(term.name) > 3 and not term.name.endswith(("ing", "ed", "ly"))
            if is_part_of_it and is_noun and len(clause.groups) == 1:
                clause.only_place = True
        elif term.name == "at":
            if not clause.groups and "replace" in clause.verbs and mention.words != ("of",):
                clause.only_place = True
            gap = "at"
        elif term.name == "dash":
            gap = gap or "state"
        elif term.name == "sound":
            clause.ruled_out = True
        elif term.name == "if":
            if clause.verbs & {"replace", "new"} and len(mention.words) > 1:
                clause.verbs = clause.verbs - {"replace", "new"} | {"inspect"}
            conditional = True
        elif term.name in ("and", "break", "because") and not (numbering and following.kind is Kind.NUMBER):
            clauses.append(Clause(joint=term.name))
            gap = ""
            conditional &= not clause.has_subject
        if term.kind is not Kind.ORDINARY and term.name != "at":
            negated = term.name == "not" or (term.name == "no" and following.kind is Kind.VERB)
        if term.kind is not Kind.NUMBER and term.name not in ("and", "break"):
            numbering = term.name in ("number", "no")
        previous = term
    return _share_words(clauses)


def _measure(name: str) -> Term:
    return Term(Kind.THING, name, name, inherits=True, general=True, qualifier=True)


def _add_thing(clause: Clause, mention: Mention, gap: str) -> None:
    if not clause.groups or gap == "at":
        clause.groups.append([mention])
        return
    # A state may stand inside one noun group: "bucket broken tooth", "alternator worn belt".
    last = clause.groups[-1][-1].term
    is_small_part = last.inherits and (last.system is None or last.name in ("hose", "o ring"))
    is_small_part |= last.general and last.system == System.LUBRICATION
    if is_small_part and (mention.term.place or (mention.term.qualifier and len(clause.groups[-1]) == 1)):
        clause.groups.append([mention])  # "on" was left out: "clamp lift cylinder"
    elif not gap or last.place or last.qualifier or (mention.term.general and not last.general):
        clause.groups[-1].append(mention)
    else:
        clause.groups.append([mention])


def _starts_clause(clause: Clause, rest: list[Mention]) -> bool:
    """Whether a verb after a thing belongs to the next thing: "check starter replace cable"."""
    kinds = []
    for mention in rest:
        if mention.term.kind is Kind.LINK and mention.words[0] not in _INSIDE_A_PHRASE:
            break
        if mention.term.kind is Kind.THING or (mention.term.kind is Kind.VERB and mention.term.name != "new"):
            kinds.append(mention.term.kind)
    if not kinds:
        # The object may be a word that we lack: "engine - replace widget".
        return bool(rest) and rest[0].term.kind is Kind.UNKNOWN and len(rest[0].term.name) > 3
    return kinds[0] is Kind.THING and (kinds[-1] is Kind.THING or bool(clause.verbs and not clause.verb_last))


def _share_words(clauses: list[Clause]) -> list[Clause]:
    """Gives each clause the verbs and nouns that it shares with its neighbours."""
    named: list[Clause] = []
    spare = Clause()  # words that wait for a thing: "check and", "left and"
    for clause in clauses:
        if clause.has_subject:
            if clause.joint != "break" or not named:
                _merge(spare, clause)
            else:
                _merge(spare, named[-1])
            named.append(clause)
            spare = Clause()
        elif clause.joint or not named:  # else it has an object of its own that we cannot read
            _merge(clause, spare)
    if not named:
        return [spare]
    _merge(spare, named[-1])
    pairs = list(pairwise(named))
    for first, second in pairs:
        listed = second.joint in ("and", "break") and not (second.described or second.ruled_out)
        if listed and not second.verbs and not first.verb_last:
            second.verbs = set(first.verbs)
            second.only_place |= first.only_place or len(first.groups) > 1
    for first, second in reversed(pairs):
        if second.joint != "and" or not first.groups or not second.groups or first.described:
            continue
        if not first.verbs and second.verb_last:
            first.verbs, first.verb_last = set(second.verbs), True
        if first.verbs == second.verbs and all(
            each.term.place or each.term.qualifier for each in first.things
        ):
            # "boom and stick hoses"
            first.groups[-1] += [each for each in second.groups[0][1:] if each.term.general]
    return named


def _merge(source: Clause, target: Clause) -> None:
    target.verbs |= source.verbs
    target.positions |= source.positions
    target.numbers |= source.numbers
    target.leak |= source.leak
