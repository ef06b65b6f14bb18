"""A killed engine, two runs at once and a full disk, in QGIS."""

import os
import resource
import signal
from pathlib import Path

from full_disk import leave_free, mount_small
from qgis.core import QgsProcessingException, QgsProcessingUtils
from support import column, layer, network, run, wait_for
from tasks import Background, children, frozen_child, scratch_folders


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.name != "filler"}


def failure(parameters):
    try:
        run("levels", parameters)
    except QgsProcessingException as error:
        assert "Traceback" not in str(error), error
        return str(error)
    raise AssertionError(f"{parameters} ran")


def test_runs_at_once_end_whole_and_a_killed_engine_changes_nothing(town):
    asked = [{**network(town), "OUTPUT": name} for name in ("same.gpkg", "same.gpkg", "other.gpkg")]
    runs = [Background(parameters, "levels") for parameters in asked]
    wait_for(lambda: all(one.outcome for one in runs))
    assert all(one.outcome[0] for one in runs), [one.feedback.textLog() for one in runs]
    assert set(contents(".")) == {"same.gpkg", "other.gpkg"}
    same, other = (column(layer(name, "manholes"), "rim") for name in ("same.gpkg", "other.gpkg"))
    assert same == other and len(same) == layer(town / "demo_town.gpkg", "manholes").featureCount()

    before = contents(".")
    for writing in (False, True):
        killed = Background({**network(town), "OUTPUT": "same.gpkg", "OUTPUT_PIPES": "other.gpkg"}, "levels")
        engine = frozen_child(b"--messages")
        while writing and not list(scratch_folders()[0].glob("result/.*/work/draft.gpkg")):
            os.kill(engine, signal.SIGCONT)
            frozen_child(b"--messages")
        os.kill(engine, signal.SIGKILL)
        wait_for(lambda killed=killed: killed.outcome)
        assert not killed.outcome[0] and "nothing was written. It was ended from outside" in killed.feedback.textLog()
        assert contents(".") == before and not scratch_folders() and not children()


def test_a_full_disk_is_named_and_costs_no_earlier_result(town):
    out, temporary = Path("out").absolute(), Path(QgsProcessingUtils.tempFolder())
    out.mkdir()
    small = mount_small(out, 2000)
    asked = {"OUTPUT": str(out / "whole.gpkg"), "OUTPUT_PIPES": str(out / "pipes.gpkg")}
    run("levels", {**network(town), **asked})
    before = contents(out)
    if small:
        for name in asked:
            leave_free(out, 20)
            message = failure({**network(town), name: asked[name]})
            assert str(out) in message and "No space left" in message, message
            assert contents(out) == before
        assert mount_small(temporary, 2000)
    for kilobytes in (20, 200):  # too little for the inputs, and for the result
        if small:
            leave_free(temporary, kilobytes)
        else:
            resource.setrlimit(resource.RLIMIT_FSIZE, (1024 * kilobytes, resource.RLIM_INFINITY))
        message = failure({**network(town), **asked})
        assert str(temporary) in message and "room" in message, message
        assert contents(out) == before and not scratch_folders()
