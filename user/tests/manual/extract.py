#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Usage: extract.py DIRECTORY

Write each code block that the manual names example-NAME to DIRECTORY/NAME, and
the README's to DIRECTORY/readme. If statements follow a block's functions,
they go to NAME-statements.
"""

import re
import sys
import textwrap
from pathlib import Path

TOP = Path(__file__).resolve().parents[3]
NAMED = re.compile(r"^( +):name: example-(\S+)\n((?:\n|\1.*\n)+)", re.M)
FENCED = re.compile(r"^```c\n(.*?)^```", re.M | re.S)


def write(path: Path, code: str) -> None:
    functions, end, rest = textwrap.dedent(code).rpartition("\n}\n")
    path.write_text(functions + end or rest)
    if end and rest.strip():
        Path(f"{path}-statements").write_text(rest)


def main(directory: Path) -> None:
    directory.mkdir(parents=True, exist_ok=True)
    for page in (TOP / "Documentation").glob("*.rst"):
        for _, name, code in NAMED.findall(page.read_text()):
            write(directory / name, code)
    [code] = FENCED.findall((TOP / "README.md").read_text())
    write(directory / "readme", code)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
