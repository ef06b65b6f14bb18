"""The output of a job that writes a document, and no layers."""

from __future__ import annotations

import os
from pathlib import Path

from ...files.layers import split_source
from ...files.output import check_output
from ...request import Request
from ...spec.errors import InputError


def destination(request: Request) -> Path:
    """Where the document goes, checked before the work. Write it through `staged`."""
    output = request.job.output
    if request.output is None:
        raise InputError(f"There is no output. Give `output`, a file name that ends in {' or '.join(output.suffixes)}.")
    paths = [split_source(given)[0] for given in request.inputs.values() if isinstance(given, (str, os.PathLike))]
    check_output(request.output, paths, output)
    return request.output
