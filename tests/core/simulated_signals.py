"""Signals whose truth is known."""

import numpy as np

from reliability_core.signal_life.runs import SignalRun


def worn_parts(count, seed, *, telling=True, planned_share=0.0):
    """`count` ended runs, as many running ones, and the remaining life of those. Parts fail in two ways.

    Signals 0 to 5 tell of wear. The others are noise, a random walk, a constant and one that is never sent.
    """
    random = np.random.default_rng(seed)
    modes = np.array([[6, -5, 4, 7, -4, 5], [-8, 9, 4, 6, -4, 5]]) * telling
    runs, truths = [], []
    while len(runs) < 2 * count:
        mode = random.integers(2)
        life = int(random.lognormal(np.log([90, 120][mode]), 0.25))
        ages = np.arange(life) + 0.5
        regime = random.integers(3, size=life)
        wear = np.expm1(3 * ages / life) / np.expm1(3)
        condition = np.c_[
            np.outer(wear, modes[mode]) + random.normal(size=(life, 6)) + 40 * regime[:, None] ** 2,
            random.normal(size=life),
            random.normal(size=life).cumsum(),
            np.full(life, 7.3),
            np.full(life, np.nan),
        ]
        condition[random.random(condition.shape) < 0.05] = np.nan
        duty = np.c_[regime + random.normal(0, 0.001, life), np.ones(life)]
        cut = random.integers(20, 160)  # whatever the part's state
        if len(runs) >= count:
            if cut >= life:
                continue
            runs.append(SignalRun(ages[:cut], condition[:cut], duty[:cut]))
            truths.append(life - ages[cut - 1])
        elif cut < life and random.random() < planned_share:
            runs.append(SignalRun(ages[:cut], condition[:cut], duty[:cut], float(cut)))
        else:
            runs.append(SignalRun(ages, condition, duty, float(life), failed=True))
    return runs, np.array(truths)


def coolant(vehicles, days, seed, *, per_day=1, weather_sent=True, wander=0.0):
    """Rows for `find_drifts` of healthy vehicles, with a noise of 1, through a season and changes of load.

    A warm week starts 20 days before the end, and every third vehicle works harder for the last 30.
    """
    random = np.random.default_rng(seed)
    vehicle, day = (each.ravel() for each in np.indices((vehicles, days, per_day))[:2])
    weather = 10 - 12 * np.cos(np.arange(days) / 58) + random.normal(0, 2, days)
    weather[-20:-13] += 10
    load = random.uniform(35, 60, vehicles)[vehicle] + random.normal(0, 10, len(day))
    load += 25 * ((vehicle % 3 == 0) & (day >= days - 30))
    slow = np.zeros((vehicles, days))
    for today in range(1, days):
        slow[:, today] = 0.8 * slow[:, today - 1] + random.normal(0, 0.6 * wander, vehicles)
    values = random.normal(75, 3, vehicles)[vehicle] + 0.3 * weather[day] + slow[vehicle, day]
    values += random.normal(0.15, 0.02, vehicles)[vehicle] * load + 0.0005 * load**2
    values += random.normal(size=len(day)) + 30 * (random.random(len(day)) < 0.002)
    return vehicle, day, values, np.c_[load, weather[day]] if weather_sent else load[:, None]
