"""The `lit_config` object that configs see, for any version of lit."""

import inspect
import os
import shutil
from typing import Any

import lit.LitConfig

from .channel import Json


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
    accepted = inspect.signature(lit.LitConfig.LitConfig).parameters
    # A newer lit may insist on an option that we do not have, for which None is the best guess.
    passed = [name for name, parameter in accepted.items() if name in offered or parameter.default is parameter.empty]
    return lit.LitConfig.LitConfig(**{name: offered.get(name) for name in passed})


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
