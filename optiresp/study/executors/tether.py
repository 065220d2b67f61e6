"""Start a process that cannot outlive this one, even after `kill -9`, and nor can its children.

The killing is done from outside, because a process stuck in C code runs none of its own handlers.
"""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from typing import Any, Self

if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes

    _APART: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}

    class _Guard:
        """A job object: Windows kills its processes when our handle to it closes."""

        def __init__(self, pid: int) -> None:
            self._kernel = kernel = ctypes.WinDLL("kernel32")
            kernel.CreateJobObjectW.restype = kernel.OpenProcess.restype = wintypes.HANDLE
            self._job = wintypes.HANDLE(kernel.CreateJobObjectW(None, None))
            # JOBOBJECT_EXTENDED_LIMIT_INFORMATION (class 9) is 144 bytes, with its flags at 16.
            limits = (wintypes.DWORD * 36)()
            limits[4] = 0x2000  # JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
            kernel.SetInformationJobObject(self._job, 9, limits, ctypes.sizeof(limits))
            set_quota_and_terminate = 0x0101
            process = wintypes.HANDLE(kernel.OpenProcess(set_quota_and_terminate, False, pid))
            kernel.AssignProcessToJobObject(self._job, process)
            kernel.CloseHandle(process)

        def kill(self) -> None:
            self._kernel.TerminateJobObject(self._job, 1)

        def close(self) -> None:
            self._kernel.CloseHandle(self._job)

else:
    _APART: dict[str, Any] = {"start_new_session": True}

    class _Guard:
        """A shell that waits on a pipe from us, and kills the process group when it closes."""

        def __init__(self, pid: int) -> None:
            self._group = pid
            self._shell = subprocess.Popen(
                ["/bin/sh", "-c", f"read line; kill -s KILL -- -{pid}"],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                **_APART,
            )

        def kill(self) -> None:
            with suppress(OSError):
                os.killpg(self._group, signal.SIGKILL)

        def close(self) -> None:
            self._shell.kill()
            self._shell.communicate()


class Tethered:
    """A subprocess in a group of its own, so that the terminal's Ctrl-C does not reach it."""

    def __init__(self, command: list[str], **options: Any) -> None:
        self._tether(subprocess.Popen(command, **options, **_APART))

    @classmethod
    def adopt(cls, process: Any) -> Self:
        """A process that looks like a `Popen`, and leads a group of its own."""
        adopted = cls.__new__(cls)
        adopted._tether(process)
        return adopted

    def _tether(self, process: "subprocess.Popen[bytes]") -> None:
        self.process = process
        self._guard: _Guard | None = _Guard(self.process.pid)

    def kill(self) -> None:
        """Kill it and its children. Any thread may call this."""
        if guard := self._guard:
            guard.kill()
            self.process.kill()

    def close(self, *, grace: float = 0) -> int:
        """Give it `grace` seconds to end, kill what is left, and return its exit status."""
        try:
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(grace)
        finally:
            self.kill()
            guard, self._guard = self._guard, None
            if guard:
                guard.close()
        return self.process.wait()
