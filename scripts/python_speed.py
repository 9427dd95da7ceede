#!/usr/bin/env python3
"""Times the installed Python package beside the Rust library, and its lines beside gzip's."""

import argparse
import gzip
import subprocess
import tempfile
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tables import heading, row

import gz_like

ROOT = Path(__file__).parents[1]


def timed(work: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work(*arguments, **keywords)
    return time.perf_counter() - start, result


def report(task: str, size: int, ours: list[float], rival: str, theirs: list[float]) -> None:
    speed, other = size / min(ours) / 1e6, size / min(theirs) / 1e6
    row(task, f"{speed:.0f}", f"{other:.0f} ({rival})", f"{speed / other:.2f}")


def compare_calls(path: Path, runs: int, profile: str) -> None:
    command = ["cargo", "bench", "--quiet", "--profile", profile, "--bench", "speed"]
    original = path.read_bytes()
    with subprocess.Popen(
        [*command, "--", "--serve"],
        cwd=ROOT,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as rust:
        assert rust.stdin and rust.stdout
        for level, threads in (1, 1), (6, 1), (6, 2):
            in_rust, in_python = [], []
            for _ in range(runs):
                print(level, threads, path.resolve(), file=rust.stdin, flush=True)
                in_rust.append([float(seconds) for seconds in rust.stdout.readline().split()])
                packing, archive = timed(gz_like.compress, original, level, threads=threads)
                unpacking, restored = timed(gz_like.decompress, archive, threads=threads)
                assert restored == original
                in_python.append([packing, unpacking])
            for index, name in enumerate(["compress", "decompress"]):
                ours, theirs = ([run[index] for run in side] for side in (in_python, in_rust))
                report(
                    f"`{name}`, level {level}, `threads={threads}`",
                    len(original),
                    ours,
                    "Rust",
                    theirs,
                )


def read_lines(opener: Callable[..., Any], path: Path, mode: str) -> None:
    keywords = {"encoding": "utf-8", "errors": "replace"} if mode == "rt" else {}
    with opener(path, mode, **keywords) as file:
        deque(file, maxlen=0)


def compare_lines(path: Path, runs: int) -> None:
    original = path.read_bytes()
    with tempfile.TemporaryDirectory() as folder:
        archive, gzipped = Path(folder, "archive"), Path(folder, "gzipped")
        archive.write_bytes(gz_like.compress(original))
        gzipped.write_bytes(gzip.compress(original, 6))
        for mode in "rb", "rt":
            ours, theirs = [], []
            for _ in range(runs):
                ours.append(timed(read_lines, gz_like.open, archive, mode)[0])
                theirs.append(timed(read_lines, gzip.open, gzipped, mode)[0])
            report(f"Lines in mode `{mode}`", len(original), ours, "gzip", theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="tens of megabytes of text")
    parser.add_argument("--runs", type=int, default=15, help="the fastest counts")
    parser.add_argument("--profile", default="release", help="the one the package was built with")
    arguments = parser.parse_args()
    heading("task", "MB/s", "the other's MB/s", "ratio")
    compare_calls(arguments.file, arguments.runs, arguments.profile)
    compare_lines(arguments.file, arguments.runs)


if __name__ == "__main__":
    main()
