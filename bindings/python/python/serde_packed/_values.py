"""The classes for what CBOR has and Python lacks, and the tags that are Python's own types.

The Rust side handles the basic types, and calls `from_tag` and `to_basic` for all else.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from functools import lru_cache
from typing import Any
from uuid import UUID

_DATE_TIME = re.compile(r"(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.(\d+))?(Z|[+-]\d\d:\d\d)", re.ASCII)
_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
# Turning an integer into decimal digits takes quadratic time.
_MOST_MANTISSA_BITS = 1 << 14


class Error(ValueError):
    """A failure to read, write or train.

    `kind` is the name of the library's `ErrorKind`, such as "Eof". `offset` is the byte of the input where it happened,
    or 0. `path` leads to the value, as in "users[3].name", or is None.
    """

    def __init__(self, message: str, kind: str, offset: int = 0, path: str | None = None) -> None:
        super().__init__(message, kind, offset, path)
        self.kind, self.offset, self.path = kind, offset, path

    def __str__(self) -> str:
        offset = f" at offset {self.offset}" if self.offset else ""
        return f"{self.args[0]}{offset}" + (f" in `{self.path}`" if self.path else "")


@dataclass(frozen=True)
class Tag:
    """A tag that is none of Python's own types, and its content."""

    tag: int
    value: Any


@dataclass(frozen=True)
class Simple:
    """A simple value other than False, True and None."""

    value: int


SIMPLE_VALUES = tuple(map(Simple, range(256)))
undefined = SIMPLE_VALUES[23]


class FrozenDict(Mapping[Any, Any]):
    """A map that is, or is inside, the key of another."""

    def __init__(self, pairs: Mapping[Any, Any]) -> None:
        self._pairs = dict(pairs)
        self._hash = hash(frozenset(self._pairs.items()))

    def __getitem__(self, key: Any) -> Any:
        return self._pairs[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._pairs)

    def __len__(self) -> int:
        return len(self._pairs)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self._pairs == other._pairs if isinstance(other, FrozenDict) else super().__eq__(other)

    def __reduce__(self) -> tuple[type["FrozenDict"], tuple[dict[Any, Any]]]:
        # Text has other hashes in another process, so the hash is worked out anew there.
        return FrozenDict, (self._pairs,)

    def __repr__(self) -> str:
        return f"FrozenDict({self._pairs!r})"


_EMPTY = FrozenDict({})


def frozen(pairs: dict[Any, Any]) -> FrozenDict:
    """A map inside a key. A few bytes can stand for millions of empty ones, so those are all one object."""
    return FrozenDict(pairs) if pairs else _EMPTY


def _check_mantissa(mantissa: int) -> int:
    if mantissa.bit_length() > _MOST_MANTISSA_BITS:
        raise ValueError("a decimal's mantissa may have at most 16,384 bits, which is about 4,900 digits")
    return mantissa


@lru_cache(maxsize=256)
def _decimal(exponent: int, mantissa: int) -> Decimal:
    """A packed item may refer to one long decimal thousands of times, so the latest ones are kept."""
    sign, digits, _ = Decimal(_check_mantissa(mantissa)).as_tuple()
    number = Decimal((sign, digits, exponent))
    if not number.is_finite():
        raise ValueError("the exponent is out of range")
    return number


def from_tag(tag: int, content: Any) -> Any:
    """The value of a tag. It raises an exception if the content does not fit."""
    match tag, content:
        case 0, str() if parts := _DATE_TIME.fullmatch(content):
            stamp, fraction, zone = parts.groups("")
            return datetime.fromisoformat(f"{stamp}.{fraction[:6]:0<6}{zone.replace('Z', '+00:00')}")
        case 1, int() | float() if not isinstance(content, bool):
            return _EPOCH + timedelta(seconds=content)
        case 2, bytes():
            return int.from_bytes(content, "big")
        case 3, bytes():
            return -1 - int.from_bytes(content, "big")
        case 4, [exponent, mantissa] if type(exponent) is int and type(mantissa) is int:
            return _decimal(exponent, mantissa)
        case 37, bytes():
            return UUID(bytes=content)
        case 0 | 1 | 2 | 3 | 4 | 37, _:
            raise ValueError("its content has the wrong form")
        case 55799, _:
            return content
        case _:
            return Tag(tag, content)


def to_basic(value: object) -> object:
    """A value that is written in place of this one: a basic type, or a `Tag`."""
    match value:
        case int():
            magnitude = value if value >= 0 else -1 - value
            return Tag(2 if value >= 0 else 3, magnitude.to_bytes((magnitude.bit_length() + 7) // 8, "big"))
        case datetime():
            offset = value.utcoffset()
            if offset is None:
                raise ValueError("a datetime needs a time zone")
            # RFC 3339 has no offsets with seconds.
            shown = value.astimezone(timezone.utc) if offset % timedelta(minutes=1) else value
            return Tag(0, shown.isoformat().replace("+00:00", "Z"))
        case Decimal():
            sign, digits, exponent = value.as_tuple()
            return (
                Tag(4, [exponent, _check_mantissa(int(Decimal((sign, digits, 0))))])
                if value.is_finite()
                else float(value)
            )
        case UUID():
            return Tag(37, value.bytes)
        case bytearray() | memoryview():
            return bytes(value)
        case list() | tuple():
            return list(value)
        case Mapping():
            pairs = list(value.items())
            if len(merged := dict(pairs)) < len(pairs):
                raise ValueError("a mapping has the same key twice")
            return merged
        case _:
            raise ValueError(f"a value of the type {type(value).__name__} cannot be written")
