"""Cut the effort of tests that ask whether something runs, and not how well."""

import gc

from PIL import Image

import uasdelivery as uas
from uasdelivery.report import figures
from uasdelivery.solver.options import Options
from uasdelivery.studies import programme


class BlankCanvas:
    """Stands in for the costly last step of a figure, which turns what was plotted into pixels."""

    def __init__(self, figure):
        self.size = tuple(map(round, figure.bbox.size))

    def print_png(self, file, **_):
        Image.new("1", self.size).save(file, "png")


def hurry(change=setattr):
    gc.set_threshold(100_000)
    change(figures, "FigureCanvasAgg", BlankCanvas)
    change(Options, "seconds", property(lambda options: None if options.iterations else 0.1))
    change(programme, "ITERATIONS_PER_ORDER", 2)
    change(programme, "cores", lambda: 1)
    study = uas.study
    change(uas, "study", lambda *given, **options: study(*given, **options | {"days": 3}))
