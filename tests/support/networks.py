"""Networks for tests: those with known answers, and awkward random ones."""

import dataclasses
import json
from pathlib import Path

import numpy as np

import cellfree

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
MUNICH = ROOT / "examples" / "munich.csv"
EXPECTED = json.loads((DATA / "reference" / "expected.json").read_text())


def reference(name):
    path = MUNICH if name == "munich" else DATA / "reference" / f"{name}.csv"
    settings = {key: EXPECTED[name][key] for key in ("antennas", "pilot_length", "pilots")}
    return cellfree.Network(np.loadtxt(path, delimiter=","), **settings)


def having(key):
    return [name for name, expected in EXPECTED.items() if key in expected]


def awkward(seed):
    """Gains over many decades, with blocked links, masks, any pilot rule and unequal caps."""
    rng = np.random.default_rng(seed)
    aps, users, pilot_length = rng.integers(1, [25, 12, 6])
    decades = rng.uniform(-13, -8) + rng.normal(size=(aps, users)) + rng.normal(size=users)
    heard, serving = rng.random((2, aps, users)) < rng.choice([0.3, 1], size=(2, 1, 1))
    home = rng.integers(aps, size=users), np.arange(users)
    heard[home] = serving[home] = True
    gain = 10**decades * heard
    rule = rng.choice(["default", "random", "greedy", "non-orthogonal"])
    return cellfree.Network(
        gain,
        pilots=cellfree.assign_pilots(gain, pilot_length, rule, seed=seed),
        pilot_length=pilot_length,
        antennas=rng.choice([1, 4]),
        max_power_w=10 ** rng.uniform(-2, 0, users) if seed % 2 else 0.2,
        serving=serving,
    )


CAMPUS = json.loads((DATA / "reference" / "campus.json").read_text())
CAMPUS_GAIN = np.loadtxt(DATA / "reference" / "campus.csv", delimiter=",")
CAMPUS_XY = [
    np.loadtxt(DATA / "reference" / f"campus-{side}.csv", delimiter=",", skiprows=1)
    for side in ("aps", "users")
]


def campus(strongest=None, correlated=False, **settings):
    if strongest:
        settings["serving"] = cellfree.strongest_aps(CAMPUS_GAIN, strongest)
    if correlated:
        scattering = {"propagation": "urban-micro", "antennas": 4, "angular_spread_deg": 15}
        settings["correlation"] = cellfree.place_network(*CAMPUS_XY, **scattering).correlation
    return cellfree.Network(CAMPUS_GAIN, **CAMPUS["settings"] | settings)


def in_sight(network, **settings):
    """The campus with the Rician factors of urban-micro-los, and steering from its positions."""
    aps, users = CAMPUS_XY
    distance_m = np.hypot(np.linalg.norm(aps[:, None] - users, axis=2), 10)
    sight = {"rician_factor": 10 ** (1.3 - 0.003 * distance_m), "ap_xy_m": aps, "user_xy_m": users}
    return dataclasses.replace(network, **sight | settings)


def with_own_correlation(network, seed=0, rank=None):
    """Random complex matrices, which are not Toeplitz and can be singular."""
    shape = (*network.gain.shape, network.antennas, rank or network.antennas)
    root = np.random.default_rng(seed).normal(size=(*shape, 2)) @ [1, 1j]
    matrices = root @ root.conj().mT
    scale = network.antennas / np.linalg.trace(matrices)[..., None, None]
    return dataclasses.replace(network, correlation=matrices * scale)


def awkward_for_mmse(seed, **settings):
    network = awkward(seed)
    pilots = network.pilots
    if pilots.ndim == 2:
        pilots = np.abs(pilots).argmax(axis=0)
    return dataclasses.replace(network, pilots=pilots, **settings)
