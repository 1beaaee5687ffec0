"""Cut the effort of the manual's examples, whose tests ask whether they run and not how well."""

import importlib

from uasdelivery.solver.options import Options


def hurry(change=setattr):
    change(Options, "seconds", property(lambda options: None if options.iterations else 0.1))
    study = importlib.import_module("uasdelivery.studies.study")
    change(study, "ITERATIONS_PER_ORDER", 2)
    change(study, "cores", lambda: 1)
