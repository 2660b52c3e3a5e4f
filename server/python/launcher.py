"""Starts tools for server/src/shell/process/launcher.ts, one at a time. Linux only.

A request is a line with its size, and then NUL-separated fields: three streams, the folder, the program,
the number of arguments, the arguments and the variables. The answer is a line with the tool's status,
or `declined` if the tool did not start.
"""

from __future__ import annotations

import fcntl
import os
import sys

# By number, because importing `signal` doubles our start-up time.
SIGPIPE, SIGXFSZ = 13, 25
F_SETPIPE_SZ = 1031
PIPE_BYTES = 2**20
MODES = {b"r": os.O_RDONLY, b"w": os.O_WRONLY, b"a": os.O_WRONLY | os.O_APPEND}


def open_stream(stream: bytes) -> int:
    """Opens `MODE PATH`, never waiting for the other end of a pipe."""
    mode, path = stream.split(b" ")
    descriptor = os.open(path, MODES[mode] | os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    if mode == b"w":
        enlarge_pipe(descriptor)
    return descriptor


def enlarge_pipe(descriptor: int) -> None:
    try:
        fcntl.fcntl(descriptor, F_SETPIPE_SZ, PIPE_BYTES)
    except OSError:
        # It is a file, or the user's pipes have used up their quota.
        return


def start(request: bytes) -> int:
    stdin, stdout, stderr, folder, program, count, *words = request.split(b"\0")
    arguments, variables = words[: int(count)], words[int(count) :]
    opened: dict[bytes, int] = {}
    try:
        # After `2>&1` both are the same stream, and must be one descriptor.
        for stream in {stdin, stdout, stderr}:
            opened[stream] = open_stream(stream)
        os.chdir(folder)
        return os.posix_spawn(
            program,
            arguments,
            {name: value for name, _, value in (variable.partition(b"=") for variable in variables)},
            file_actions=[(os.POSIX_SPAWN_DUP2, opened[stream], n) for n, stream in enumerate((stdin, stdout, stderr))],
            setsigdef=(SIGPIPE, SIGXFSZ),
        )
    finally:
        for descriptor in opened.values():
            os.close(descriptor)


def run(request: bytes) -> bytes:
    try:
        pid = start(request)
    except (OSError, ValueError):
        return b"declined\n"
    _, status = os.waitpid(pid, 0)
    return b"%d\n" % (-os.WTERMSIG(status) if os.WIFSIGNALED(status) else os.WEXITSTATUS(status))


if __name__ == "__main__" and hasattr(os, "posix_spawn"):
    os.write(1, b"ready\n")
    for size in sys.stdin.buffer:
        os.write(1, run(sys.stdin.buffer.read(int(size))))
