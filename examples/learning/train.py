"""Train the model without labels, save it as model.pt, and score it on other networks."""

import numpy as np
import torch
from model import PowerModel

import cellfree
from cellfree.differentiable import smooth_min, spectral_efficiency

APS, USERS, CAP_W = 30, 8, 0.2
SETTINGS = {"pilot_length": 4, "max_power_w": CAP_W}
STEPS, BATCH = 1500, 32
TRAINING_SEED, VALIDATION_SEED, STUDY_SEED = 1, 2, 3  # the last is that of config.yaml


def draw(count, seed):
    networks = [
        cellfree.random_network(APS, USERS, seed, realization=index, **SETTINGS)
        for index in range(count)
    ]
    gain = torch.tensor(np.array([network.gain for network in networks]), dtype=torch.float32)
    return gain, torch.tensor(np.array([network.pilots for network in networks]))


def train(gain, pilots):
    model = PowerModel()
    optimizer = torch.optim.Adam(model.parameters())
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, max_lr=0.01, total_steps=STEPS)
    for step in range(1, STEPS + 1):
        batch = torch.randint(len(gain), (BATCH,))
        power_w = model(gain[batch], pilots[batch], CAP_W)
        se = spectral_efficiency(gain[batch], power_w, pilots=pilots[batch], **SETTINGS)
        loss = -smooth_min(se, sharpness=100).mean()
        optimizer.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 1)
        optimizer.step()
        schedule.step()
        if step % 500 == 0:
            print(f"step {step}: the batch's smooth min SE is {-loss.item():.3f} bit/s/Hz")
    return model


def report(model, gain, pilots):
    with torch.no_grad():
        power_w = model(gain, pilots, CAP_W)
    gain, arguments = gain.numpy(), {"pilots": pilots.numpy(), **SETTINGS}
    optimum = cellfree.solve_many(gain, "exact", **arguments).min_se.mean()
    results = {
        "learned": cellfree.score(gain, power_w.numpy(), **arguments),
        "fractional": cellfree.solve_many(gain, "fractional", **arguments),
    }
    print(f"On {len(gain)} new networks the optimum's mean min SE is {optimum:.3f} bit/s/Hz.")
    for name, solutions in results.items():
        print(f"{name}: {solutions.min_se.mean() / optimum:.1%} of the optimum")


if __name__ == "__main__":
    torch.manual_seed(0)
    torch.set_num_threads(1)  # more gain nothing on tensors this small
    model = train(*draw(8000, TRAINING_SEED))
    torch.save(model.state_dict(), "model.pt")
    report(model, *draw(1000, VALIDATION_SEED))
    # A study can also take a model's powers from a file, and then needs no PyTorch.
    np.save("powers.npy", model(*draw(500, STUDY_SEED), CAP_W).detach().numpy())
