"""Unbuffered streams over the native coders."""

import errno
import io
import threading
from typing import TYPE_CHECKING, Any

from . import _native
from ._arguments import hold_to

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer

# The most bytes in one call to a coder. Signals are handled between calls.
PIECE = 120 << 10


class _Stream(io.RawIOBase):
    """Has no `fileno`, through which a caller would get at the archive instead of its original."""

    def __init__(self, file: Any, owns_file: bool) -> None:
        self._file = file
        self._owns_file = owns_file
        name = getattr(file, "name", "")
        self.name = name if isinstance(name, str | bytes) else ""

    def close(self) -> None:
        if self.closed:
            return
        try:
            self._finish()
        finally:
            super().close()
            if self._owns_file:
                self._file.close()

    def seekable(self) -> bool:
        return True

    def _finish(self) -> None:
        raise NotImplementedError


class RawReader(_Stream):
    mode = "rb"

    def __init__(
        self,
        file: Any,
        owns_file: bool,
        memory: int,
        max_size: int,
        dictionary: _native.Dictionary | None,
    ) -> None:
        super().__init__(file, owns_file)
        self._decoder = _native.Decoder(file, memory, dictionary)
        self._max_size = max_size

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer", /) -> int:
        with memoryview(buffer) as view, view.cast("B") as room:
            data = self._read(len(room))
            room[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        rest = io.BytesIO()
        while data := self._read(PIECE):
            rest.write(data)
        return rest.getvalue()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        return self._decoder.seek(offset, whence)

    def tell(self) -> int:
        return self._decoder.tell()

    def _read(self, size: int) -> bytes:
        # Reading ahead must not raise for bytes that the caller never asks for.
        allowed = max(self._max_size - self.tell(), 1)
        data = self._decoder.read(min(size, allowed, PIECE))
        if data:
            hold_to(self._max_size, self.tell())
        return data

    def _finish(self) -> None:
        # It holds a decoded block.
        del self._decoder


class RawWriter(_Stream):
    mode = "wb"

    def __init__(self, file: Any, owns_file: bool, encoder: _native.Encoder) -> None:
        super().__init__(file, owns_file)
        self._encoder = encoder
        self._position = 0
        # The buffer's own lock does not cover `end_block`.
        self._lock = threading.Lock()

    def writable(self) -> bool:
        return True

    def write(self, data: "ReadableBuffer", /) -> int:
        with memoryview(data) as view, view.cast("B") as flat, self._lock:
            taken = self._encoder.write(flat[:PIECE].tobytes())
            self._position += taken
        return taken

    def end_block(self) -> None:
        with self._lock:
            self._encoder.flush()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        """As in gzip, moves only forward, by writing zeros."""
        target = offset if whence == io.SEEK_SET else self._position + offset
        if target < self._position:
            raise OSError(errno.EINVAL, "cannot seek backwards while writing")
        while self._position < target:
            self.write(bytes(min(target - self._position, PIECE)))
        return self._position

    def tell(self) -> int:
        return self._position

    def _finish(self) -> None:
        with self._lock:
            try:
                self._encoder.finish()
            finally:
                del self._encoder
