"""Compile the solver once before the tests, so that each of their processes need not."""

import gc

import uasdelivery as uas
from uasdelivery.solver.bounds.proof import compile_kernels

if __name__ == "__main__":
    gc.disable()
    for name in ("annapolis", "annapolis-mixed", "rural-clinics"):
        uas.solve(uas.load_scenario(name, first=5), iterations=1)
    compile_kernels()
