"""The sampled receivers of release 0.2.0: a fading seed keeps its sample, and so its numbers."""

import pytest
from numpy.testing import assert_allclose

import cellfree
from support.backends import using
from support.releases import recorded

pytestmark = pytest.mark.parametrize("case", recorded("0.2.0", "receivers"))


@pytest.fixture(autouse=True, params=["native", "numpy"])
def backend(request):
    with using(request.param):
        yield


def test_the_sinrs_at_full_power(case):
    network = cellfree.random_network(**case["arguments"])
    assert_allclose(cellfree.sinr(network, network.power_cap_w), case["full_power_sinr"], rtol=1e-9)


def test_the_optimum(case):
    solution = cellfree.solve(cellfree.random_network(**case["arguments"]))
    assert solution.bound_kind == case["bound_kind"]
    # Both solves stop within a relative gap of 1e-7.
    assert solution.sinr.min() >= case["min_sinr"] * (1 - 2e-7)
    # With no bound, the release may have missed the optimum, and a better answer is welcome.
    if case["bound_kind"] != "none":
        assert solution.sinr.min() <= case["min_sinr"] * (1 + 2e-7)
        assert_allclose(solution.power_w, case["power_w"], rtol=1e-4)
        assert solution.min_se_error == pytest.approx(case["min_se_error"], rel=1e-4)
