"""The manual's examples, as a reader would type them."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
import typer

import uasdelivery as uas
from tests.hurry import hurry
from tests.loopback import pauses, server  # noqa: F401
from uasdelivery.cli.commands import app
from uasdelivery.cli.outputs import Outputs
from uasdelivery.report import figures

ROOT = Path(__file__).parents[1]
LESSONS = [ROOT / "docs/tutorial.md", *sorted(ROOT.glob("docs/how-to/*.md"))]
REFERENCE = [ROOT / "README.md", *sorted(set(ROOT.glob("docs/*.md")) - set(LESSONS))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><name>Prison</name><Polygon>
<outerBoundaryIs><LinearRing><coordinates>-76.7,39 -76.69,39 -76.69,39.01 -76.7,39</coordinates>
</LinearRing></outerBoundaryIs></Polygon></Placemark></kml>"""


def commands(text):
    lines = re.findall(r"^ *uasdelivery (\S.*)", text.replace("\\\n", " "), re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines if not line.startswith("tells")]


@pytest.fixture
def reader(server, monkeypatch, tmp_path):  # noqa: F811
    """An empty folder, a generated Boulder on the loopback server, and little effort."""
    monkeypatch.chdir(tmp_path)
    hurry(monkeypatch.setattr)
    # Other tests draw the figures, which would take most of the time here.
    monkeypatch.setattr(figures, "image", lambda plot, format: b"")
    monkeypatch.setattr("uasdelivery.cli.outputs.cores", lambda: 1)
    spots = np.random.default_rng(0).normal([40.015, -105.27], 0.01, (40, 2)).tolist()
    tags = {"amenity": "fuel", "building": "house"}
    nodes = [
        {"type": "node", "id": n, "lat": lat, "lon": lon, "tags": tags}
        for n, (lat, lon) in enumerate(spots, 1)
    ]
    place = {"lat": "40.015", "lon": "-105.27", "display_name": "Boulder, Colorado"}
    server.replies |= {"search": (200, [place]), "interpreter": (200, {"elements": nodes})}


@pytest.mark.parametrize("page", LESSONS, ids=lambda page: page.stem)
def test_a_lesson_runs_from_top_to_bottom(page, reader, cli):
    blocks, names = BLOCK.findall(page.read_text("utf-8")), {}
    assert blocks
    for language, title, text in blocks:
        if title:
            Path(title).parent.mkdir(exist_ok=True)
            Path(title).write_text(text)
        elif language == "python":
            exec(text, names)
        for command in commands(text) if language == "sh" else ():
            result = cli(*command)
            assert result.exit_code == 0, f"{command}: {result.output}"


def python_of(page):
    """OSMnx's own download cannot be pointed at the loopback server from here."""
    blocks = BLOCK.findall(page.read_text("utf-8"))
    return [text for language, _, text in blocks if language == "python" and "osmnx" not in text]


@pytest.mark.parametrize("page", list(filter(python_of, REFERENCE)), ids=lambda page: page.stem)
def test_the_python_in_the_reference_runs(page, reader):
    Path("prisons.kml").write_text(KML)
    plan = uas.solve(uas.load_scenario("annapolis"), "parallel")
    Outputs(Path("out/annapolis"), [], with_plan=True).write(plan)
    names = {}
    for text in python_of(page):
        exec(text, names)
    assert names["uas"] is uas


@pytest.mark.parametrize("page", REFERENCE, ids=lambda page: page.stem)
def test_the_commands_in_the_reference_have_real_flags(page):
    real = typer.main.get_command(app).commands
    for name, *words in commands(page.read_text("utf-8")):
        flags = {flag for parameter in real[name].params for flag in parameter.opts}
        assert {word for word in words if word.startswith("--")} <= flags


def test_the_api_page_lists_every_public_name():
    listed = re.findall(
        r"^::: uasdelivery\.(\w+)", (ROOT / "docs/api.md").read_text(), re.MULTILINE
    )
    assert sorted(listed) == sorted(uas.__all__)
