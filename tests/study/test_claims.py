"""The verdicts follow the data: made-up results that bear a claim out, or contradict it."""

import json

import numpy as np
import pytest
import xarray as xr

from cellfree._study.claims import CLAIMS, FOLLOW_UPS
from cellfree.pipeline._outcome import CLAIM_EXPERIMENTS


def dataset(scenarios, methods=("apg",), spread=0.03, realizations=40, **means):
    """`means` are by scenario, or by scenario and method."""
    shape = (len(scenarios), len(methods), realizations)
    noise = spread * np.random.default_rng(0).normal(size=shape)
    dimensions = ("scenario", "method", "realization")
    variables = {
        name: (dimensions, np.reshape(mean, (len(scenarios), -1, 1)) + noise)
        for name, mean in means.items()
    }
    coordinates = {key: ("scenario", [s[key] for s in scenarios]) for key in scenarios[0]}
    result = xr.Dataset(variables, coordinates | {"method": list(methods)})
    return result.assign_attrs(settings=json.dumps(scenarios))


def runtime(apg_se=3.0, apg_seconds=1.0):
    means = {"min_se": [[apg_se, 3]], "seconds": [[apg_seconds, 5]]}
    return {"runtime": dataset([{"aps": 120}], ("apg", "gp"), **means)}


def cdf(larger=3.72, **options):
    sizes = [{"aps": 500, "users": 25, "antennas": 1}, {"aps": 1000, "users": 50, "antennas": 1}]
    results = dataset(sizes, se=[3.76, larger], **options)
    return {"cdf": results.assign(se=results.se.expand_dims(user=50, axis=-1))}


def antennas(fewer=(2, 3.8, 4.5), more=(3, 4.7, 5.5)):
    grid = [{"aps": a, "users": 50, "antennas": n} for a in (250, 500) for n in (1, 5, 10)]
    return {"antennas": dataset(grid, min_se=[*fewer, *more])}


def power_cap(undivided=4.83):
    grid = [
        {"aps": aps, "users": 50, "antennas": 2500 // aps, "split_power": split}
        for aps in (500, 250)
        for split in (True, False)
    ]
    return {"power-cap": dataset(grid, min_se=[4.72, 4.87, 4.52, undivided])}


ALL = (*CLAIMS, *FOLLOW_UPS)


def test_results_like_the_paper_s_bear_every_claim_out():
    results = runtime() | cdf() | antennas() | power_cap()
    assert [claim.judge(results).verdict for claim in ALL] == ["holds"] * 8
    lead = CLAIMS[5].judge(results).estimate
    assert lead.low < 0.2 < lead.high
    assert lead.high - lead.low == pytest.approx(2 * 1.96 * 0.03 * np.sqrt(2 / 40), rel=0.25)


@pytest.mark.parametrize(
    ("claim", "results"),
    [
        (0, runtime(apg_se=2.8)),
        (1, runtime(apg_seconds=6)),
        (2, cdf(larger=3.9)),
        (2, cdf(larger=3.0)),
        (3, cdf(spread=0.3)),
        (3, cdf(spread=0.001)),
        (4, antennas(fewer=(2, 2.5, 4.5))),
        (5, antennas(fewer=(2, 4.2, 5))),
        (6, power_cap(undivided=4.95)),
        (7, power_cap(undivided=4.68)),
    ],
)
def test_contradicting_results(claim, results):
    assert ALL[claim].judge(results).verdict == "does not hold"


def test_thin_evidence_decides_nothing():
    assert CLAIMS[2].judge(cdf(larger=3.76)).verdict == "inconclusive"
    assert CLAIMS[2].judge(cdf(realizations=2)).verdict == "inconclusive"


def test_the_rule_is_given_every_experiment_that_a_claim_reads():
    assert {claim.experiment for claim in ALL} == set(CLAIM_EXPERIMENTS)


def test_missing_results():
    assert all(claim.judge({}).verdict.startswith("not run") for claim in ALL)
    assert (
        CLAIMS[0].judge({"runtime": cdf()["cdf"]}).verdict == "not run: `runtime` lacks apg or gp"
    )
