"""Planning studies of the downlink, and the shipped one's result."""

import numpy as np
import pytest

import cellfree
from cellfree._costs.model import of_solve
from cellfree._costs.sizes import size_of
from cellfree._study.config import ConfigError, validated
from cellfree._study.config_file import read_yaml
from cellfree._study.grid import expand
from cellfree.pipeline.plan import Study
from support.networks import ROOT

BOTH = {"direction": ["uplink", "downlink"]}
DOWNLINK = {"direction": "downlink"}
JOINT = {"method": "exact", "joint_precoding": True}


@pytest.fixture
def plan(here, capsys):
    """The folders of each scenario's batches, and the warnings."""
    (here / "mine.py").write_text("def rule(network): ...")

    def plan(scenario, system=None, **experiment):
        scenarios = [{"aps": 4, "users": 3} | scenario]
        entry = {"figure": "cdf", "scenarios": scenarios} | experiment
        study = Study({"system": system, "experiments": {"a": entry}})
        study._start()
        return study.aggregate("a").task["folders"], capsys.readouterr().err.splitlines()

    return plan


@pytest.mark.parametrize(
    ("of_one", "reader"),
    [
        ({"max_ap_power_w": 1}, 1),
        ({"max_ap_power_dbm": [[20, 21, 22, 23]]}, 1),
        ({"precoding": "local-mmse"}, 1),
        ({"joint_precoding": True}, 1),
        ({"max_power_dbm": 10}, 0),
        ({"split_power": False}, 0),
        ({"weights": "equal"}, 0),
    ],
)
def test_a_setting_of_one_direction_leaves_the_other_s_jobs_alone(plan, of_one, reader):
    (before, _), (after, warnings) = plan(BOTH), plan(BOTH | of_one)
    assert warnings == []
    assert after[reader] != before[reader]
    assert after[1 - reader] == before[1 - reader]

    (warning,) = plan({"direction": BOTH["direction"][1 - reader]} | of_one)[1]
    assert f"scenarios[0]: {next(iter(of_one))} has no effect with the" in warning


@pytest.mark.parametrize(
    ("scenario", "methods"), [({"combining": "local-mmse"}, "exact"), ({}, "mine.py:rule")]
)
def test_mmse_precoders_and_own_methods_see_the_users_caps(plan, scenario, methods):
    before, _ = plan(DOWNLINK | scenario, methods=methods)
    after, warnings = plan(DOWNLINK | scenario | {"max_power_w": 1}, methods=methods)
    assert after != before
    assert warnings == []


@pytest.mark.parametrize(
    ("others", "warning"),
    [
        ({"system": {"max_ap_power_w": 1}}, "system: max_ap_power_w has no effect"),
        ({"methods": ["exact", JOINT]}, "a.methods[1]: joint_precoding has no effect"),
        ({"store": ["link_power"]}, "a.store: link_power has no effect"),
    ],
)
def test_other_places_get_the_warning_too(plan, others, warning):
    folders, (line,) = plan({}, **others)
    assert warning in line
    assert set(folders[0]) == set(plan({})[0][0])
    assert plan(BOTH, **others)[1] == []


def test_a_list_as_long_as_the_aps_is_a_grid_and_says_so(plan):
    folders, (warning,) = plan(DOWNLINK | {"max_ap_power_w": [1, 2, 3, 4]})
    assert len(folders) == 4
    assert warning.endswith("for a value per AP, write max_ap_power_w: [[1, 2, 3, 4]]")
    assert plan(DOWNLINK | {"max_ap_power_w": [1, 2, 3]})[1] == []


@pytest.mark.parametrize(
    ("scenario", "method", "message"),
    [
        ({}, "gp", "gp has no downlink form"),
        ({"combining": "local-mmse"}, JOINT, "no proven bound"),
        ({"precoding": "local-mmse", "pilot_assignment": "non-orthogonal"}, "exact", "orthogonal"),
        ({"max_ap_power_w": [[1, 2]]}, "exact", "2 caps for 4 APs"),
    ],
)
def test_what_would_fail_is_refused_before_any_job(plan, scenario, method, message):
    with pytest.raises(ConfigError, match=message):
        plan(BOTH | scenario, methods=[method])


@pytest.mark.parametrize(
    ("other", "exponent", "varied"),
    [
        ({}, -0.5, ["direction"]),
        (DOWNLINK | {"precoding": "centralized-mmse"}, -0.5, ["precoding"]),
        (DOWNLINK | {"fractional_exponent": -0.5}, -0.5, ["fractional_exponent"]),
        (DOWNLINK | {"fractional_exponent": 0.5}, 0.5, []),
    ],
)
def test_the_exponent_that_was_used_is_recorded(here, other, exponent, varied):
    scenarios = [{"aps": 4, "users": 3} | each for each in (DOWNLINK, other)]
    entry = {"methods": ["fractional"], "scenarios": scenarios}
    task = Study({"experiments": {"a": entry}}).aggregate("a").task
    assert [each["fractional_exponent"] for each in task["scenarios"]] == [0.5, exponent]
    assert task["varied"] == varied


def test_costs_follow_the_direction_and_the_precoders():
    def seconds(method="exact", has_joint_precoding=False, **settings):
        network = cellfree.random_network(100, 40, **settings)
        return of_solve(size_of(network), method, has_joint_precoding).seconds

    central = DOWNLINK | {"precoding": "centralized-mmse"}
    assert seconds() < seconds(**DOWNLINK) < seconds("bisection", **DOWNLINK) / 10
    assert seconds(**DOWNLINK) < seconds(**central) < seconds(has_joint_precoding=True, **central)
    assert seconds(precoding="centralized-mmse") == seconds()


def test_the_shipped_experiment_gives_the_throughput_of_ngo_et_al():
    config = validated(read_yaml(ROOT / "config.yaml"))
    entry = config.experiments["downlink"]
    uncorrelated, _ = expand(entry["scenarios"], "", entry["methods"])
    se = [
        cellfree.solve(
            cellfree.random_network(**uncorrelated.own, seed=config.seed, realization=at)
        ).se
        for at in range(entry["realizations"])
    ]
    mbps = np.quantile(se, 0.05) * config.shared["bandwidth_hz"] / 1e6
    assert mbps == pytest.approx(14, rel=0.03)
