"""The optimiser against PyTorch's."""

import pytest
import torch

from quantariff.estimators.shared.networks import Adam


def test_the_optimiser_is_torchs_adam():
    ours, theirs = (torch.tensor([1.0, -2.0], requires_grad=True) for _ in range(2))
    optimiser, reference = Adam([ours], 0.1), torch.optim.Adam([theirs], 0.1)
    for _ in range(20):
        optimiser.step(torch.autograd.grad((ours**4).sum(), [ours]))
        reference.zero_grad()
        (theirs**4).sum().backward()
        reference.step()
    assert ours.tolist() == pytest.approx(theirs.tolist(), rel=1e-4)
