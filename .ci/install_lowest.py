"""Install the lowest version of each dependency that pyproject.toml allows."""

import subprocess
import sys
import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
declared = chain(project["dependencies"], *project["optional-dependencies"].values())
lowest = [requirement.replace(">=", "==") for requirement in declared]
subprocess.run([sys.executable, "-m", "pip", "install", "-q", *lowest], check=True)
