import pytest

from cellfree._base.atomic import atomic, write_text


def fail_half_way(path):
    with atomic(path) as partial:
        partial.write_text("half")
        raise RuntimeError


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(tmp_path):
    write_text(tmp_path / "a[1].txt", "old")
    with pytest.raises(RuntimeError):
        fail_half_way(tmp_path / "a[1].txt")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_two_writers_of_one_file_leave_each_other_alone(tmp_path):
    with atomic(tmp_path / "a.txt") as slower:
        slower.write_text("slower")
        write_text(tmp_path / "a.txt", "faster")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["slower"]
