import warnings

import pytest

from support.backends import using


@pytest.fixture(scope="module", params=["native", "numpy"])
def _on_both_backends(request):
    with using(request.param):
        yield


@pytest.fixture(autouse=True)
def _with_the_caps_of_the_users():
    """The campus and the awkward networks keep theirs when they turn into downlinks."""
    warnings.filterwarnings("ignore", "max_power_w has no effect with the downlink")
