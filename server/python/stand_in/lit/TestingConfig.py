"""The `config` of a config."""

import os
import sys
from typing import Any

import lit


class TestingConfig:
    name = "<unnamed>"
    parent = test_format = test_source_root = test_exec_root = None
    parallelism_group = recursiveExpansionLimit = None
    unsupported = standalone_tests = False
    pipefail = True

    def __init__(self, lit_config: Any) -> None:
        self.environment = dict(lit.default_environment)
        self.substitutions = []
        self.suffixes = set()
        self.excludes = set()
        self.available_features = set()
        self.limit_to_features = set()
        self.test_retry_attempts = lit_config.maxRetriesPerTest

    @classmethod
    def fromdefaults(cls, lit_config: Any) -> "TestingConfig":
        return cls(lit_config)

    @property
    def root(self) -> "TestingConfig":
        return self

    def load_from_path(self, path: str, lit_config: Any) -> None:
        with open(path, encoding="utf-8-sig") as file:
            code = compile(file.read(), path, "exec")
        try:
            # Real configs rely on finding `os` and `sys` imported.
            exec(code, {"config": self, "lit_config": lit_config, "__file__": path, "os": os, "sys": sys})
        except SystemExit as request:
            if request.code is not None:
                raise
        self.name = str(self.name)
        self.suffixes = set(self.suffixes)
        self.excludes = set(self.excludes)
