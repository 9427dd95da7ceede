"""Unbuffered streams over the native coders."""

import errno
import io
from typing import Any

from . import _native
from ._native import PIECE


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

    def __init__(self, file: Any, owns_file: bool, decoder: _native.Decoder) -> None:
        super().__init__(file, owns_file)
        self._decoder = decoder
        self.readinto = self._decoder.readinto  # type: ignore[method-assign]

    def readable(self) -> bool:
        return True

    def readall(self) -> bytes:
        rest = io.BytesIO()
        while data := self._decoder.read(PIECE):
            rest.write(data)
        return rest.getvalue()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        return self._decoder.seek(offset, whence)

    def tell(self) -> int:
        return self._decoder.tell()

    def _finish(self) -> None:
        # It holds a decoded block.
        del self._decoder, self.readinto


class RawWriter(_Stream):
    mode = "wb"

    def __init__(self, file: Any, owns_file: bool, encoder: _native.Encoder) -> None:
        super().__init__(file, owns_file)
        self._encoder = encoder
        self.write = encoder.write  # type: ignore[method-assign]

    def writable(self) -> bool:
        return True

    def end_block(self) -> None:
        self._encoder.flush()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        """As in gzip, moves only forward, by writing zeros."""
        target = offset if whence == io.SEEK_SET else self.tell() + offset
        if target < self.tell():
            raise OSError(errno.EINVAL, "cannot seek backwards while writing")
        while self.tell() < target:
            self.write(bytes(min(target - self.tell(), PIECE)))
        return self.tell()

    def tell(self) -> int:
        return self._encoder.tell()

    def _finish(self) -> None:
        try:
            self._encoder.finish()
        finally:
            del self._encoder, self.write
