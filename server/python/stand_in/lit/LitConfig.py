"""The `lit_config` of a config."""

import os
import shutil
import sys
from typing import Any, Dict, List, NoReturn

_LEVELS = ["fatal", "error", "warning", "note"]


class LitConfig:
    def __init__(
        self,
        path: List[str],
        params: Dict[str, Any],
        diagnostic_level: str,
        debug: bool,
        noExecute: bool,
        useValgrind: bool,
        maxRetriesPerTest: int,
        per_test_coverage: bool,
        gtest_sharding: bool,
        update_tests: bool,
    ) -> None:
        self.path = path
        self.params = params
        self.diagnostic_level = diagnostic_level
        self.debug = debug
        self.noExecute = noExecute
        self.maxRetriesPerTest = maxRetriesPerTest
        self.per_test_coverage = per_test_coverage
        self.gtest_sharding = gtest_sharding
        self.update_tests = update_tests
        self.isWindows = os.name == "nt"
        self.maxIndividualTestTime = 0
        self.maxIndividualTestTimeIsSupported = (True, "")
        self.parallelism_groups: Dict[str, int] = {}
        self.numErrors = self.numWarnings = 0
        self.bashPath = None
        self.useValgrind = False
        if useValgrind:
            self.fatal("--vg needs the real lit: install it, or set CHECKLIGHT_LIT")

    def load_config(self, config: Any, path: str) -> Any:
        config.load_from_path(path, self)
        return config

    def getBashPath(self) -> str:
        return shutil.which("bash") or ""

    def substitute(self, text: str) -> str:
        return text % self.params

    def note(self, message: str) -> None:
        self._say("note", message)

    def warning(self, message: str) -> None:
        self.numWarnings += 1
        self._say("warning", message)

    def error(self, message: str) -> None:
        self.numErrors += 1
        self._say("error", message)

    def fatal(self, message: str) -> NoReturn:
        self._say("fatal", message)
        sys.exit(2)

    def _say(self, level: str, message: str) -> None:
        if _LEVELS.index(level) <= _LEVELS.index(self.diagnostic_level):
            caller = sys._getframe(2)
            print(f"lit: {caller.f_code.co_filename}:{caller.f_lineno}: {level}: {message}", file=sys.stderr)
