import pytest

from cellfree._atomic import atomic, write_text


def fail_half_way(path):
    with atomic(path) as partial:
        partial.write_text("half")
        raise RuntimeError


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(tmp_path):
    write_text(tmp_path / "a[1].txt", "old")
    with pytest.raises(RuntimeError):
        fail_half_way(tmp_path / "a[1].txt")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
