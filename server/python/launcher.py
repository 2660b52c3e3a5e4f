"""Starts tools for server/src/shell/process/launcher.ts, one at a time. Linux only.

A request is a line with its size, and then NUL-separated fields: three streams as `MODE PATH`, the folder,
the program, the number of arguments and the arguments. If the variables have changed, an empty field and
the variables follow. The answer is a line with the tool's status, or `declined` if the tool did not start.
"""

from __future__ import annotations

import fcntl
import os
import sys

# By number, because importing `signal` doubles our start-up time.
SIGPIPE, SIGXFSZ = 13, 25
F_SETPIPE_SZ = 1031
# Each core's worker keeps two such pipes, and past 64 MB in all Linux shrinks every new pipe of the user.
PIPE_BYTES = 2**20 if (os.cpu_count() or 1) <= 16 else 2**18
# `W` is a pipe that is to be made large first.
MODES = {b"r": os.O_RDONLY, b"w": os.O_WRONLY, b"W": os.O_WRONLY, b"a": os.O_WRONLY | os.O_APPEND}

variables: dict[bytes, bytes] = {}


def enlarge_pipe(path: bytes) -> None:
    descriptor = os.open(path, os.O_WRONLY)
    try:
        fcntl.fcntl(descriptor, F_SETPIPE_SZ, PIPE_BYTES)
    except OSError:
        pass  # The user's pipes have used up their quota.
    finally:
        os.close(descriptor)


def opening(descriptor: int, stream: bytes) -> tuple[object, ...]:
    mode, path = stream.split(b" ")
    if mode == b"W":
        enlarge_pipe(path)
    return (os.POSIX_SPAWN_OPEN, descriptor, path, MODES[mode], 0)


def start(request: bytes) -> int:
    stdin, stdout, stderr, folder, program, count, *words = request.split(b"\0")
    arguments, changed = words[: int(count)], words[int(count) :]
    if changed:
        variables.clear()
        variables.update((name, value) for name, _, value in (each.partition(b"=") for each in changed[1:]))
    # After `2>&1` both are the same pipe or file, and must be one descriptor.
    is_shared = stderr[1:] == stdout[1:]
    actions = [opening(0, stdin), opening(1, stdout), (os.POSIX_SPAWN_DUP2, 1, 2) if is_shared else opening(2, stderr)]
    os.chdir(folder)
    return os.posix_spawn(program, arguments, variables, file_actions=actions, setsigdef=(SIGPIPE, SIGXFSZ))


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
