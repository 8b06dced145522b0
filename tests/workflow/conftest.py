import pytest

from support.studies import Folder


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The small study after one run, with a copy of the source that tests may edit."""
    folder = Folder.create(tmp_path_factory.mktemp("finished") / "a study", with_source=True)
    assert folder.run() == {"channels": 2, "optimize": 2, "aggregate": 1, "figure": 1}
    return folder


@pytest.fixture
def study(finished, tmp_path):
    return finished.copy_to(tmp_path / "a study")
