"""Cut the effort of the manual's examples, whose tests ask whether they run and not how well."""

import uasdelivery as uas
from uasdelivery.solver.options import Options
from uasdelivery.studies import programme


def hurry(change=setattr):
    change(Options, "seconds", property(lambda options: None if options.iterations else 0.1))
    change(programme, "ITERATIONS_PER_ORDER", 2)
    change(programme, "cores", lambda: 1)
    study = uas.study
    change(uas, "study", lambda *given, **options: study(*given, **options | {"days": 3}))
