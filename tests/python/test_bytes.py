"""`compress` and `decompress`."""

import array
import gzip
import pickle
import sys
import threading
from pathlib import Path

import pytest

import gz_like

FROZEN = Path(__file__).parents[1] / "frozen"


@pytest.mark.parametrize("level", range(1, 10))
def test_every_level_shrinks_text_and_restores_it(data, level):
    archive = gz_like.compress(data, level)
    assert len(archive) < len(data) / 2
    assert gz_like.decompress(archive) == data


def test_any_buffer_will_do():
    numbers = array.array("I", range(1000))
    for buffer in b"", bytearray(b"abc"), memoryview(b"abcdef")[::2], numbers:
        assert gz_like.decompress(bytearray(gz_like.compress(buffer))) == bytes(buffer)
    for other in "text", 5, None:
        with pytest.raises(TypeError):
            gz_like.compress(other)


def test_options_change_the_bytes_and_threads_do_not(data):
    usual = gz_like.compress(data, block_size=65536)
    for keywords in {"level": 1}, {"delta": 0.01}, {"block_size": 4096}:
        assert gz_like.compress(data, **{"block_size": 65536, **keywords}) != usual
    for threads in 1, 3:
        assert gz_like.compress(data, block_size=65536, threads=threads) == usual
        assert gz_like.decompress(usual, threads=threads) == data


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"level": 0}, "from 1 to 9"),
        ({"level": 262}, "from 1 to 9"),
        ({"level": 2**70}, "from 1 to 9"),
        ({"delta": 2}, "delta"),
        ({"block_size": -1}, "block size"),
        ({"threads": -1}, "threads"),
        ({"memory": -1}, "memory"),
    ],
)
def test_bad_options_are_named(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        gz_like.compress(b"", **keywords)


def test_the_frozen_archives_are_judged_rightly():
    dictionary = gz_like.Dictionary((FROZEN / "trained.dictionary").read_bytes())
    pinned = [line.split() for line in (FROZEN / "originals.txt").read_text().splitlines()]
    refused = list(FROZEN.glob("*.refused.gzl"))
    assert pinned and refused
    for name, size, _ in pinned:
        original = gz_like.decompress((FROZEN / name).read_bytes(), dictionary=dictionary)
        assert len(original) == int(size)
    for archive in refused:
        with pytest.raises((gz_like.BadArchive, EOFError)):
            gz_like.decompress(archive.read_bytes(), dictionary=dictionary)


@pytest.mark.parametrize("module", [gzip, gz_like])
def test_bad_input_raises_what_gzip_does(module, data):
    archive = module.compress(data)
    with pytest.raises(EOFError):
        module.decompress(archive[:-1])
    for bad in b"no archive", archive + b"garbage", archive[:-5] + bytes(5):
        with pytest.raises(gzip.BadGzipFile):
            module.decompress(bad)


def test_an_error_names_its_cause_and_can_cross_to_another_process():
    with pytest.raises(gz_like.BadArchive) as caught:
        gz_like.decompress(gzip.compress(b"text"))
    assert "in gzip format" in str(pickle.loads(pickle.dumps(caught.value)))


def test_output_and_memory_can_be_limited():
    archive = gz_like.compress(bytes(1 << 22))
    assert len(gz_like.decompress(archive, max_size=1 << 22)) == 1 << 22
    with pytest.raises(gz_like.OutputTooLarge):
        gz_like.decompress(archive * 100_000, max_size=(1 << 22) - 1)
    with pytest.raises(MemoryError, match="limit is 20 MiB"):
        gz_like.decompress(archive, memory=20 << 20)


def test_other_threads_run_meanwhile(data):
    """With no forced switches, the other thread gets its turn only if the lock is released."""
    archive = gz_like.compress(data, 9)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        for work in lambda: gz_like.compress(data, 9), lambda: gz_like.decompress(archive):
            go, ran = threading.Event(), []
            other = threading.Thread(target=lambda go=go, ran=ran: ran.append(go.wait()))
            other.start()
            go.set()
            for _ in range(100):
                if not ran:
                    work()
            assert ran
            other.join()
    finally:
        sys.setswitchinterval(interval)
