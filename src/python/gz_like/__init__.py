"""Reads and writes gz-like archives, with the interface of the standard gzip module."""

from importlib.util import find_spec

from ._bytes import compress, decompress, train
from ._errors import BadArchive, OutputTooLarge
from ._files import open
from ._native import VERSION, Dictionary

__all__ = ["BadArchive", "Dictionary", "OutputTooLarge", "compress", "decompress", "open", "train"]
__version__ = VERSION

# fsspec finds file systems by their entry points, but has none for compressions.
if find_spec("fsspec"):
    from fsspec.compression import register_compression

    register_compression("gzl", open, "gzl", force=True)
