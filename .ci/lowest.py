"""Print pip's constraints for the lowest version of each library that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

for need in tomllib.loads(Path("pyproject.toml").read_text())["project"]["dependencies"]:
    if found := re.match(r"([\w-]+)>=([0-9.]+)", need):
        print(f"{found[1]}=={found[2]}")
