"""Reading the items of a file, a pipe, a socket or a serial port as they arrive."""

import errno
import io
from collections.abc import Callable, Iterator
from typing import Any, Protocol

from ._native import Splitter
from ._values import Error

_BLOCK = 64 << 10


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class Items(Iterator[Any]):
    """After an exception, such as a timeout or an item that cannot be read, the next call goes on where it was.

    That is why this is no generator, which its first exception would end.
    """

    def __init__(self, file: Readable, max_len: int, read_item: Callable[[bytes], Any]) -> None:
        self._file, self._read_item, self._splitter, self._offset = file, read_item, Splitter(max_len), 0
        # Each of these gives what has arrived. Any other `read` may wait until it has all that was asked for.
        self._read_some = file.read if isinstance(file, io.FileIO) else getattr(file, "read1", None)

    def __next__(self) -> Any:
        while (item := self._splitter.take()) is None:
            if not (block := self._read()):
                self._splitter.end()
                raise StopIteration
            self._splitter.feed(block)
        start, self._offset = self._offset, self._offset + len(item)
        try:
            return self._read_item(item)
        except Error as error:
            error.offset += start
            raise

    def _read(self) -> bytes:
        """Some more bytes, or none at the end of the file. A pause is an exception."""
        try:
            if self._read_some and (some := self._read_some(_BLOCK)):
                return bytes(some)
        except io.UnsupportedOperation:
            self._read_some = None
        # `read1` gives no bytes both at the end and if it would block. `read` tells which it is.
        block = self._file.read(min(self._splitter.needs(), _BLOCK))
        if block is None:
            raise BlockingIOError(errno.EAGAIN, "the next item has not arrived yet")
        # A serial port has no end: it gives no bytes when its timeout has passed.
        if not block and hasattr(self._file, "in_waiting"):
            raise TimeoutError("the next item has not arrived in time")
        return block
