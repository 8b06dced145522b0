import warnings

import pytest

import cellfree


@pytest.fixture(autouse=True)
def weak_networks_are_meant():
    """The core is tried at every size, and a network of one AP can be too weak to decode."""
    warnings.filterwarnings("ignore", "the SNR is too low", cellfree.InputWarning)
