"""The live lines that a terminal shows during a search or a study."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from uasdelivery.model.units import Unit
from uasdelivery.views.words import counted

if TYPE_CHECKING:
    from uasdelivery.solver.oversight import Progress


@contextmanager
def progress_line(distance: Unit) -> Iterator[Callable[["Progress"], None]]:
    """Yield a callback for `solve`. The line appears with its first call and goes at the end."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = progress.BarColumn(16), progress.TextColumn("{task.description}")
    line = progress.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    )
    task = line.add_task("", total=1)

    def show(now: "Progress") -> None:
        fleet = counted(now.drones, "drone")
        if now.drones == now.lower_bound_drones:
            fleet += " (minimal)"
        elif now.drones > now.lower_bound_drones > 1:
            fleet += f" ({now.lower_bound_drones - 1:,} cannot do it)"
        text = f"{fleet}, {distance.text(now.distance_mi)}. Ctrl-C keeps this plan."
        line.update(task, completed=now.spent, description=text)
        line.start()

    try:
        yield show
    finally:
        if line.live.is_started:
            line.stop()


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Yield a callback for `study`, which shows the runs done and the time left."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = progress.BarColumn(24), progress.MofNCompleteColumn(), "runs,"
    bar = progress.Progress(
        *columns,
        progress.TimeRemainingColumn(),
        "left. Ctrl-C keeps what is done.",
        console=console,
        speed_estimate_period=600,
        transient=True,
        disable=not console.is_terminal,
    )

    def show(done: int, total: int) -> None:
        # Runs of an earlier start must not count towards the speed.
        task = bar.task_ids[0] if bar.task_ids else bar.add_task("", total=total, completed=done)
        bar.update(task, completed=done)
        bar.start()

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()
