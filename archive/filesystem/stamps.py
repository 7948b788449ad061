"""Whether a file has changed since it was read."""

import ctypes
import os
import sys
from typing import NamedTuple


class Stamp(NamedTuple):
    """Tells whether a file has changed, without reading it. A copy may keep `modified`, but not `changed`."""

    size: int
    modified: int
    changed: int


def stamp_of(path: str) -> Stamp | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return Stamp(status.st_size, status.st_mtime_ns, _change_time(path) or status.st_ctime_ns)


def _change_time(path: str) -> int | None:
    """The change time that NTFS keeps. On Windows `st_ctime` is the creation time, which overwriting leaves."""
    if sys.platform != "win32":
        return None
    else:
        import _winapi

        read_attributes, share_all, open_existing, basic_info = 0x80, 7, 3, 0
        try:
            # Sharing everything, so that a program still writing the file is not disturbed.
            handle = _winapi.CreateFile(path, read_attributes, share_all, 0, open_existing, 0, 0)
        except OSError:
            return None
        # FILE_BASIC_INFO: created, accessed, written, changed, attributes
        info = (ctypes.c_int64 * 5)()
        try:
            ask = ctypes.windll.kernel32.GetFileInformationByHandleEx
            return int(info[3]) if ask(ctypes.c_void_p(handle), basic_info, info, ctypes.sizeof(info)) else None
        finally:
            _winapi.CloseHandle(handle)
