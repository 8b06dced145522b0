"""Arrays and models get the warnings about units that files get, once."""

import warnings

import numpy as np
import pytest

import cellfree
from cellfree._scenario.memo import Memo
from cellfree._scenario.open_gains import Sources
from cellfree._scenario.scenario import Scenario
from cellfree._system_model.network import budget_of
from cellfree._system_model.plausibility import warn_about_gains
from support.networks import CAMPUS_GAIN as GAIN
from support.networks import CAMPUS_XY

FAINT = GAIN * np.where(np.arange(GAIN.shape[1]) == 2, 1e-9, 1)
MODELS = """\
import numpy as np

print("loading")

def in_km(distance_m):
    print("drawing")
    return -140.7 - 35 * np.log10(distance_m)

def scaled(distance_m, shadowing_db, rng):
    return -90 + shadowing_db * rng.standard_normal(distance_m.shape)

def drawn(distance_m, shadowing_db, rng):
    return rng.normal(-90, shadowing_db, distance_m.shape)
"""


def only_warning(words, function, *arguments, **keywords):
    with pytest.warns(cellfree.InputWarning, match=words) as caught:
        found = function(*arguments, **keywords)
    assert [warning.filename for warning in caught] == [__file__]
    return found


@pytest.mark.parametrize(
    ("gain", "arguments", "words"),
    [
        (GAIN / 6e-10, {}, "this strong"),
        (GAIN, {"noise_power_w": 1e-3}, "noise power is 0 dBm"),
        (GAIN, {"max_power_w": 1e-10}, "power is only -70 dBm"),
        (GAIN**2, {}, "too low to decode anybody"),
        (FAINT, {}, "no AP can hear user 2"),
    ],
)
def test_a_network(gain, arguments, words):
    only_warning(words, cellfree.Network, gain, **arguments)
    cellfree.Network(gain, warn=False, **arguments)


def test_gains_that_are_knowingly_over_the_noise_are_fine():
    assert cellfree.Network(GAIN / 6e-13, noise_power_w=1).users == GAIN.shape[1]


def test_a_stack():
    budget = budget_of(cellfree.Network(GAIN))
    with pytest.warns(cellfree.InputWarning, match="user 2 in realization 1") as caught:
        warn_about_gains(np.array([GAIN, FAINT, FAINT]), budget)
    assert len(caught) == 1


def test_what_the_reader_said_is_not_repeated(here):
    np.save("g.npy", [GAIN, FAINT])
    reading = {"axes": "realization,ap,user"}
    gains = only_warning("user 2 in realization 1", cellfree.read_gains, "g.npy", **reading)
    cellfree.Network(gains.gain[1])
    only_warning("noise power", cellfree.Network, gains.gain[1], noise_power_w=1e-6)


def test_positions_in_kilometres():
    aps, users = CAMPUS_XY
    only_warning("not km", cellfree.place_network, aps / 1000, users / 1000)
    only_warning("not km", cellfree.place_network, aps / 1000, 3)
    only_warning("not km", cellfree.random_network, 9, 3, area_side_m=1)


def test_an_own_model(here, command):
    (here / "mine.py").write_text(MODELS)
    only_warning("too low.* metres", cellfree.random_network, 9, 3, propagation="mine.py:in_km")
    given = {"aps": 9, "users": 3, "propagation": "mine.py:in_km"}
    source = Scenario(given, Sources(Memo(here / "cache"))).source
    with warnings.catch_warnings(record=True, action="always") as caught:
        list(source.gains(range(3)))
    assert ["too low" in str(warning.message) for warning in caught] == [True]


def test_the_command_warns_once_and_keeps_prints_out_of_json(here, command):
    (here / "mine.py").write_text(MODELS)
    result, told = command("--aps 9 --users 3 --realizations 3 --propagation mine.py:in_km")
    assert len(result["min_se"]) == 3
    assert told.count("warning") == told.count("too low") == told.count("loading") == 1


@pytest.mark.parametrize("name", ["scaled", "drawn"])
def test_shadowing_that_is_asked_for_but_not_set(here, command, name):
    (here / "mine.py").write_text(MODELS)
    line = f"--aps 9 --users 3 --propagation mine.py:{name}"
    assert f"error: mine.py:{name} asks for shadowing_db, which is not set" in command(line).told
    assert command(f"{line} --shadowing-db 4").result["converged"]


def test_a_model_can_have_its_own_shadowing_or_expect_none():
    def with_default(distance_m, shadowing_db=10):
        return np.full(distance_m.shape, -90 - shadowing_db)

    def expecting_none(distance_m, shadowing_db):
        return with_default(distance_m, 10 if shadowing_db is None else shadowing_db)

    for model in (with_default, expecting_none):
        assert cellfree.random_network(2, 2, propagation=model).gain == pytest.approx(1e-10)


def test_a_cap_that_was_meant_for_the_other_direction():
    def downlink(**settings):
        return cellfree.Network(GAIN, direction="downlink", **settings)

    words = "max_power_w has no effect with the downlink's mr precoders.* here 0.2 W"
    only_warning(words, cellfree.solve, downlink(max_power_w=1))
    only_warning(words, cellfree.solve_many, [GAIN], direction="downlink", max_power_w=1)
    cellfree.solve(downlink(max_power_w=1, max_ap_power_w=2))
    cellfree.solve(downlink(max_power_w=1, precoding="local-mmse"))
    last_is_strong = cellfree.Network(GAIN, max_ap_power_w=[0.2] * (len(GAIN) - 1) + [1])
    only_warning("max_ap_power_w has no effect with the uplink", cellfree.solve, last_is_strong)
