"""Calls the test updaters that configs have added to `lit_config.test_updaters`."""

from typing import Any, List, Optional

from lit.ShCommands import Command
from lit.TestRunner import ShellCommandResult

from .channel import Json


def update_test(test: Any, lit_config: Any, failed: Json, commands: List[str]) -> Optional[str]:
    """Returns the message of the first updater that has one."""
    command = Command(failed["args"], [])
    result = ShellCommandResult(command, failed["stdout"], failed["stderr"], failed["exitCode"], False)
    for updater in getattr(lit_config, "test_updaters", []):
        # lit's own updater for `diff` has a counterpart at the other end, which writes atomically.
        if getattr(updater, "__module__", None) == "lit.DiffUpdater":
            continue
        message = updater(result, test, commands)
        if message:
            return str(message)
    return None
