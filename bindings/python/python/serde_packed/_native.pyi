from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias, final

from typing_extensions import Self, disjoint_base

__all__ = ["Codec", "Splitter", "dumps", "loads", "pack", "train", "unpack"]

_Bytes: TypeAlias = bytes | bytearray | memoryview

def loads(data: _Bytes, /, *, max_depth: int = 128, max_chain: int = 40, max_size: int | None = None) -> Any: ...
def unpack(data: _Bytes, /, *, max_depth: int = 128, max_chain: int = 40, max_size: int | None = None) -> bytes: ...
def dumps(value: object, /) -> bytes: ...
def pack(value: object, /, *, best: bool = False) -> bytes: ...
def train(
    samples: Iterable[bytes],
    /,
    *,
    budget: int | None = None,
    implicit: bool = False,
    borrowable: bool | None = None,
    for_devices: int | None = None,
    min_samples: int | None = None,
    exclude: Sequence[str] = ...,
    include: Sequence[str] = ...,
    extending: _Bytes | None = None,
) -> bytes: ...

@disjoint_base
class Codec:
    def __new__(
        cls,
        dictionary: _Bytes,
        /,
        *,
        also_reading: list[bytes] | tuple[bytes, ...] = ...,
        max_depth: int = 128,
        max_chain: int = 40,
        max_size: int | None = None,
    ) -> Self: ...
    def loads(self, data: _Bytes, /) -> Any: ...
    def unpack(self, data: _Bytes, /) -> bytes: ...
    def dumps(self, value: object, /) -> bytes: ...

@final
class Splitter:
    def __new__(cls, max_len: int) -> Self: ...
    def feed(self, block: _Bytes) -> None: ...
    def take(self) -> bytes | None: ...
    def needs(self) -> int: ...
    def end(self) -> None: ...
