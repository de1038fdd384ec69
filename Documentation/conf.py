# SPDX-License-Identifier: GPL-2.0-only
"""Sphinx's settings. $srctree is a kernel source tree, for its kernel-doc."""

import os
import sys
from pathlib import Path

TOP = Path(__file__).resolve().parent.parent
KERNEL = os.environ.get("srctree")

project = "concds"
author = "The concds developers"
release = version = next(
    line.partition("=")[2]
    for line in (TOP / "dkms.conf").read_text().splitlines()
    if line.startswith("PACKAGE_VERSION="))

highlight_language = "none"
# It would turn the two hyphens of an option into a dash.
smartquotes = False
html_show_copyright = False
html_theme_options = {"page_width": "1150px", "body_max_width": "none"}

man_pages = [
    ("client", "concds", "run parallel jobs in the kernel", "", 1),
    ("port", "concds-port", "move a driver to concds workqueues", "", 1),
    ("abi", "libconcds", "the concds device and its library", "", 3),
    ("secure-boot", "concds-key", "find the key that signed concds", "", 8),
]

# The manual pages need no kernel.
if KERNEL:
    sys.dont_write_bytecode = True
    sys.path.insert(0, f"{KERNEL}/Documentation/sphinx")
    extensions = ["kerneldoc"]
    kerneldoc_bin = f"{KERNEL}/scripts/kernel-doc"
    kerneldoc_srctree = str(TOP)
    kerneldoc_verbosity = 0
else:
    exclude_patterns = ["api.rst"]
    suppress_warnings = ["toc.excluded", "ref.doc"]
