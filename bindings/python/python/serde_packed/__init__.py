"""CBOR and Packed CBOR, on the Rust library serde-packed.

>>> codec = Codec(train({"unit": "hectopascal", "value": n} for n in range(50)))
>>> codec.loads(codec.dumps({"unit": "hectopascal", "value": 1013}))
{'unit': 'hectopascal', 'value': 1013}
"""

from collections.abc import Callable, Iterator
from typing import Any, Protocol

from . import _native
from ._native import dumps, loads, pack, train, unpack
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

_BLOCK = 64 << 10
_MAX_LEN = 64 << 20


class _Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Codec(_native.Codec):
    """Writes messages with a dictionary file from `train`, and reads them with that and those of `also_reading`."""

    def items(self, file: _Readable, *, max_len: int = _MAX_LEN) -> Iterator[Any]:
        """Each message of a binary file or pipe, as soon as it has arrived. None may be longer than `max_len`."""
        return _items(file, max_len, self.loads)


def items(file: _Readable, *, max_len: int = _MAX_LEN, **limits: int) -> Iterator[Any]:
    """Each item of a binary file or pipe, plain or packed. None may be longer than `max_len`. `limits` are as for `loads`."""
    return _items(file, max_len, lambda item: loads(item, **limits))


def _items(file: _Readable, max_len: int, read_item: Callable[[bytes], Any]) -> Iterator[Any]:
    # A buffered file's `read` would wait for a whole block.
    read, splitter, offset = getattr(file, "read1", file.read), _native.Splitter(max_len), 0
    while block := read(_BLOCK):
        splitter.feed(block)
        while (item := splitter.take()) is not None:
            try:
                value = read_item(item)
            except Error as error:
                error.offset += offset
                raise
            offset += len(item)
            yield value
    splitter.end()
