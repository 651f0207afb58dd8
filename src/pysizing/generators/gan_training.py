"""Training the GAN, in PyTorch: a Wasserstein loss with a gradient penalty.

The loss is that of Gulrajani, Ahmed, Arjovsky, Dumoulin and Courville, "Improved Training of
Wasserstein GANs".
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn.functional import leaky_relu, one_hot, pad

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.generators.gan_network import LATENT, MONTHS, SLOPE, Shape

CRITIC_ROUNDS = 2  # for each step of the generator
PENALTY = 1.0
LEARNING_RATE = 2e-3
BETAS = (0.5, 0.9)
BATCH_DAYS = 64
BATCH_VALUES = 6144  # fewer days make a batch when the step is fine
AVERAGED_SHARE = 0.1  # of the iterations: the memory of the running mean of the weights


class DayGenerator(nn.Module):
    """G(z | month). `gan_network.generate` is the same function in NumPy."""

    def __init__(self, shape: Shape, profile: Tensor) -> None:
        super().__init__()
        channels = shape.channels
        self.shape = shape
        self.dense = nn.Linear(LATENT + MONTHS, channels[0] * shape.lengths[0])
        self.doublers = nn.ModuleList(
            nn.ConvTranspose1d(wide, narrow, 4, stride=2, padding=1)
            for wide, narrow in pairwise(channels)
        )
        self.noise_gains = nn.ParameterList(torch.zeros(count, 1) for count in channels[1:])
        self.last = nn.Conv1d(channels[-1], 1, 3, padding=1, bias=False)
        self.profile = nn.Parameter(profile.clone())

    def forward(self, month: Tensor, latent: Tensor, noise: list[Tensor]) -> Tensor:
        x = leaky_relu(self.dense(torch.cat([latent, one_hot(month, MONTHS)], dim=1)), SLOPE)
        x = x.view(len(month), -1, self.shape.lengths[0])
        for doubler, gain, fresh in zip(self.doublers, self.noise_gains, noise, strict=True):
            x = leaky_relu(doubler(x) + gain * fresh[:, None], SLOPE)
        return self.last(x)[:, 0, : self.shape.steps_per_day] + self.profile[month]


class Critic(nn.Module):
    """D(day | month): the generator's mirror. It sees the month as a second channel."""

    def __init__(self, shape: Shape, profile: Tensor) -> None:
        super().__init__()
        channels = [2, *shape.channels[-2::-1]]
        self.padding = shape.lengths[-1] - shape.steps_per_day
        self.label = nn.Parameter(profile.clone())
        self.halvers = nn.ModuleList(
            nn.Conv1d(narrow, wide, 4, stride=2, padding=1) for narrow, wide in pairwise(channels)
        )
        self.dense = nn.Linear(channels[-1] * shape.lengths[0] + MONTHS, 64)
        self.score = nn.Linear(64, 1, bias=False)

    def forward(self, month: Tensor, day: Tensor) -> Tensor:
        x = pad(torch.stack([day, self.label[month]], dim=1), (0, self.padding))
        for halver in self.halvers:
            x = leaky_relu(halver(x), SLOPE)
        x = torch.cat([x.flatten(1), one_hot(month, MONTHS)], dim=1)
        return self.score(leaky_relu(self.dense(x), SLOPE))[:, 0]


class Game:
    """The two players, their data, and one move of each."""

    def __init__(self, days: Floats, month: NDArray[Any], seed: int, device: torch.device) -> None:
        self.shape = Shape(days.shape[1])
        self.rng = np.random.default_rng(seed)
        self.batch = int(np.clip(BATCH_VALUES // days.shape[1], 2, BATCH_DAYS))
        self.days = torch.tensor(days, dtype=torch.float32, device=device)
        self.month = torch.tensor(month, device=device)
        means = [(days[month == m] if m in month else days).mean(axis=0) for m in range(MONTHS)]
        profile = torch.tensor(np.array(means))
        with torch.random.fork_rng(devices=[]):  # leaves the user's random state as it was
            torch.default_generator.manual_seed(int(self.rng.integers(2**63)))
            self.generator = DayGenerator(self.shape, profile).to(device, torch.float32)
            self.critic = Critic(self.shape, profile).to(device, torch.float32)
        self.generator_steps, self.critic_steps = (
            torch.optim.Adam(player.parameters(), LEARNING_RATE, BETAS, foreach=True)
            for player in (self.generator, self.critic)
        )

    def play(self) -> float:
        """Move each player, and return the critic's estimate of the Wasserstein distance."""
        for _ in range(CRITIC_ROUNDS):
            distance = self._move_critic()
        month = self.month[self._pick()]
        _descend(self.generator_steps, -self.critic(month, self._fake(month)).mean())
        return distance

    def _move_critic(self) -> float:
        picked = self._pick()
        month, real = self.month[picked], self.days[picked]
        with torch.no_grad():
            fake = self._fake(month)
        share = self._tensor(self.rng.random((self.batch, 1), dtype=np.float32))
        between = torch.lerp(real, fake, share).requires_grad_()
        (slope,) = torch.autograd.grad(
            self.critic(month, between).sum(), between, create_graph=True
        )
        scores = self.critic(month.repeat(2), torch.cat([real, fake]))
        distance = scores[: self.batch].mean() - scores[self.batch :].mean()
        _descend(self.critic_steps, PENALTY * ((slope.norm(dim=1) - 1) ** 2).mean() - distance)
        return distance.item()

    def _fake(self, month: Tensor) -> Tensor:
        latent, *noise = (
            self._tensor(self.rng.standard_normal((len(month), width), dtype=np.float32))
            for width in (LATENT, *self.shape.lengths[1:])
        )
        return self.generator(month, latent, noise)

    def _pick(self) -> Tensor:
        return self._tensor(self.rng.integers(len(self.days), size=self.batch))

    def _tensor(self, values: NDArray[Any]) -> Tensor:
        return torch.from_numpy(values).to(self.days.device)


def _descend(optimizer: torch.optim.Optimizer, loss: Tensor) -> None:
    optimizer.zero_grad()
    loss.backward(inputs=optimizer.param_groups[0]["params"])
    optimizer.step()


def find_device(name: str | None) -> torch.device:
    """Return the device called `name`, which must work. None is a CUDA GPU if any, or the CPU."""
    if name is None:
        return torch.device("cuda" if torch.cuda.is_available() else "cpu")
    try:
        torch.zeros(1, device=name).item()
    except (RuntimeError, AssertionError, ImportError) as error:
        reason = str(error).partition("\n")[0][:120]
        raise InputError(
            f"PyTorch cannot use the device {name!r} ({reason}). Leave it out, or give 'cpu'."
        ) from None
    return torch.device(name)


@contextmanager
def _one_thread() -> Iterator[None]:
    """Networks this small gain nothing from threads, and their sums would depend on how many."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)


def train(
    days: Floats,
    month: NDArray[Any],
    *,
    iterations: int,
    seed: int,
    device: torch.device,
    advance: Callable[[int], None],
) -> tuple[dict[str, NDArray[Any]], Floats]:
    """Return the generator's weights, and the Wasserstein distance after each iteration.

    The weights are a running mean over the last iterations, since the players circle their
    equilibrium and do not settle on it.
    """
    with _one_thread(), torch.enable_grad():
        game = Game(days, month, seed, device)
        mean = copy.deepcopy(game.generator).requires_grad_(False)
        distances = np.empty(iterations)
        for iteration in range(iterations):
            distances[iteration] = game.play()
            for kept, new in zip(mean.parameters(), game.generator.parameters(), strict=True):
                kept.lerp_(new.detach(), 1 / (1 + AVERAGED_SHARE * iteration))
            advance(1)
    return {name: value.cpu().numpy() for name, value in mean.state_dict().items()}, distances
