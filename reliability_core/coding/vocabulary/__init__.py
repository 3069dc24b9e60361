"""The words of the trade, as text that `lexicon` compiles.

Entries end with `;`. An entry is its canonical name, then other ways to write it, after commas. Write the
singular: plurals, verb forms, Ukrainian and Russian endings, typos and run-together words are derived.
A Ukrainian and Russian entry is `Ukrainian names | Russian names`, or one list where they are the same.

Marks before the name of a thing:

    (none)  a part with a name of its own: alternator
    @       an assembly that is more often the place of a part: boom, engine
    ~       a qualifier, which is no component: hydraulic, swing
    *       a part that is named after what it serves, and keeps its own system: (boom) light
    %       a fluid, which is not the component where it leaks
    !       a symptom that points to the system: overheating
    ?       with any of these, or alone: it points to the system too weakly to be confident

Common parts are listed under the system that they have when nothing else is said, with these marks:

    ^       takes the system of what it belongs to: (alternator) bolt
    =       likewise, but is hydraulic or electrical on a structure: (radiator) hose, (boom) hose
    #       with either: says nothing of the system when alone
"""
