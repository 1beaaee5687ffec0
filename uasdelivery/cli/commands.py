"""The list of commands. Each imports what it needs when it runs, so that `--help` is quick."""

import typer

from uasdelivery.cli import bench, build, check, export, replan, simulate, solve, stations, study
from uasdelivery.cli.console import plain_errors

app = typer.Typer(
    help="Plan drone delivery in real cities. To see a map, try: uasdelivery run annapolis",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command("run", help="Plan a scenario, and write the plan with its map, report and figures.")(
    plain_errors(solve.solve)
)
app.command(help="Plan a scenario, and write plan.json and stops.csv.")(plain_errors(solve.solve))
for command in (
    export.export,
    build.build,
    check.check,
    study.study,
    stations.stations,
    simulate.simulate,
    replan.replan,
    bench.bench,
):
    app.command()(plain_errors(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"uasdelivery {version('uasdelivery')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", help="Show the version.", callback=_show_version, is_eager=True
    ),
) -> None:
    pass
