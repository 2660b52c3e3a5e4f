"""JSON lines on descriptor 3, which leaves the standard streams to the configs."""

import json
import os
import sys
import threading
from typing import Any, Dict, Iterator

Json = Dict[str, Any]

DESCRIPTOR = 3


def flush_standard_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except (OSError, ValueError):
            pass  # Nobody is reading, as with `| head`.


class Channel:
    def __init__(self) -> None:
        os.set_inheritable(DESCRIPTOR, False)
        self._incoming = open(DESCRIPTOR, "rb", closefd=False)
        self._outgoing = open(DESCRIPTOR, "wb", closefd=False)
        self._sending = threading.Lock()

    def __iter__(self) -> Iterator[Json]:
        return (json.loads(line) for line in self._incoming)

    def send(self, message: Json) -> None:
        with self._sending:
            self._outgoing.write(json.dumps(message).encode("ascii") + b"\n")
            self._outgoing.flush()
