"""Compile the solver once before the tests, so that each of their processes need not."""

import gc
from concurrent.futures import ProcessPoolExecutor

import uasdelivery as uas
from uasdelivery.solver.bounds.proof import compile_kernels


def compile_for(name):
    uas.solve(uas.load_scenario(name, first=5), iterations=1)


if __name__ == "__main__":
    with ProcessPoolExecutor(2, initializer=gc.disable) as pool:
        days = ("rural-clinics", "annapolis-mixed", "annapolis")
        for job in [
            *(pool.submit(compile_for, name) for name in days),
            pool.submit(compile_kernels),
        ]:
            job.result()
