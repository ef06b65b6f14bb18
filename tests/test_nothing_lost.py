"""A killed run, a full disk and two runs at once, on the command line."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pyogrio
import pytest

import stormgis

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Signals and mounts are those of Linux.")

LEVELS = ("levels", "demo_town.gpkg", "--dem", "demo_dem.tif")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    stormgis.demo(output=folder / "demo.gpkg")
    return folder


@pytest.fixture(autouse=True)
def folders(demo, tmp_path, monkeypatch):
    shutil.copytree(demo, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for name in ("out", "tmp"):
        Path(name).mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    monkeypatch.delenv("STORMGIS_DEBUG", raising=False)


def start(*arguments):
    return subprocess.Popen(
        [sys.executable, "-m", "stormgis", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job's is ignored
    )


def frozen(run, pattern):
    """Stop the run at a moment when such a file exists."""
    while True:
        run.send_signal(signal.SIGSTOP)
        assert os.WIFSTOPPED(os.waitpid(run.pid, os.WUNTRACED)[1])
        if list(Path().glob(pattern)):
            return run
        run.send_signal(signal.SIGCONT)
        time.sleep(0.003)


def on_disk():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.parametrize(
    ("stop", "moment"),
    [(signal.SIGTERM, "out/.*/work/draft.gpkg"), (signal.SIGINT, "tmp/.*/work/*/town.gpkg")],
)  # fmt: skip
def test_a_stopped_run_says_so_and_changes_nothing(stop, moment):
    shutil.copy("demo.gpkg", "out/result.gpkg")
    before = on_disk()
    run = frozen(start("demo", "-o", "out/result.gpkg"), moment)
    run.send_signal(stop)
    run.send_signal(signal.SIGCONT)
    assert run.communicate()[1] == "stormgis: error: Stopped before the end. No file is left half written.\n"
    assert run.returncode == 128 + stop
    assert on_disk() == before


def test_the_next_run_clears_a_killed_runs_drafts_and_spares_those_of_living_ones():
    shutil.copy("demo.gpkg", "out/same.gpkg")
    before = on_disk()
    killed = frozen(start(*LEVELS, "-o", "out/same.gpkg"), "out/.*/work/draft.gpkg")
    killed.kill()
    killed.communicate()
    assert before.items() < on_disk().items()
    (dead,) = Path("out").glob(".*")
    dead.rename("out/.stormgis--dead")

    slow = start(*LEVELS, "--set", "profiles=false", "-o", "out/same.gpkg")
    try:
        frozen(slow, "out/.stormgis-[!-]*/work/draft.gpkg")
        for run in [start(*LEVELS, "-o", f"out/{name}.gpkg") for name in ("same", "other")]:
            assert (run.communicate()[1], run.returncode) == ("", 0)
        assert "profile_lines" in pyogrio.list_layers("out/same.gpkg")
    finally:
        slow.send_signal(signal.SIGCONT)
    assert (slow.communicate()[1], slow.returncode) == ("", 0)

    assert "profile_lines" not in pyogrio.list_layers("out/same.gpkg")  # the last to end wins, and nothing is mixed
    same, other = (pyogrio.read_dataframe(f"out/{name}.gpkg", layer="pipes") for name in ("same", "other"))
    assert len(same) and same.equals(other)
    assert set(on_disk()) == {*before, Path("out/other.gpkg")}


# One process tries every output, because a mount lasts only as long as the process that made it.
ON_A_FULL_DISK = """
import contextlib, io, os, resource, sys
from pathlib import Path
from full_disk import leave_free, mount_small
from stormgis.cli import main

out, temporary = Path("out"), Path("tmp").absolute()
small = mount_small(out, 1000)

def refused(folder, kilobytes, name, *arguments):
    (out / "filler").write_text("")
    (out / name).write_text("earlier")
    if small:
        leave_free(folder, kilobytes)
    else:
        resource.setrlimit(resource.RLIMIT_FSIZE, (1024 * kilobytes, resource.RLIM_INFINITY))
    before = set(Path().rglob("*"))
    with contextlib.redirect_stderr(io.StringIO()) as said:
        status = main([*arguments, "-o", str(out / name)])
    message = said.getvalue()
    assert status == 2 and str(folder) in message and "room" in message, message
    assert not small or ("No space left" in message and len(message) < 200 + len(str(folder))), message
    assert (out / name).read_text() == "earlier" and set(Path().rglob("*")) == before

for kilobytes in (20, 120, 280):
    refused(out, kilobytes, "levels.gpkg", *sys.argv[1:])
for job, name in [("report", "r.html"), ("report", "r.xlsx"), ("profile", "p.pdf"), ("profile", "p.dxf")]:
    refused(out, 8, name, job, "demo.gpkg")
if small and mount_small(temporary, 1000):
    for kilobytes in (20, 300):
        refused(temporary, kilobytes, "demo.gpkg", "demo")
"""


def test_a_full_disk_is_named_and_costs_no_earlier_file():
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parent / "plugin" / "inside")}
    done = subprocess.run([sys.executable, "-c", ON_A_FULL_DISK, *LEVELS], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
