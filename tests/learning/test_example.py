"""examples/learning, run as its page says."""

import re
import shutil
import subprocess
import sys

import pytest

import cellfree
from support.networks import ROOT

EXAMPLE = ROOT / "examples" / "learning"


@pytest.mark.learning
def test_the_model_trains_and_beats_the_fractional_rule_on_new_networks(here):
    subprocess.run([sys.executable, "-m", "cellfree", "init", "."], check=True)
    shutil.copytree(EXAMPLE, here, dirs_exist_ok=True)
    subprocess.run([sys.executable, "train.py"], check=True)
    subprocess.run([sys.executable, "-m", "cellfree", "run", "--cores", "2"], check=True)

    min_se = cellfree.open_results("results/learning.nc").min_se
    optimum, learned, fractional = (
        min_se.sel(algorithm=name).mean().item()
        for name in ("exact", "model.py:learned", "fractional")
    )
    print(f"In the study the model has {learned / optimum:.1%} of the optimum.")
    assert fractional + 0.1 * optimum < learned < optimum
    from_file = cellfree.open_results("results/from-file.nc").min_se.mean().item()
    assert from_file == pytest.approx(learned, rel=1e-5)
    assert (here / "figures" / "learning.pdf").exists()


@pytest.mark.learning
def test_the_model_is_equivariant(monkeypatch):
    import torch

    monkeypatch.syspath_prepend(EXAMPLE)
    from model import PowerModel

    torch.manual_seed(0)
    model, network = PowerModel(), cellfree.random_network(12, 5, pilot_length=2)
    gain, pilots = torch.tensor(network.gain[None]).float(), torch.tensor(network.pilots[None])
    aps, users = torch.randperm(12), torch.tensor([3, 0, 4, 2, 1])
    power_w = model(gain, pilots, 0.2)
    shuffled_w = model(gain[:, aps][..., users], 1 - pilots[:, users], 0.2)
    torch.testing.assert_close(shuffled_w, power_w[:, users], rtol=1e-5, atol=0)
    assert not torch.allclose(shuffled_w, power_w, rtol=1e-4, atol=0)


@pytest.mark.learning
def test_the_code_of_the_page_runs():
    page = (ROOT / "docs" / "learning.md").read_text(encoding="utf-8")
    namespace = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.S)), namespace)
    assert namespace["output"].grad.any()
    assert (namespace["scored"].gap > 0).all()
