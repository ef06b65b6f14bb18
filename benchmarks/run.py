"""Print the table of docs/performance.md. Name some of the groups to run those alone."""

import importlib
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

GROUPS = ("networks", "terrain", "inlets", "layout", "water", "cost", "reports", "drawings")

if __name__ == "__main__":
    print("| Work | StormGIS | Reference | Target | Met |\n|---|---|---|---|---|")
    for group in sys.argv[1:] or GROUPS:
        with TemporaryDirectory() as folder:
            for *cells, met in importlib.import_module(group).rows(Path(folder)):
                print("|", " | ".join([*cells, "yes" if met else "**no**"]), "|", flush=True)
