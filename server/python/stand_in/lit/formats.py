"""The two formats that Checklight runs itself. They only record their arguments."""

import os
from typing import Any, Optional, Sequence, Tuple


class _Recorded:
    def execute(self, *_: Any) -> None:
        raise NotImplementedError("this test format needs the real lit: install it, or set CHECKLIGHT_LIT")

    getTestsInDirectory = getTestsForPath = execute


class ShTest(_Recorded):
    def __init__(
        self,
        execute_external: bool = False,
        extra_substitutions: Sequence[Tuple[str, str]] = (),
        preamble_commands: Sequence[str] = (),
    ) -> None:
        self.execute_external = execute_external
        self.extra_substitutions = extra_substitutions
        self.preamble_commands = preamble_commands


class GoogleTest(_Recorded):
    def __init__(
        self, test_sub_dirs: str, test_suffix: str, run_under: Sequence[str] = (), test_prefix: Optional[str] = None
    ) -> None:
        self.test_sub_dirs = str(test_sub_dirs).split(";")
        self.test_suffixes = [test_suffix + ending for ending in (".exe" if os.name == "nt" else "", ".py")]
        self.test_prefixes = [test_prefix or ""]
        self.run_under = run_under
