"""The `lit_config` object that configs see, for any version of lit."""

import importlib.util
import inspect
import os
import shutil
import sys
from typing import Any

import lit.LitConfig

from .channel import Json
from .export import HAS_TIMEOUT_PER_CONFIG, LIT_VERSION

# From release 23 on, lit's trace shows this many characters of each stream, unless -D output_limit says otherwise.
_DEFAULT_OUTPUT_LIMIT = 10240


def can_time_out() -> bool:
    return bool(sys.modules["psutil"] if "psutil" in sys.modules else importlib.util.find_spec("psutil"))


def create_lit_config(options: Json, parameters: Json) -> Any:
    valgrind = options.get("valgrind", {})
    level = options.get("diagnosticLevel", "note")
    offered = {
        "progname": "lit",
        "path": options.get("extraPath", []),
        "pass_env": options.get("passEnv", []),
        "diagnostic_level": level,
        "quiet": level == "error",
        "useValgrind": valgrind.get("enabled", False),
        "valgrindLeakCheck": valgrind.get("checkLeaks", False),
        "valgrindArgs": valgrind.get("args", []),
        "noExecute": options.get("noExecute", False),
        "debug": options.get("debug", False),
        "isWindows": os.name == "nt",
        "order": options.get("order", "smart"),
        "params": {**parameters, **options.get("params", {})},
        "config_prefix": options.get("configPrefix"),
        "maxRetriesPerTest": options.get("maxRetries"),
        "parallelism_groups": {},
        "per_test_coverage": options.get("perTestCoverage", False),
        "gtest_sharding": options.get("googleTestSharding", True),
        "update_tests": options.get("updateTests", False),
    }
    # Newer releases show --timeout to configs. Older ones apply it after them.
    timeout = options.get("timeoutSeconds") if HAS_TIMEOUT_PER_CONFIG else None
    if timeout is not None and can_time_out():
        offered["maxIndividualTestTime"] = timeout
    accepted = inspect.signature(lit.LitConfig.LitConfig).parameters
    # A newer lit may insist on an option that we do not have, for which None is the best guess.
    passed = [name for name, parameter in accepted.items() if name in offered or parameter.default is parameter.empty]
    lit_config: Any = lit.LitConfig.LitConfig(**{name: offered.get(name) for name in passed})
    if timeout is not None and not can_time_out():
        # lit would refuse it without psutil, which we do not need.
        lit_config._maxIndividualTestTime = timeout
    return lit_config


def describe_settings(lit_config: Any) -> Json:
    """What configs may have changed for the whole run: RunSettings in config.ts."""
    groups = getattr(lit_config, "parallelism_groups", {})
    settings = {
        "timeoutSeconds": getattr(lit_config, "maxIndividualTestTime", None) or 0,
        "parallelismGroups": {str(name): limit for name, limit in groups.items() if limit is not None},
        "noExecute": bool(getattr(lit_config, "noExecute", False)),
        "perTestCoverage": bool(getattr(lit_config, "per_test_coverage", False)),
        "googleTestSharding": bool(getattr(lit_config, "gtest_sharding", True)),
        "updateTests": bool(getattr(lit_config, "update_tests", False)),
    }
    if LIT_VERSION >= 23:
        limit = str(lit_config.params.get("output_limit", ""))
        settings["outputLimit"] = int(limit) if limit.isdecimal() else _DEFAULT_OUTPUT_LIMIT
    if getattr(lit_config, "useValgrind", False):
        settings["valgrind"] = [str(word) for word in lit_config.valgrindArgs]
    extra_path = os.pathsep.join(map(str, getattr(lit_config, "path", [])))
    bash = getattr(lit_config, "bashPath", None) or shutil.which("bash", path=extra_path)
    if bash:
        settings["bashPath"] = str(bash)
    return settings


def log_debug(lit_config: Any, message: str) -> None:
    if getattr(lit_config, "debug", False):
        getattr(lit_config, "dbg", lit_config.note)(message)
