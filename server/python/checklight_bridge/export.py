"""Turns an evaluated config into plain data: TestConfig in config.ts."""

import os
import re
import shlex
import sys
from types import SimpleNamespace
from typing import Any, Dict, Iterable, List, Optional, Tuple

import lit
import lit.formats

from .channel import Json

LIT_VERSION = int(lit.__versioninfo__[0])
HAS_TIMEOUT_PER_CONFIG = LIT_VERSION >= 23

_INLINE_FLAGS = {re.ASCII: "a", re.IGNORECASE: "i", re.MULTILINE: "m", re.DOTALL: "s", re.VERBOSE: "x"}


def _functions_of(*owners: Any) -> Dict[Tuple[Any, str], Any]:
    return {(owner, name): value for owner in owners for name, value in vars(owner).items() if callable(value)}


# Taken before any config runs. A config that patches these changes what its tests mean.
_STOCK_FUNCTIONS = _functions_of(
    *lit.formats.ShTest.__mro__[:-1],
    lit.formats.GoogleTest,
    *filter(None, [sys.modules.get("lit.TestRunner"), getattr(sys.modules.get("lit.Test"), "Test", None)]),
)


def _behaves_as(test_format: Any, stock: type) -> bool:
    if not isinstance(test_format, stock):
        return False
    if any(vars(owner).get(name) is not value for (owner, name), value in _STOCK_FUNCTIONS.items()):
        return False
    methods = [name for name in dir(stock) if not name.startswith("__") and callable(getattr(stock, name))]
    return all(
        name not in vars(test_format) and getattr(type(test_format), name) is getattr(stock, name) for name in methods
    )


def _pattern_text(pattern: Any) -> str:
    if not hasattr(pattern, "pattern"):
        return str(pattern)
    flags = "".join(letter for flag, letter in _INLINE_FLAGS.items() if pattern.flags & flag)
    return f"(?{flags}){pattern.pattern}" if flags else pattern.pattern


def _template(value: Any) -> str:
    is_literal = LIT_VERSION >= 22 or os.name == "nt"
    # An object such as SubstituteCaptures keeps its group references by overriding `replace`.
    return str(value.replace("\\", "\\\\") if is_literal else value)


def _substitutions(pairs: Iterable[Any]) -> List[List[str]]:
    return [[_pattern_text(pattern), _template(value)] for pattern, value in pairs]


def _has_plain_substitutions(pairs: Iterable[Any]) -> bool:
    try:
        _substitutions(pairs)
        return True
    except (AttributeError, TypeError, ValueError):
        return False


def _has_plain_environment(config: Any) -> bool:
    return all(isinstance(value, (str, os.PathLike)) for value in config.environment.values())


def _strings(values: Iterable[Any]) -> List[str]:
    return sorted(value for value in values if isinstance(value, str))


def _describe_format(config: Any) -> Json:
    test_format = config.test_format
    if test_format is None:
        return {"kind": "none"}
    # Whatever is out of the ordinary is left to lit, which may well reject it.
    if _behaves_as(test_format, lit.formats.ShTest):
        extra = getattr(test_format, "extra_substitutions", [])
        if _has_plain_substitutions([*extra, *config.substitutions]) and _has_plain_environment(config):
            return {
                "kind": "shtest",
                "externalShell": bool(test_format.execute_external),
                "preamble": [str(command) for command in getattr(test_format, "preamble_commands", [])],
                "extraSubstitutions": _substitutions(extra),
            }
    # Before 15, GoogleTest cases had other names and ran one to a process.
    if _behaves_as(test_format, lit.formats.GoogleTest) and LIT_VERSION >= 15:
        wrapper = test_format.run_under or []
        return {
            "kind": "googletest",
            "subFolders": list(test_format.test_sub_dirs),
            "suffixes": _strings(test_format.test_suffixes),
            "prefixes": _strings(getattr(test_format, "test_prefixes", None) or [""]),
            "runUnder": shlex.split(wrapper) if isinstance(wrapper, str) else [str(word) for word in wrapper],
            "python": sys.executable,
        }
    return {"kind": "python", "className": type(test_format).__name__}


def describe_naming() -> Json:
    """Asks this lit which files it takes for tests, because releases differ."""
    find = getattr(lit.formats.ShTest(), "getTestsForPath", None)
    suite = SimpleNamespace(test_times=None)
    config = SimpleNamespace(suffixes={".a.b"}, excludes=set())
    return {
        "takesAnyNamedFile": find is None,
        "matchesLongSuffixes": find is not None and bool(list(find(suite, ("x.a.b",), None, config))),
    }


def _group_name(config: Any) -> Optional[str]:
    group = config.parallelism_group
    return None if group is None or callable(group) else str(group)


def describe_config(config: Any) -> Json:
    plain = [pair for pair in config.substitutions if _has_plain_substitutions([pair])]
    fields = {
        "format": _describe_format(config),
        "suffixes": _strings(config.suffixes),
        "excludes": _strings(config.excludes),
        "standaloneTests": bool(getattr(config, "standalone_tests", False)),
        "environment": {str(name): str(value) for name, value in config.environment.items()},
        "substitutions": _substitutions(plain),
        "features": _strings(config.available_features),
        "limitToFeatures": _strings(config.limit_to_features),
        "unsupported": bool(config.unsupported),
        "pipefail": bool(config.pipefail),
        "recursiveExpansionLimit": config.recursiveExpansionLimit,
        "retryAttempts": int(getattr(config, "test_retry_attempts", None) or 0),
        "parallelismGroup": _group_name(config),
        "parallelismGroupVaries": callable(config.parallelism_group),
        "targetTriple": str(getattr(config, "target_triple", None) or "") or None,
        "timeoutSeconds": getattr(config, "maxIndividualTestTime", None) if HAS_TIMEOUT_PER_CONFIG else None,
        "litPackageFolder": os.path.dirname(os.path.abspath(str(lit.__file__))),
        "litVersion": LIT_VERSION,
    }
    return {name: value for name, value in fields.items() if value is not None}


def list_substitutions(config: Any) -> List[List[str]]:
    """As the config wrote them, for --show-suites."""
    return sorted([str(pattern), str(value)] for pattern, value in config.substitutions)
