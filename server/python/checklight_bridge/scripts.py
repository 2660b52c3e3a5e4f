"""Has a lit that we have not verified take a ShTest up to its shell, to learn what it would run there."""

import contextlib
import subprocess
from typing import Any, Callable, Iterator, List, Optional, Tuple, Union

import lit.Test
import lit.TestRunner

from .channel import Json
from .formats import describe_verdict, execute, mark

# The state of a shell that has run nothing, apart from its folder and variables.
_FRESH_VALUES = (None, False, -1, [], {}, "")


class _WouldStartProcess(BaseException):
    pass


class _Obstacle(Exception):
    """Says why a script cannot go to our shell."""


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


def _fields_of(state: Any) -> Json:
    """A class may keep its fields in slots, in a dictionary, or in both."""
    slots = [name for owner in type(state).__mro__ for name in vars(owner).get("__slots__", ())]
    return {**{name: getattr(state, name, None) for name in slots}, **getattr(state, "__dict__", {})}


def _describe_shell(tree: Any, state: Any, *more: Any, **named: Any) -> Json:
    """ShellInput in bridge-protocol.ts. Raises an Obstacle if this shell is given anything that ours does not take."""
    for name, value in {**_fields_of(state), **named}.items():
        if name not in ("cwd", "env", "timeout") and value not in _FRESH_VALUES:
            raise _Obstacle(f"that shell starts with '{name}' set")
    if any(value not in _FRESH_VALUES for value in more[2:]) or more[:1] not in ((), ([],)):
        raise _Obstacle("that shell takes arguments that are new to us")
    described, pipefails, starts_line = [], set(), True
    for operator, pipeline in _pipelines(tree):
        if _is_trace(pipeline):
            starts_line = True
            continue
        if pipeline.negate:
            raise _Obstacle("it has a negated pipeline")
        commands = [_describe_command(command) for command in pipeline.commands]
        described.append({"after": "" if starts_line else operator, "commands": commands})
        pipefails.add(bool(pipeline.pipe_err))
        starts_line = False
    if len(pipefails) != 1:
        raise _Obstacle("its pipelines differ in pipefail" if pipefails else "it has no command")
    if not all(isinstance(value, str) for value in state.env.values()):
        raise _Obstacle("one of its variables is not text")
    return {"pipelines": described, "pipefail": pipefails.pop(), "cwd": str(state.cwd), "environment": dict(state.env)}


class _Interceptor:
    """Stands in for lit's shell, and tells it that the script has passed."""

    def __init__(self) -> None:
        self.lines: Optional[List[str]] = None
        # What each run of a shell was given, or else why ours could not do the same.
        self.shells: List[Union[Json, str]] = []

    def noting_lines(self, run_script: Any) -> Any:
        def run(*arguments: Any, **named: Any) -> Any:
            lists = [value for value in (*arguments, *named.values()) if isinstance(value, list)]
            if lists and all(isinstance(line, str) for line in lists[0]):
                self.lines = list(lists[0])
            return run_script(*arguments, **named)

        return run

    def shell(self, *arguments: Any, **named: Any) -> Tuple[int, None]:
        try:
            self.shells.append(_describe_shell(*arguments, **named))
        except _Obstacle as obstacle:
            self.shells.append(str(obstacle))
        except Exception as error:
            self.shells.append(f"we cannot read what that shell is given ({type(error).__name__}: {error})")
        return 0, None

    def refuse_process(self, *_: Any, **__: Any) -> None:
        self.shells.append("that lit starts a process for it, such as an external shell")
        raise _WouldStartProcess()


def dry_run(test: Any, lit_config: Any, options: Json) -> Json:
    """DryRun in bridge-protocol.ts. It runs no command of the test."""
    runner = lit.TestRunner
    if not hasattr(runner, "executeShCmd"):
        return {"obstacle": "that lit's shell has no executeShCmd for us to watch"}
    mark(test, options)
    interceptor = _Interceptor()
    with contextlib.ExitStack() as stack:
        stack.enter_context(_replaced(runner, "executeScriptInternal", interceptor.noting_lines))
        stack.enter_context(_replaced(runner, "executeScript", interceptor.noting_lines))
        stack.enter_context(_replaced(runner, "executeShCmd", lambda _: interceptor.shell))
        stack.enter_context(_replaced(subprocess.Popen, "__init__", lambda _: interceptor.refuse_process))
        execute(test, lit_config)
    obstacle = _obstacle_of(test, interceptor.shells)
    return {
        "lines": interceptor.lines,
        "result": None if interceptor.shells else describe_verdict(test),
        "shell": None if obstacle else interceptor.shells[0],
        "obstacle": obstacle,
        "isExpectedToFail": _is_expected_to_fail(test),
    }


def _obstacle_of(test: Any, shells: List[Union[Json, str]]) -> Optional[str]:
    for shell in shells:
        if isinstance(shell, str):
            return shell
    if len(shells) != 1:
        return f"that lit runs its shell {len(shells)} times for it"
    # A test that is retried, or that is meant to fail, gains nothing from a run in our shell.
    if getattr(test, "allowed_retries", 0):
        return "it may be retried"
    if _is_expected_to_fail(test):
        return "it is expected to fail"
    code = test.result.code
    return None if code is lit.Test.PASS else f"that lit makes {code.name} of a script that succeeds"


def _is_expected_to_fail(test: Any) -> bool:
    try:
        return bool(test.isExpectedToFail())
    except (AttributeError, ValueError):
        return False
