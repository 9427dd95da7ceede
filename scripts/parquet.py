#!/usr/bin/env python3
"""Compare gz-like with Parquet on CSV files. Prints a Markdown table of bytes. Needs pyarrow.

Parquet gets each table with the types that pyarrow infers, and its default encodings. Rows with
another number of cells are left out of it.
"""

import argparse
import io
import subprocess
from pathlib import Path

from pyarrow import csv, parquet
from tables import heading, row

LEVELS = ["-6", "-9"]
ZSTD_LEVELS = [3, 19]


def parquet_size(file: Path, level: int) -> int:
    options = csv.ParseOptions(invalid_row_handler=lambda _: "skip")
    table, output = csv.read_csv(file, parse_options=options), io.BytesIO()
    parquet.write_table(table, output, compression="zstd", compression_level=level)
    return output.tell()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--binary", default="gz-like", help="default: the one on the PATH")
    arguments = parser.parse_args()
    ours = (f"gz-like {level}" for level in LEVELS)
    heading("file", "original", *ours, *(f"Parquet, zstd -{level}" for level in ZSTD_LEVELS))
    for file in arguments.files:
        sizes = [
            file.stat().st_size,
            *(len(subprocess.check_output([arguments.binary, way, "-c", file])) for way in LEVELS),
            *(parquet_size(file, level) for level in ZSTD_LEVELS),
        ]
        row(file.name, *(f"{size:,}" for size in sizes))


if __name__ == "__main__":
    main()
