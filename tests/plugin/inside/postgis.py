"""A PostGIS server of the test's own, which listens only on a socket in a private folder."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from support import wait_for

SKIPPED = 77  # see test_inside.py


@contextmanager
def server():
    """Yields the connection string, and a function that runs SQL and returns the rows."""
    found = sorted(Path("/usr/share/postgresql").glob("*/extension/postgis.control"))
    if not found:
        print("PostGIS is not installed: run `make qgis`.", flush=True)
        os._exit(SKIPPED)
    programs = Path("/usr/lib/postgresql", found[-1].parents[1].name, "bin")
    # PostgreSQL refuses to run as root.
    user = {"user": "nobody", "group": "nogroup", "extra_groups": []} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory(prefix="postgis") as folder:
        if user:
            shutil.chown(folder, user["user"], user["group"])
        there, data = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": sys.stderr, **user}, f"{folder}/data"
        subprocess.run([programs / "initdb", "-NA", "trust", "-U", "owner", "-E", "UTF8", data], check=True, **there)
        process = subprocess.Popen([programs / "postgres", "-F", "-D", data, "-h", "", "-k", folder], **there)
        client = ["-h", folder, "-p", "5432", "-U", "owner", "-d", "postgres"]

        def sql(text):
            command = [programs / "psql", *client, "-XAtqc", text]
            return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()

        try:
            wait_for(lambda: subprocess.run([programs / "pg_isready", "-q", *client]).returncode == 0)
            sql("CREATE EXTENSION postgis")
            yield f"host='{folder}' port=5432 dbname=postgres", sql
        finally:
            process.send_signal(signal.SIGINT)
            process.wait()
