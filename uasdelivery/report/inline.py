"""Scripts, styles and images as text, so that a page needs no other file."""

import base64
import re
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from xstatic.pkg import jquery, leaflet

_LEAFLET = Path(leaflet.BASE_DIR)
_MARKER_IMAGES = {
    "iconUrl": "marker-icon.png",
    "iconRetinaUrl": "marker-icon-2x.png",
    "shadowUrl": "marker-shadow.png",
}


def asset(name: str) -> str:
    """Return one of this package's templates, styles or scripts."""
    return (files("uasdelivery.report") / "assets" / name).read_text(encoding="utf-8")


def template(name: str) -> Template:
    """Return one of this package's pages, which escapes all that is put in it."""
    templates = Environment(
        loader=PackageLoader("uasdelivery.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template(name)


def png_uri(image: bytes) -> str:
    """Return a PNG as a data address."""
    return "data:image/png;base64," + base64.b64encode(image).decode()


def libraries() -> str:
    """Return Leaflet with its images, and the jQuery that Folium's popups use, as HTML."""
    style = re.sub(
        r"url\(images/([\w.-]+)\)",
        lambda match: f"url({_leaflet_image(match[1])})",
        (_LEAFLET / "leaflet.css").read_text(encoding="utf-8"),
    )
    marker = {option: _leaflet_image(name) for option, name in _MARKER_IMAGES.items()}
    scripts = [
        _script(_LEAFLET / "leaflet.js"),
        _script(Path(jquery.BASE_DIR, "jquery.min.js")),
        f"L.Icon.Default.imagePath = ''; L.Icon.Default.mergeOptions({marker});",
    ]
    return f"<style>{style}</style>" + "".join(f"<script>{text}</script>" for text in scripts)


def _leaflet_image(name: str) -> str:
    return png_uri((_LEAFLET / "images" / name).read_bytes())


def _script(path: Path) -> str:
    return re.sub(r"//# sourceMappingURL=\S+", "", path.read_text(encoding="utf-8"))
