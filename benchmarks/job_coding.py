"""Measures the coding of job texts: `python -m benchmarks.job_coding [--speed | --command]`.

The texts are MaintIE's (Bikaun and others, LREC-COLING 2024), read from `../shared`. Their systems in
`tests/core/coding/maintie_labels.py` are model-labelled, by the author of the vocabulary, so they share its
view of where a part belongs; a fleet's staff will agree less. The vocabulary was tuned on one half of the
texts. The other half was not used for tuning and is reported apart.

"Coded" is the share of all texts with a confident system, and "right" the share of those that match the
label. A text that names no system counts as wrong if it is coded.

For learning, 300 examples are drawn from the tuning half, with a share of their labels replaced at random,
and the other half is coded. The baseline is a logistic regression on TF-IDF character n-grams. It is scored
on its most confident answers, as many as ours, which spares it from choosing a threshold.
"""

import argparse
import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from pathlib import Path
from statistics import mean

from reliability_core.coding import Coder, Example, group_key
from tests.core.coding.samples import Labelled, coarse_name, maintie, roughen
from tests.shared import SHARED

EXAMPLES, SEEDS = 300, range(5)
Answer = tuple[str | None, float]


def roughened(rows: Sequence[Labelled], seed: int) -> list[Labelled]:
    rng = random.Random(seed)
    return [row._replace(text=roughen(row.text, rng)) for row in rows]


def baseline(examples: Sequence[Example]) -> Callable[[Sequence[str]], list[Answer]]:
    from sklearn.feature_extraction.text import TfidfVectorizer
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline

    model = make_pipeline(
        TfidfVectorizer(analyzer="char_wb", ngram_range=(2, 5), sublinear_tf=True),
        LogisticRegression(C=30, max_iter=300),
    ).fit([each.text for each in examples], [each.system for each in examples])
    return lambda texts: [(model.classes_[row.argmax()], row.max()) for row in model.predict_proba(texts)]


def scores(coder: Coder, rows: Sequence[Labelled]) -> tuple[float, float]:
    codings = coder.code_many(row.text for row in rows)
    right = [
        coding.system == row.system for coding, row in zip(codings, rows, strict=True) if coding.confident
    ]
    return len(right) / len(rows), mean(right) if right else 0.0


def unaided(halves: dict[str, list[Labelled]]) -> None:
    print("Unaided                      texts  coded  right")
    for half, rows in halves.items():
        rough = [row for seed in SEEDS for row in roughened(rows, seed)]
        for form, sample in (("as published", rows), ("roughened", rough)):
            coded, right = scores(Coder(), sample)
            print(f"{half + ', ' + form:28} {len(sample):5} {coded:6.1%} {right:6.1%}")


def learned(tuning: list[Labelled], held_out: list[Labelled]) -> None:
    print(f"\n{EXAMPLES} roughened examples        coded  right  baseline right at that share")
    for title, rename, noise in (
        ("24 other names", lambda row: f"S{sum(map(ord, row.system))}{row.system[0]}", 0.0),
        ("10 coarser names", coarse_name, 0.0),
        ("10 coarser, 10 % wrong", coarse_name, 0.1),
    ):
        results = []
        for seed in SEEDS:
            rng = random.Random(seed)
            pool, test = (
                [row._replace(system=rename(row) if row.system else "OTHER") for row in roughened(rows, seed)]
                for rows in (tuning, held_out)
            )
            names = sorted({row.system for row in pool})
            examples = [
                Example(row.text, rng.choice(names) if rng.random() < noise else row.system)
                for row in rng.sample(pool, EXAMPLES)
            ]
            coded, right = scores(Coder.learn(examples), test)
            answers = zip(baseline(examples)([row.text for row in test]), test, strict=True)
            surest = sorted(answers, key=lambda each: -each[0][1])[: round(coded * len(test))]
            results.append((coded, right, mean(answer[0] == row.system for answer, row in surest)))
        print(f"{title:28}", *(f"{mean(column):6.1%}" for column in zip(*results, strict=True)))


def speed(rows: list[Labelled], count: int = 100_000) -> None:
    rng = random.Random(0)
    examples = [Example(row.text, coarse_name(row)) for row in rng.sample(roughened(rows, 0), EXAMPLES)]
    distinct: set[str] = set()
    while len(distinct) < count:
        distinct.add(roughen(rng.choice(rows).text, rng))
    texts = sorted(distinct)

    def seconds(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    reference, coder = baseline(examples), Coder.learn(examples)
    base = seconds(lambda: reference(texts))
    print(f"CPU for {count:,} distinct roughened texts; the baseline takes {base:.1f} s")
    for title, each in (("learned, no word seen before", coder), ("unaided, words seen before", Coder())):
        taken = seconds(lambda each=each: each.code_many(texts))
        print(f"{title:30} {taken:5.1f} s, {taken / base:.1f} times the baseline")
    print(f"learning from {EXAMPLES} examples     {seconds(lambda: Coder.learn(examples)):5.2f} s")
    one_by_one = seconds(lambda: [coder.code(each) for each in texts[:1000]])
    print(f"one text, learned              {one_by_one:5.2f} ms")
    print(f"{len(rows):,} texts, roughened to {count:,}, form {len(set(map(group_key, texts))):,} groups")


def command(rows: list[Labelled], count: int = 100_000) -> None:
    """`code_jobs --accept` on SQLite, against the import of the same jobs."""
    rng = random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        path, env = Path(folder, "jobs.csv"), {**os.environ, "FLEET_DATA_DIR": folder, "DATABASE_URL": ""}
        with path.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["vehicle", "reference", "occurred_at", "description", "system", "cost"])
            for number, row in enumerate(rng.choices(rows, k=count + EXAMPLES)):
                day, system = date(2020, 1, 1) + timedelta(number % 1801), coarse_name(row)
                text = roughen(row.text, rng)
                writer.writerow([f"V{number % 500}", number, day, text, system * (number < EXAMPLES), 100])
        manage = [sys.executable, "manage.py"]
        subprocess.check_output([*manage, "recompute"], env=env)  # creates the tables
        print(f"CPU of each command for {count:,} jobs with roughened texts, and {EXAMPLES} examples")
        base = None
        for arguments in (
            ("import_records", "failures", str(path), "--create-vehicles"),
            ("code_jobs", "--accept"),
        ):
            start = sum(os.times()[2:4])
            said = subprocess.check_output(
                [*manage, *arguments], env=env, text=True, stderr=subprocess.STDOUT
            )
            taken = sum(os.times()[2:4]) - start
            base = base or taken
            title = " ".join(arguments[:2])
            print(f"{title:24} {taken:5.1f} s, {taken / base:.1f} times the import. {said.splitlines()[-1]}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--speed", action="store_true", help="time 100,000 texts in place of the accuracy")
    parser.add_argument("--command", action="store_true", help="time `code_jobs --accept` on 100,000 jobs")
    arguments = parser.parse_args()
    path = SHARED / "data/real/maintie/texts.csv"
    if not path.exists():
        parser.error(f"MaintIE's texts are absent: {path}")
    tuning, held_out = maintie(path)
    if arguments.speed:
        speed(tuning + held_out)
    elif arguments.command:
        command(tuning + held_out)
    else:
        unaided({"tuning half": tuning, "held out": held_out})
        learned(tuning, held_out)


if __name__ == "__main__":
    main()
