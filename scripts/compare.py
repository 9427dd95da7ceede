#!/usr/bin/env python3
"""Compare gz-like with other compressors on a folder of files.

Each file is compressed alone, on one thread, and every archive is decoded and compared with its
file. A time is that of the whole process, the best of --runs if it is under a second. The
totals go to OUTPUT.md as a table, and to OUTPUT.svg as a chart of size against speed.
"""

import argparse
import filecmp
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from chart import Point, draw
from tables import table

OURS = "gz-like"
HEADINGS = ["program", "bytes", "size", "compress MB/s", "decompress MB/s"]
# In seconds. A longer run evens out its own noise, and is not repeated.
LONG_RUN = 1.0

# For each program: the flags that hold it to one thread, and the settings to try.
PEERS = {
    "gzip": ([], ["-6"]),
    "libdeflate-gzip": ([], ["-6"]),
    "igzip": ([], ["-1"]),
    # Its threads for input and output can slow it down by a third on two cores.
    "zstd": (["-q", "--single-thread", "--no-asyncio"], ["-1", "-3", "-9", "-19"]),
    "brotli": (["--lgwin=24"], ["-5", "-9"]),
    "bzip2": ([], ["-9"]),
    "xz": (["-T1"], ["-6"]),
    "bzip3": (["-j1"], ["-b16"]),
}


@dataclass(frozen=True)
class Contender:
    program: str
    setting: str
    command: list[str]


@dataclass
class Result:
    """Sums over the files, in bytes and seconds."""

    contender: Contender
    original: int = 0
    size: int = 0
    compress_time: float = 0.0
    decompress_time: float = 0.0

    @property
    def percent(self) -> float:
        return 100 * self.size / self.original

    def speeds(self) -> dict[str, float]:
        """In MB of the original a second."""
        times = {"compress": self.compress_time, "decompress": self.decompress_time}
        return {direction: self.original / 1e6 / seconds for direction, seconds in times.items()}


def contenders(binary: str, levels: list[int], peers: list[str]) -> list[Contender]:
    if not shutil.which(binary):
        sys.exit(f"cannot run {binary}; install it, or give its path with --binary")
    found = [Contender(OURS, f"-{level}", [binary, "-T1"]) for level in levels]
    for program, (flags, settings) in PEERS.items():
        wanted = [setting for setting in settings if not peers or program + setting in peers]
        if shutil.which(program):
            found += [Contender(program, setting, [program, *flags]) for setting in wanted]
        elif wanted:
            print(f"{program} is not installed, and is left out", file=sys.stderr)
    return found


def run(command: list[str], output: Path) -> float:
    """Returns the seconds that it took."""
    with output.open("wb") as sink:
        start = time.perf_counter()
        status = subprocess.call(command, stdin=subprocess.DEVNULL, stdout=sink)
        seconds = time.perf_counter() - start
    if status != 0:
        sys.exit(f"{' '.join(command)} failed with status {status}")
    return seconds


def best_time(command: list[str], first: float, runs: int) -> float:
    """Further runs write to nowhere, so that the disk is no part of a short time."""
    if first > LONG_RUN:
        return first
    return min(run(command, Path(os.devnull)) for _ in range(runs))


def measure(result: Result, file: Path, scratch: Path, runs: int) -> None:
    contender = result.contender
    archive, restored = scratch / "archive", scratch / "restored"
    compress = [*contender.command, contender.setting, "-c", str(file)]
    decompress = [*contender.command, "-d", "-c", str(archive)]
    compress_time, decompress_time = run(compress, archive), run(decompress, restored)
    filecmp.clear_cache()
    if not filecmp.cmp(file, restored, shallow=False):
        sys.exit(f"{file} does not survive {contender.program} {contender.setting}")
    result.original += file.stat().st_size
    result.size += archive.stat().st_size
    result.compress_time += best_time(compress, compress_time, runs)
    result.decompress_time += best_time(decompress, decompress_time, runs)


def cells(result: Result) -> list[str]:
    name = f"{result.contender.program} {result.contender.setting}"
    speeds = (f"{speed:,.1f}" for speed in result.speeds().values())
    return [name, f"{result.size:,}", f"{result.percent:.2f}%", *speeds]


def chart(results: list[Result], title: str) -> str:
    panels: dict[str, list[Point]] = {}
    for result in results:
        for direction, speed in result.speeds().items():
            point = Point(result.contender.program, result.contender.setting, speed, result.percent)
            panels.setdefault(direction, []).append(point)
    return draw(title, panels)


def levels_of(text: str) -> list[int]:
    return [int(level) for level in text.split(",")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="searched for files, at any depth")
    parser.add_argument("--binary", default=OURS, help="default: the one on the PATH")
    parser.add_argument("--levels", type=levels_of, default="1,6,7,9", help="default: 1,6,7,9")
    known = [program + setting for program, (_, settings) in PEERS.items() for setting in settings]
    parser.add_argument("--peers", nargs="+", choices=known, default=[], help="default: all")
    parser.add_argument("--runs", type=int, default=3, help="default: 3")
    parser.add_argument("--output", default="comparison", help="default: comparison")
    arguments = parser.parse_args()
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    if not Path(arguments.output).parent.is_dir():
        parser.error(f"the folder of {arguments.output} does not exist")

    files: list[Path] = []
    for folder in arguments.folders:
        found = [path.resolve() for path in sorted(folder.rglob("*")) if path.is_file()]
        if not any(path.stat().st_size for path in found):
            parser.error(f"{folder} is not a folder with data in it")
        files += found

    chosen = contenders(arguments.binary, arguments.levels, arguments.peers)
    results = [Result(contender) for contender in chosen]
    with tempfile.TemporaryDirectory() as scratch:
        # File by file, so that a busy spell of the machine falls on all programs alike.
        for file in files:
            print(file.name, file=sys.stderr)
            for result in results:
                measure(result, file, Path(scratch), arguments.runs)

    names = ", ".join(folder.resolve().name for folder in arguments.folders)
    title = f"{names}: {len(files)} files, {results[0].original:,} bytes, one thread"
    report = f"{title}\n\n{table(HEADINGS, map(cells, results))}"
    Path(f"{arguments.output}.md").write_text(report, encoding="utf-8")
    Path(f"{arguments.output}.svg").write_text(chart(results, title), encoding="utf-8")
    print(report, end="")


if __name__ == "__main__":
    main()
