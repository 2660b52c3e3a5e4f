"""Turns an evaluated config into plain data: TestConfig in config.ts."""

import os
import re
import shlex
import sys
from types import SimpleNamespace
from typing import Any, Dict, Iterable, List, Optional, Tuple

import lit.formats
import lit.TestingConfig

from .channel import Json
from .source import FOLDER, VERSION

LIT_VERSION = VERSION[0]
HAS_TIMEOUT_PER_CONFIG = "maxIndividualTestTime" in (
    *lit.TestingConfig.TestingConfig.__init__.__code__.co_names,
    *vars(lit.TestingConfig.TestingConfig),
)
_GOOGLE_TEST = getattr(lit.formats, "GoogleTest", None)

_INLINE_FLAGS = {re.ASCII: "a", re.IGNORECASE: "i", re.MULTILINE: "m", re.DOTALL: "s", re.VERBOSE: "x"}


def _functions_of(*owners: Any) -> Dict[Tuple[Any, str], Any]:
    return {(owner, name): value for owner in owners for name, value in vars(owner).items() if callable(value)}


def _parts_of_runner() -> List[Any]:
    modules = [sys.modules.get(f"lit.{name}") for name in ("TestRunner", "ShUtil", "ShCommands", "BooleanExpression")]
    classes = [value for module in filter(None, modules) for value in vars(module).values() if isinstance(value, type)]
    test = getattr(sys.modules.get("lit.Test"), "Test", None)
    ours = [each for each in classes if each.__module__.startswith("lit.")]
    return list(filter(None, [*lit.formats.ShTest.__mro__[:-1], _GOOGLE_TEST, test, *modules, *ours]))


# Taken before any config runs. A config that patches these changes what its tests mean.
_STOCK_FUNCTIONS = _functions_of(*_parts_of_runner())
_IS_PATCHED_BY_LAUNCHER = any(getattr(value, "__module__", "") == "__main__" for value in _STOCK_FUNCTIONS.values())


def _behaves_as(test_format: Any, stock: Any) -> bool:
    if not stock or _IS_PATCHED_BY_LAUNCHER or not isinstance(test_format, stock):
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


def _describe_format(config: Any, runs_google_test: bool) -> Json:
    test_format = config.test_format
    if test_format is None:
        return {"kind": "none"}
    # Whatever is out of the ordinary is left to lit, which may well reject it.
    if _behaves_as(test_format, lit.formats.ShTest):
        extra = getattr(test_format, "extra_substitutions", [])
        if _has_plain_substitutions([*extra, *config.substitutions]) and _has_plain_environment(config):
            return {
                "kind": "shtest",
                "externalShell": bool(getattr(test_format, "execute_external", False)),
                "preamble": [str(command) for command in getattr(test_format, "preamble_commands", [])],
                "extraSubstitutions": _substitutions(extra),
            }
    # Before 15, GoogleTest cases had other names and ran one to a process.
    is_known = LIT_VERSION >= 15 and all(hasattr(test_format, name) for name in ("test_sub_dirs", "test_suffixes"))
    if runs_google_test and is_known and _behaves_as(test_format, _GOOGLE_TEST):
        wrapper = getattr(test_format, "run_under", None) or []
        return {
            "kind": "googletest",
            "subFolders": list(test_format.test_sub_dirs),
            "suffixes": _strings(test_format.test_suffixes),
            "prefixes": _strings(getattr(test_format, "test_prefixes", None) or [""]),
            "runUnder": shlex.split(wrapper) if isinstance(wrapper, str) else [str(word) for word in wrapper],
            "python": sys.executable,
        }
    is_ours = any(stock and isinstance(test_format, stock) for stock in (lit.formats.ShTest, _GOOGLE_TEST))
    reason = {"fallback": _why_left_to_lit(test_format)} if is_ours else {}
    return {"kind": "python", "className": type(test_format).__name__, **reason}


def _why_left_to_lit(test_format: Any) -> str:
    """For a format that we can usually run."""
    if _behaves_as(test_format, lit.formats.ShTest):
        return "a substitution or a variable of its config is not plain text"
    if _behaves_as(test_format, _GOOGLE_TEST):
        return "that lit's code for GoogleTest is not one that we have verified"
    return "a config or the launcher has changed how lit runs its format"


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
    group = getattr(config, "parallelism_group", None)
    return None if group is None or callable(group) else str(group)


def describe_config(config: Any, runs_google_test: bool) -> Json:
    """Any field that tests can do without may be gone from a newer lit."""
    plain = [pair for pair in config.substitutions if _has_plain_substitutions([pair])]
    fields = {
        "format": _describe_format(config, runs_google_test),
        "suffixes": _strings(config.suffixes),
        "excludes": _strings(getattr(config, "excludes", [])),
        "standaloneTests": bool(getattr(config, "standalone_tests", False)),
        "environment": {str(name): str(value) for name, value in config.environment.items()},
        "substitutions": _substitutions(plain),
        "features": _strings(config.available_features),
        "limitToFeatures": _strings(getattr(config, "limit_to_features", [])),
        "unsupported": bool(getattr(config, "unsupported", False)),
        "pipefail": bool(getattr(config, "pipefail", True)),
        "recursiveExpansionLimit": getattr(config, "recursiveExpansionLimit", None),
        "retryAttempts": int(getattr(config, "test_retry_attempts", None) or 0),
        "parallelismGroup": _group_name(config),
        "parallelismGroupVaries": callable(getattr(config, "parallelism_group", None)),
        "targetTriple": str(getattr(config, "target_triple", None) or "") or None,
        "timeoutSeconds": getattr(config, "maxIndividualTestTime", None) if HAS_TIMEOUT_PER_CONFIG else None,
        "litPackageFolder": FOLDER,
        "litVersion": LIT_VERSION,
    }
    return {name: value for name, value in fields.items() if value is not None}


def list_substitutions(config: Any) -> List[List[str]]:
    """As the config wrote them, for --show-suites."""
    return sorted([str(pattern), str(value)] for pattern, value in config.substitutions)
