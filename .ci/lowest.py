"""Print pip constraints that pin each dependency to the lowest version that we declare."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
for_users = [line for name in extras.keys() - {"dev", "lint", "test"} for line in extras[name]]
for line in (*project["dependencies"], *sorted(for_users)):
    print(re.sub(r">=([^,]+).*", r"==\1", line))
