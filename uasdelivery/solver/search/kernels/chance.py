"""Random numbers whose state is the worker's own, and not the thread's."""

import numpy as np

from uasdelivery.solver.jit import step
from uasdelivery.solver.search.kernels.state import State


@step
def uniform(state: State) -> float:
    """Draw from [0, 1) by xorshift*."""
    x = state.random[0]
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    state.random[0] = x
    return np.int64((x * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11)) * 2.0**-53


@step
def below(state: State, limit: int) -> int:
    return int(uniform(state) * limit)
