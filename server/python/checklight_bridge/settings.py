"""The `lit_config` object that configs see, for any version of lit."""

import inspect
import os
from typing import Any

import lit.LitConfig

from .channel import Json


def create_lit_config(options: Json, parameters: Json) -> Any:
    valgrind = options.get("valgrind", {})
    level = options.get("diagnosticLevel", "note")
    offered = {
        "progname": "lit",
        "path": options.get("extraPath", []),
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
    return lit.LitConfig.LitConfig(**{name: value for name, value in offered.items() if name in accepted})


def describe_settings(lit_config: Any) -> Json:
    """What configs may have changed for the whole run: RunSettings in config.ts."""
    groups = lit_config.parallelism_groups
    settings = {
        "timeoutSeconds": lit_config.maxIndividualTestTime,
        "parallelismGroups": {str(name): limit for name, limit in groups.items() if limit is not None},
        "noExecute": bool(lit_config.noExecute),
        "perTestCoverage": bool(getattr(lit_config, "per_test_coverage", False)),
        "googleTestSharding": bool(getattr(lit_config, "gtest_sharding", True)),
        "updateTests": bool(getattr(lit_config, "update_tests", False)),
        "extraPath": [str(folder) for folder in lit_config.path],
    }
    if lit_config.useValgrind:
        settings["valgrind"] = [str(word) for word in lit_config.valgrindArgs]
    if lit_config.bashPath:
        settings["bashPath"] = str(lit_config.bashPath)
    return settings


def log_debug(lit_config: Any, message: str) -> None:
    if lit_config.debug:
        getattr(lit_config, "dbg", lit_config.note)(message)
