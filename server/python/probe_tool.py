"""The only program that a probe of a lit's shell starts. It notes all that it was given, and ends as it is told."""

import os
import sys

words = sys.argv[1:]
given = (words, os.getcwd(), sorted(os.environ.items()), os.umask(0), sys.stdin.buffer.read())
with open(os.path.join(os.path.dirname(__file__), "calls"), "a", encoding="utf-8") as log:
    log.write(f"{given!a}\n")
os.write(1, b"output\n")
os.write(2, b"warning: error\n")
if "crash" in words:
    # No process can catch this signal, and it leaves no core dump.
    os.kill(os.getpid(), 9)
sys.exit(next((int(word[5:]) for word in words if word.startswith("exit=")), 0))
