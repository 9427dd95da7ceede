#!/usr/bin/env python3
"""Compare gz-like's dictionaries with zstd's. Prints Markdown tables.

Each program trains on every other file of a folder, and is measured on the rest: for size on
whole files, and for speed on their pieces of 1 KiB, in memory.
"""

import argparse
import re
import subprocess
import tempfile
from pathlib import Path

from tables import heading, row

MESSAGES = ["cargo", "bench", "--quiet", "--bench", "messages", "--"]
ROUNDS = 5


def output(*command: str | Path) -> bytes:
    return subprocess.check_output(command, cwd=Path(__file__).parents[1])


def speeds(report: bytes, start: str) -> list[float]:
    """The two speeds in the last line that has this start."""
    lines = [line for line in report.decode().splitlines() if line.startswith(start)]
    return [float(speed) for speed in re.findall(r"([\d.]+) MB/s", lines[-1])]


class Kind:
    def __init__(self, folder: Path, binary: Path, scratch: Path) -> None:
        files = sorted(folder.resolve().iterdir())
        self.name, self.binary, self.files = folder.name, binary, files[1::2]
        self.ours, self.theirs = (scratch / f"{folder.name}.{end}" for end in ("ours", "theirs"))
        output(binary, "--train", *files[::2], "-o", self.ours)
        output("zstd", "-qq", "--train", *files[::2], "-o", self.theirs)

    def sizes(self) -> list[int]:
        ways: list[list[str | Path]] = [
            ["cat"],
            [self.binary, "-6", "-cD", self.ours],
            [self.binary, "-9", "-cD", self.ours],
            ["zstd", "-3", "-cD", self.theirs],
            ["zstd", "-19", "-cD", self.theirs],
        ]
        return [sum(len(output(*way, file)) for file in self.files) for way in ways]

    def speeds(self) -> list[float]:
        zstd: list[str | Path] = ["zstd", "-q", "-b3", "-i1", "-B1K", "-D", self.theirs]
        rounds = [
            speeds(output(*MESSAGES, self.ours, *self.files), "-6")
            + speeds(output(*zstd, *self.files), "-3")
            for _ in range(ROUNDS)
        ]
        return [max(column) for column in zip(*rounds, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="each with files of one kind")
    parser.add_argument("--binary", type=Path, default=Path("target/release/gz-like"))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        binary = arguments.binary.resolve()
        kinds = [Kind(folder, binary, Path(scratch)) for folder in arguments.folders]
        heading("bytes", "original", "gz-like -6", "gz-like -9", "zstd -3", "zstd -19")
        for kind in kinds:
            row(f"{kind.name}, {len(kind.files)} files", *(f"{size:,}" for size in kind.sizes()))
        directions = "compresses", "decompresses"
        ways = [f"{who} {way}" for who in ("gz-like -6", "zstd -3") for way in directions]
        heading("MB/s", *ways)
        for kind in kinds:
            row(kind.name, *(f"{speed:.0f}" for speed in kind.speeds()))


if __name__ == "__main__":
    main()
