"""A learned model as compressed JSON. Reading it can build only the classes that are listed here."""

import json
import zlib
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from reliability_core.laws import Law
from reliability_core.signal_life.features import Describer
from reliability_core.signal_life.learning import Backtest, LearnedLife
from reliability_core.signal_life.model import Scales, SignalModel
from reliability_core.signal_life.network import Network
from reliability_core.signal_life.regimes import Regimes

_CLASSES: dict[str, Any] = {
    each.__name__: each
    for each in (
        LearnedLife,
        Backtest,
        SignalModel,
        Describer,
        Regimes,
        Scales,
        Network,
        *Law.__subclasses__(),
    )
}


def pack(value: Any) -> bytes:
    return zlib.compress(json.dumps(value, default=_plain).encode(), 1)


def unpack(data: bytes | memoryview) -> Any:
    return json.loads(zlib.decompress(data), object_hook=_built)


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {"class": type(value).__name__} | {
            each.name: getattr(value, each.name) for each in fields(value)
        }
    if isinstance(value, np.ndarray):
        return {"array": value.ravel().tolist(), "shape": value.shape}
    return value.item()


def _built(given: dict[str, Any]) -> Any:
    if "array" in given:
        return np.array(given["array"], float).reshape(given["shape"])
    if "class" not in given:
        return given
    built = _CLASSES[given.pop("class")]
    return built(**{name: tuple(each) if isinstance(each, list) else each for name, each in given.items()})
