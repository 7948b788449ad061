"""Keeps the archive off network shares, where SQLite's write-ahead log and locks are not reliable."""

import ctypes
import os
import re
import subprocess
import sys
from pathlib import Path, PurePosixPath

OVERRIDE = "KAPMA_ALLOW_NETWORK_ARCHIVE"
_NETWORK_TYPE = re.compile(
    r"nfs4?|cifs|smb(?:3|fs)|afs|afpfs|webdav|davfs|ncpfs|ceph|lustre|(?:fuse\.)?glusterfs"
    r"|fuse\.(?:sshfs|rclone|s3fs|gcsfuse|gvfsd-fuse)"
)
_DRIVE_REMOTE = 4


def is_refused(path: Path) -> bool:
    return os.environ.get(OVERRIDE) != "1" and _is_remote(os.path.realpath(path))


def _is_remote(path: str) -> bool:
    """Whether the path is on a network share. False where the system does not tell."""
    if sys.platform == "win32":
        drive = os.path.splitdrive(path)[0]
        return is_unc(path) or bool(ctypes.windll.kernel32.GetDriveTypeW(drive + "\\") == _DRIVE_REMOTE)
    return bool(_NETWORK_TYPE.fullmatch(type_at(path, _mount_table())))


def is_unc(path: str) -> bool:
    return path.upper().startswith("\\\\?\\UNC\\") or (path.startswith("\\\\") and path[2:4] not in ("?\\", ".\\"))


def type_at(path: str, table: str) -> str:
    """The file system's type, from /proc/mounts or from what `mount` prints on macOS."""
    found, longest = "", 0
    for line in table.splitlines():
        if mount := re.match(r".+? on (/.*) \(([\w.]+)", line) or re.match(r"\S+ (/\S*) (\S+)", line):
            point = re.sub(r"\\([0-7]{3})", lambda escape: chr(int(escape[1], 8)), mount[1])
            if len(point) >= longest and PurePosixPath(path).is_relative_to(point):
                found, longest = mount[2], len(point)
    return found


def _mount_table() -> str:
    try:
        if sys.platform == "darwin":
            return os.fsdecode(subprocess.run(["/sbin/mount"], capture_output=True, timeout=5).stdout)
        return os.fsdecode(Path("/proc/mounts").read_bytes())
    except (OSError, subprocess.TimeoutExpired):
        return ""
