"""Tells from its source whether a lit is one that we have verified. Its version number cannot: forks keep theirs."""

import binascii
import os
import re
from typing import Dict, Optional

import lit

from .channel import Json

FOLDER = os.path.dirname(os.path.abspath(str(lit.__file__)))
VERSION = [int(part) for part in getattr(lit, "__versioninfo__", (999,))]

# To verify another release, compare with it, and add the digests that `checklight lit --debug` prints for it.
_VERIFIED_RELEASES = {14: "3ad260df", 19: "6e15d0d2", 22: "f710026d", 23: "e2356d19", 24: "29a2e644"}
_PARTS_UP_TO_22 = """
ffdfb63c a783c185 517628db b1b9527c 84519946 04298492 f35ee57d f35ee57d 742236a2 39aff538 1e8a4b44 7f1b9d13 528757b4
e059cfe1 bec66462 0bdeadd4 acbe86a7 6b5dd674 525d4303 3d74ac18 0e40d7fc 1ce9ca10 f1860476 99bb72ea b67817a0 3edc7fdd
96248b46 7c364920 c5d8ce24 8475d7ad e1512795 bef5f153 7abce776 04d8dc4a 0b4e179f fdea06ef 2b3c5446 cdd360aa
""".split()
_PARTS_OF_23 = """
95d64b7d 46c4c070 a6fafd2a 9e31e54c 8475d7ad e1512795 67a94189 c81c71a8 c05a835f 0b4e179f fdea06ef 39aff538 2b3c5446
99bb72ea 31e74ca3
""".split()
_PARTS_OF_24 = """
1223054d 46c4c070 7b173196 9e31e54c 8475d7ad e1512795 67a94189 c81c71a8 c05a835f 0b4e179f fdea06ef 39aff538 2b3c5446
99bb72ea 1cc35028
""".split()
# Our shell follows a lit's version number, so a part counts only if it is that of the same release.
_VERIFIED_PARTS = _PARTS_UP_TO_22 if VERSION[0] <= 22 else _PARTS_OF_23 if VERSION[0] == 23 else _PARTS_OF_24

# These files have no say in a verdict, or run as part of a config.
_IGNORED = re.compile(r"(cl_arguments|display|LitTestCase|main|ProgressBar|reports|run|TestTimes)\.py|llvm/.*")
# The minor version, and Debian's choice not to count XPASS as a failure.
_IGNORED_LINES = {"__init__.py": rb"\n__version\w+ = .*", "Test.py": rb"\nXPASS .*"}
_OUTSIDE_SHELL = re.compile(r"(BooleanExpression|DiffUpdater|discovery|LitConfig|Test|TestingConfig|.*googletest)\.py")
# Comments, docstrings, the names of fields, and the function that reads "true" and "false" from a parameter.
_NOT_ABOUT_COMMANDS = re.compile(
    r'(?m)^ *#.*|^ *r?"{3}(?s:.*?)"{3}|__slots__ = \([^)]*\)|^def pythonize_bool.*\n(?: .*\n|\n)*'
)
_BUILTINS = ["cat", "cd", "diff", "echo", "export", "mkdir", "popd", "pushd", "rm", "ulimit", "umask"]


def _read(name: str) -> bytes:
    with open(os.path.join(FOLDER, name), "rb") as file:
        source = file.read().replace(b"\r\n", b"\n")
    return re.sub(_IGNORED_LINES[name], b"", source) if name in _IGNORED_LINES else source


def _read_all() -> Dict[str, bytes]:
    paths = [os.path.join(folder, name) for folder, _, names in os.walk(FOLDER) for name in names]
    names = sorted(path[len(FOLDER) + 1 :].replace(os.sep, "/") for path in paths if path.endswith(".py"))
    return {name: _read(name) for name in names if not _IGNORED.fullmatch(name)}


def _digest(*texts: bytes) -> str:
    return f"{binascii.crc32(b''.join(texts)):08x}"


def _digests_of_parts(files: Dict[str, bytes], shell: bytes) -> Dict[str, str]:
    """The parts of lit that we have our own code for, and that only some tests use."""

    def definitions(name: str) -> bytes:
        start = rf"(?m)^(?:@.*\n)*(?:def |class )?{name}\b.*\n"
        return b"".join(re.findall(start.encode() + rb"(?:[ )].*\n|\n+(?= ))*", shell))

    parts = {
        name: files.get(f"builtin_commands/{name}.py", b"") + definitions(f"executeBuiltin{name.title()}")
        for name in _BUILTINS
    }
    parts[":"] = definitions("executeBuiltinColon")
    parts["env"] = definitions("updateEnv")
    parts["export"] += parts["env"]
    for name in ("cd", "pushd", "popd"):
        parts[name] += definitions("ShellEnvironment")
    parts["glob"] = definitions("(?:GlobItem|expand_glob\\w*)")
    parts["GoogleTest"] = files.get("formats/googletest.py", b"")
    return {name: _digest(text) for name, text in parts.items()}


def describe_if_unverified(has_untried_settings: bool) -> Optional[Json]:
    """UnverifiedLit in bridge-protocol.ts."""
    files = _read_all()
    digest = _digest(*files.values())
    if _VERIFIED_RELEASES.get(VERSION[0]) == digest and not has_untried_settings:
        return None
    shell = b"\n".join(text for name, text in files.items() if not _OUTSIDE_SHELL.fullmatch(name))
    code = _NOT_ABOUT_COMMANDS.sub("", shell.decode("utf-8", "replace"))
    words = {
        *re.findall(r"""(?<=["'])[\w@:./+=-]+(?=["'])""", code),
        *(name.lower() for name in re.findall(r"def executeBuiltin(\w+)", code)),
        *(os.path.basename(name)[:-3] for name in files if name.startswith("builtin_commands/")),
    }
    parts = _digests_of_parts(files, shell)
    return {
        "digest": digest,
        "changedParts": {name: part for name, part in parts.items() if part not in _VERIFIED_PARTS},
        "shellWords": sorted(words),
    }


def reads_unsupported_variables() -> bool:
    """Whether this lit knows LIT_UNSUPPORTED, which an older one in CI would ignore."""
    sources = [name for name in ("cl_arguments.py", "main.py") if os.path.exists(os.path.join(FOLDER, name))]
    return VERSION[0] >= 23 or any(b"LIT_UNSUPPORTED" in _read(name) for name in sources)
