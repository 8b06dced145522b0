"""A small model that chooses uplink powers, and the method that puts it in a study."""

import torch
from torch import nn

import cellfree
from cellfree.differentiable import within_caps


class Layer(nn.Module):
    """Each link learns from itself, its AP, its user, and its AP's other links on its pilot.

    All links share the parameters, so the order and the number of APs and users are free.
    """

    def __init__(self, inputs, outputs):
        super().__init__()
        self.of_link, self.of_ap, self.of_user, self.of_pilot = (
            nn.Linear(inputs, outputs) for _ in range(4)
        )

    def forward(self, links, partners):
        """`links` is (network, ap, user, feature)."""
        return nn.functional.silu(
            self.of_link(links)
            + self.of_ap(links.mean(dim=2, keepdim=True))
            + self.of_user(links.mean(dim=1, keepdim=True))
            + self.of_pilot(partners[:, None] @ links)
        )


class PowerModel(nn.Module):
    """From (network, ap, user) gains and (network, user) pilots to powers in W."""

    def __init__(self, width=16):
        super().__init__()
        self.layers = nn.ModuleList([Layer(3, width), Layer(width, width), Layer(width, width)])
        self.head = nn.Sequential(nn.Linear(width, width), nn.SiLU(), nn.Linear(width, 1))

    def forward(self, gain, pilots, cap_w):
        same_pilot = (pilots[:, :, None] == pilots[:, None, :]).float()
        partners = same_pilot - torch.eye(pilots.shape[1])
        links = features(gain)
        for layer in self.layers:
            links = layer(links, partners)
        # A user is described by the links that carry its signal.
        emphasis = (gain / gain.sum(dim=1, keepdim=True)).sqrt()
        users = (emphasis[..., None] * links).sum(dim=1)
        return within_caps(self.head(users)[..., 0], max_power_w=cap_w)


def features(gain):
    """Each link's gain in steps of 10 dB from -120 dB, and its share at its AP and at its user."""
    gain = gain + 1e-16  # a blocked link has no logarithm
    level = gain.log10() + 12
    at_ap, at_user = gain / gain.sum(dim=2, keepdim=True), gain / gain.sum(dim=1, keepdim=True)
    return torch.stack([level, at_ap, at_user], dim=-1)


@cellfree.batched
def learned(networks, trained="model.pt"):
    """The powers of the model that train.py saved, for a whole batch of networks at once."""
    model = PowerModel()
    model.load_state_dict(torch.load(trained))
    gain, pilots = torch.tensor(networks.gain, dtype=torch.float32), torch.tensor(networks.pilots)
    with torch.no_grad():
        return model(gain, pilots, networks.power_cap_w).numpy()
