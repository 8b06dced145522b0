import pytest

from support.backends import using


@pytest.fixture(scope="module", params=["native", "numpy"])
def _on_both_backends(request):
    with using(request.param):
        yield
