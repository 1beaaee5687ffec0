site_name: uasdelivery
site_description: Plan drone delivery in real cities
strict: true
use_directory_urls: false # So that the built site opens from disk.
exclude_docs: "*.py"
validation:
  anchors: warn
  omitted_files: warn

theme:
  name: readthedocs
  highlightjs: false # It would be loaded from the network.
extra_css: [manual.css]

markdown_extensions:
  - pymdownx.superfences
  - pymdownx.highlight: { noclasses: true }
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: { warnings: false }
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_bases: false
            show_source: false
            separate_signature: true
            filters: ["!^_"]

nav:
  - index.md
  - tutorial.md
  - How to:
      - how-to/homes.md
      - how-to/orders.md
      - how-to/aircraft.md
      - how-to/stations.md
      - how-to/changes.md
      - how-to/python.md
      - how-to/one-drone.md
  - Describing a day:
      - building.md
      - lists.md
      - fleets.md
      - stations.md
      - airspace.md
      - openstreetmap.md
      - files.md
  - Planning:
      - optimize.md
      - bounds.md
      - checking.md
      - studies.md
      - real-day.md
  - Sharing:
      - maps-and-reports.md
      - figures.md
      - exports.md
  - api.md
  - Background:
      - paper.md
      - benchmarks.md
      - comparison.md
      - development.md
