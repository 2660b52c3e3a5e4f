"""JSON lines on descriptors 3 and 4, which leaves the standard streams to the configs."""

import json
import os
import sys
import threading
from typing import Any, Dict, Iterator

Json = Dict[str, Any]

# One for each direction: on Windows, a write waits for any read that is under way on the same descriptor.
REQUESTS, ANSWERS = 3, 4


def flush_standard_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except (OSError, ValueError):
            pass  # Nobody is reading, as with `| head`.


class Channel:
    def __init__(self) -> None:
        os.set_inheritable(REQUESTS, False)
        os.set_inheritable(ANSWERS, False)
        self._incoming = open(REQUESTS, "rb", closefd=False)
        self._outgoing = open(ANSWERS, "wb", closefd=False)
        self._sending = threading.Lock()

    def __iter__(self) -> Iterator[Json]:
        return (json.loads(line) for line in self._incoming)

    def send(self, message: Json) -> None:
        with self._sending:
            self._outgoing.write(json.dumps(message).encode("ascii") + b"\n")
            self._outgoing.flush()
