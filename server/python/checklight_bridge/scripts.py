"""Has a lit that we have not verified take a ShTest up to its shell, to learn what it would run there."""

import contextlib
import subprocess
from typing import Any, Callable, Iterator, List, Optional, Tuple

import lit.Test
import lit.TestRunner

from .channel import Json
from .formats import describe_verdict, execute, mark

# The state of a shell that has run nothing, apart from its folder and variables.
_FRESH_VALUES = (None, False, -1, [], {}, "")


class _WouldStartProcess(BaseException):
    pass


@contextlib.contextmanager
def _replaced(owner: Any, name: str, replace: Callable[[Any], Any]) -> Iterator[None]:
    original = getattr(owner, name, None)
    if original:
        setattr(owner, name, replace(original))
    try:
        yield
    finally:
        if original:
            setattr(owner, name, original)


def _pipelines(tree: Any) -> List[Tuple[str, Any]]:
    """In order, each with the operator before it."""
    found, waiting = [], [(";", tree)]
    while waiting:
        operator, node = waiting.pop()
        if hasattr(node, "lhs"):
            waiting += [(node.op, node.rhs), (operator, node.lhs)]
        else:
            found.append((operator, node))
    return found


def _describe_word(word: Any) -> Any:
    return word if type(word) is str else {"glob": word.pattern}


def _describe_command(command: Any) -> Json:
    redirects = [[f"{op[1] if op[1:] else ''}{op[0]}", _describe_word(target)] for op, target in command.redirects]
    return {"words": [_describe_word(word) for word in command.args], "redirects": redirects}


def _is_trace(pipeline: Any) -> bool:
    """lit puts commands of its own before each RUN line, to name it in the trace."""
    name, *rest = pipeline.commands[0].args
    return name == "@echo" or (name == ":" and str(rest).startswith(("['RUN: at line", "['preamble")))


def _describe_shell(tree: Any, state: Any, *more: Any, **named: Any) -> Optional[Json]:
    """ShellInput in bridge-protocol.ts, or None if this shell has been given anything that ours does not take."""
    others = [value for name, value in {**vars(state), **named}.items() if name not in ("cwd", "env", "timeout")]
    if any(value not in _FRESH_VALUES for value in [*others, *more[2:]]) or more[:1] not in ((), ([],)):
        return None
    described, pipefails, starts_line = [], set(), True
    for operator, pipeline in _pipelines(tree):
        if _is_trace(pipeline):
            starts_line = True
            continue
        if pipeline.negate:
            return None
        commands = [_describe_command(command) for command in pipeline.commands]
        described.append({"after": "" if starts_line else operator, "commands": commands})
        pipefails.add(bool(pipeline.pipe_err))
        starts_line = False
    if len(pipefails) != 1 or not all(isinstance(value, str) for value in state.env.values()):
        return None
    return {"pipelines": described, "pipefail": pipefails.pop(), "cwd": str(state.cwd), "environment": dict(state.env)}


class _Interceptor:
    """Stands in for lit's shell, and tells it that the script has passed."""

    def __init__(self) -> None:
        self.lines: Optional[List[str]] = None
        self.shells: List[Optional[Json]] = []

    def noting_lines(self, run_script: Any) -> Any:
        def run(*arguments: Any, **named: Any) -> Any:
            lists = [value for value in (*arguments, *named.values()) if isinstance(value, list)]
            if lists and all(isinstance(line, str) for line in lists[0]):
                self.lines = list(lists[0])
            return run_script(*arguments, **named)

        return run

    def shell(self, *arguments: Any, **named: Any) -> Tuple[int, None]:
        self.shells.append(None)
        with contextlib.suppress(Exception):
            self.shells[-1] = _describe_shell(*arguments, **named)
        return 0, None

    def refuse_process(self, *_: Any, **__: Any) -> None:
        self.shells.append(None)
        raise _WouldStartProcess()


def dry_run(test: Any, lit_config: Any, options: Json) -> Json:
    """DryRun in bridge-protocol.ts. It runs no command of the test."""
    runner = lit.TestRunner
    if not hasattr(runner, "executeShCmd"):
        return {}
    mark(test, options)
    interceptor = _Interceptor()
    with contextlib.ExitStack() as stack:
        stack.enter_context(_replaced(runner, "executeScriptInternal", interceptor.noting_lines))
        stack.enter_context(_replaced(runner, "executeScript", interceptor.noting_lines))
        stack.enter_context(_replaced(runner, "executeShCmd", lambda _: interceptor.shell))
        stack.enter_context(_replaced(subprocess.Popen, "__init__", lambda _: interceptor.refuse_process))
        execute(test, lit_config)
    # A test that is retried, or that is meant to fail, gains nothing from a run in our shell.
    is_plain = test.result.code is lit.Test.PASS and not getattr(test, "allowed_retries", 0)
    return {
        "lines": interceptor.lines,
        "result": None if interceptor.shells else describe_verdict(test),
        "shell": interceptor.shells[0] if is_plain and len(interceptor.shells) == 1 else None,
        "isExpectedToFail": _is_expected_to_fail(test),
    }


def _is_expected_to_fail(test: Any) -> bool:
    try:
        return bool(test.isExpectedToFail())
    except (AttributeError, ValueError):
        return False
