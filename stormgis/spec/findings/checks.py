"""Why a criterion was not checked, and what the audit of a run finds."""

from .records import Finding as F

# fmt: off
UNCHECKED = (
    F("unchecked_size", "unchecked", "Not checked without a size or inverts",
      "{count} [{noun} is|{noun}s are] not checked for {criteria}, since a pipe's size or inverts are unknown",
      "Fill `diameter`, `invert_up` and `invert_dn`, or run `design`.", True),
)
# fmt: on
