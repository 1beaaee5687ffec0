"""Print pip constraints that pin each dependency to the lowest version that we declare."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
for line in (*project["dependencies"], *(d for n in extras if n != "dev" for d in extras[n])):
    print(re.sub(r">=([^,]+).*", r"==\1", line))
