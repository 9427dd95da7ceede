"""`train`, and the keyword `dictionary`."""

import pickle

import fsspec
import pytest

import gz_like


@pytest.fixture(scope="module")
def lines(data):
    return data.splitlines(keepends=True)


@pytest.fixture(scope="module")
def dictionary(lines):
    return gz_like.train(iter(lines[:3000]), size=40_000)


def test_a_line_shrinks_and_comes_back(lines, dictionary):
    archive = gz_like.compress(lines[-1], dictionary=dictionary)
    assert len(archive) < len(gz_like.compress(lines[-1])) * 0.7
    assert 30_000 < len(bytes(dictionary)) <= 40_000
    for same in dictionary, bytes(dictionary), pickle.loads(pickle.dumps(dictionary)):
        assert gz_like.decompress(archive, dictionary=same) == lines[-1]
    with pytest.raises(gz_like.BadArchive, match=f"{dictionary.checksum:08x}"):
        gz_like.decompress(archive)


def test_files_take_it_too(lines, dictionary, path):
    with gz_like.open(path, "wb", dictionary=dictionary) as file:
        file.write(lines[-1])
    with gz_like.open(path, dictionary=dictionary) as file:
        assert file.read() == lines[-1]
    with fsspec.open(f"gzl://{path}", dictionary=bytes(dictionary)) as file:
        assert file.read() == lines[-1]


def test_bad_arguments_are_named_before_a_file_is_opened(lines, path):
    with pytest.raises(ValueError, match="too few samples"):
        gz_like.train(lines[:3])
    with pytest.raises(ValueError, match="from 4K to 16M"):
        gz_like.train(lines, size=-1)
    with pytest.raises(ValueError, match="not a sound dictionary"):
        gz_like.open(path, "wb", dictionary=b"nonsense")
    assert not path.exists()
