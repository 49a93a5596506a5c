"""CBOR and Packed CBOR, on the Rust library serde-packed.

>>> codec = Codec(train({"unit": "hectopascal", "value": n} for n in range(50)))
>>> codec.loads(codec.dumps({"unit": "hectopascal", "value": 1013}))
{'unit': 'hectopascal', 'value': 1013}
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from . import _native
from ._items import Items, Readable
from ._native import dumps, loads, pack, unpack
from ._values import Error, FrozenDict, Simple, Tag, undefined

__all__ = [
    "Codec",
    "Error",
    "FrozenDict",
    "Simple",
    "Tag",
    "dumps",
    "items",
    "loads",
    "pack",
    "train",
    "undefined",
    "unpack",
]

_MAX_LEN = 64 << 20


class Codec(_native.Codec):
    """Writes messages with a dictionary file from `train`, and reads them with that and those of `also_reading`."""

    def items(self, file: Readable, *, max_len: int = _MAX_LEN) -> Iterator[Any]:
        """Each message of a binary file or pipe, as soon as it has arrived. None may be longer than `max_len`."""
        return Items(file, max_len, self.loads)


def items(file: Readable, *, max_len: int = _MAX_LEN, **limits: int) -> Iterator[Any]:
    """Each item of a binary file or pipe, plain or packed. None may be longer than `max_len`. `limits` are as for `loads`."""
    return Items(file, max_len, lambda item: loads(item, **limits))


def train(
    samples: Iterable[object],
    /,
    *,
    budget: int | None = None,
    implicit: bool = False,
    borrowable: bool | None = None,
    for_devices: int | None = None,
    min_samples: int | None = None,
    exclude: Sequence[str] = (),
    include: Sequence[str] = (),
    extending: bytes | bytearray | memoryview | None = None,
) -> bytes:
    """Makes a dictionary file from samples, in the order in which they were sent. The options are the `Trainer`'s.

    A sample is a value, or a message that is already encoded as CBOR or JSON.
    """
    if isinstance(samples, (Mapping, str, bytes, bytearray, memoryview)):
        raise Error(f"give many samples, such as a list of messages, and not one {type(samples).__name__}", "Data")
    return _native.train(
        map(_as_cbor, samples),
        budget=budget,
        implicit=implicit,
        borrowable=borrowable,
        for_devices=for_devices,
        min_samples=min_samples,
        exclude=exclude,
        include=include,
        extending=extending,
    )


def _as_cbor(sample: object) -> bytes:
    if isinstance(sample, (bytearray, memoryview)):
        sample = bytes(sample)
    if isinstance(sample, (str, bytes)):
        with suppress(ValueError):
            if isinstance(parsed := json.loads(sample), (dict, list)):
                sample = parsed
    return sample if isinstance(sample, bytes) else dumps(sample)
