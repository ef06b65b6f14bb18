"""The public names, as `interface.json` and `algorithms.json` pin them.

With STORMGIS_PIN=1 the tests add new names to those files. Nothing is ever taken out of them after a release.
"""

import json
import os
from pathlib import Path

FOLDER = Path(__file__).parent


def check(file, found):
    """`found` is the names under each heading."""
    path = FOLDER / file
    pinned = {heading: names.split() for heading, names in json.loads(path.read_text("utf-8")).items()}
    lost = _beyond(pinned, found)
    assert not lost, f"Users' scripts and models rely on these, which are gone or changed: {lost}"
    if new := _beyond(found, pinned):
        assert os.environ.get("STORMGIS_PIN"), f"These would be public for ever. Pin them with STORMGIS_PIN=1: {new}"
        text = json.dumps({heading: " ".join(sorted(names)) for heading, names in found.items()}, indent=0)
        path.write_text(text + "\n", "utf-8")


def _beyond(these, those):
    extra = {heading: sorted(set(names) - set(those.get(heading, ()))) for heading, names in these.items()}
    return {heading: names for heading, names in extra.items() if names}
