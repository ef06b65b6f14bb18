"""Print the table of docs/performance.md. Name some of the groups to run those alone."""

import importlib
import sys
from multiprocessing import Process
from pathlib import Path
from tempfile import TemporaryDirectory

GROUPS = ("networks", "terrain", "inlets", "layout", "water", "cost", "reports", "drawings")


def show(group: str) -> None:
    with TemporaryDirectory() as folder:
        for *cells, met in importlib.import_module(group).rows(Path(folder)):
            print("|", " | ".join([*cells, "yes" if met else "**no**"]), "|", flush=True)


if __name__ == "__main__":
    print("| Work | StormGIS | Reference | Target | Met |\n|---|---|---|---|---|", flush=True)
    for group in sys.argv[1:] or GROUPS:
        # Each in a process of its own: a child's peak memory starts from its parent's.
        process = Process(target=show, args=(group,))
        process.start()
        process.join()
        if process.exitcode:
            raise SystemExit(f"The group {group} failed.")
