import random

import pytest


@pytest.fixture(scope="session")
def text():
    """About 600 KB of numbered lines in two scripts."""
    generator = random.Random(1)
    letters = "etaoinshrdluоеаинтср"
    words = ["".join(generator.choices(letters, k=generator.randint(2, 8))) for _ in range(2000)]
    lines = (f"{number} {' '.join(generator.choices(words, k=7))}\n" for number in range(10_000))
    return "".join(lines)


@pytest.fixture(scope="session")
def data(text):
    return text.encode()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "notes.txt.gzl"
