"""Puts samples in through the service."""

import numpy as np

from fleet.features.signals.selectors.samples import samples
from fleet.features.signals.services.samples import store_samples
from fleet.features.signals.storage.codec import US
from fleet.features.signals.storage.matching import Piece
from fleet.platform.access import new_origin
from tests.factories import SYSTEM


def piece(vehicle, signal, times_s, values, **options):
    times_us = np.rint(np.asarray(times_s, float) * US).astype(np.int64)
    return Piece(vehicle.pk, signal.pk, times_us, np.asarray(values, float), **options)


def store(*pieces):
    return [status.tolist() for status in store_samples(pieces, new_origin(SYSTEM))]


def add_samples(vehicle, signal, times_s, values):
    return store(piece(vehicle, signal, times_s, values))[0]


def stored(vehicle, signal):
    return samples(vehicle.pk, signal.pk)[1].tolist()
