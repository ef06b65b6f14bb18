"""A disk that is really full."""

import ctypes
import os
import subprocess

_NEW_MOUNTS = 0x20000  # CLONE_NEWNS


def mount_small(folder, kilobytes):
    """For this thread and its children alone, as under `unshare -m`. False where that is not allowed."""
    private = ["mount", "--make-rprivate", "/"]
    mount = ["mount", "-t", "tmpfs", "-o", f"size={kilobytes}k", "small", str(folder)]
    if os.uname().sysname != "Linux" or ctypes.CDLL(None).unshare(_NEW_MOUNTS):
        return False
    return all(subprocess.run(command, capture_output=True).returncode == 0 for command in (private, mount))


def leave_free(folder, kilobytes):
    """Fill the small disk but for so much."""
    filler = folder / "filler"
    filler.write_bytes(b"")
    disk = os.statvfs(folder)
    filler.write_bytes(bytes(disk.f_bavail * disk.f_frsize - 1024 * kilobytes))
