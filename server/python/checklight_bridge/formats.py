"""Finds and runs the tests of formats that only the suite's Python understands."""

import importlib.util
import inspect
import json
import multiprocessing
import os
import re
import signal
import sys
import threading
import traceback
from types import SimpleNamespace
from typing import Any, Callable, List, Optional, Tuple

import lit.formats
import lit.Test

from .channel import Json, flush_standard_streams
from .export import HAS_TIMEOUT_PER_CONFIG
from .settings import can_time_out
from .suites import Scope

_WORKER = importlib.util.find_spec("lit.worker") and importlib.import_module("lit.worker")


def make_test(scope: Scope, path: List[str]) -> Any:
    return lit.Test.Test(scope.suite.lit_suite, tuple(path), scope.config)


def find_tests(scope: Scope, lit_config: Any, path: List[str], is_folder: bool) -> List[Any]:
    scope.suite.make_current()
    test_format = scope.config.test_format
    arguments = (scope.suite.lit_suite, tuple(path), lit_config, scope.config)
    if is_folder:
        return list(test_format.getTestsInDirectory(*arguments))
    if getattr(scope.config, "standalone_tests", False) or not hasattr(test_format, "getTestsForPath"):
        return [make_test(scope, path)]
    return list(test_format.getTestsForPath(*arguments))


def test_at(scope: Scope, lit_config: Any, path: List[str]) -> Any:
    """A new object for a ShTest, which need not be one that the format would find."""
    found = [test for test in find_tests(scope, lit_config, path, False) if list(test.path_in_suite) == path]
    return found[0] if found else make_test(scope, path)


def forget_found_tests(scope: Scope) -> None:
    """GoogleTest passes over the programs that it has listed before."""
    getattr(scope.config.test_format, "seen_executables", set()).clear()


def describe_test(test: Any) -> Json:
    """FoundTest in bridge-protocol.ts, but for its handle."""
    return {
        "file": str(test.getFilePath()),
        "pathInSuite": [str(part) for part in test.path_in_suite],
        "group": parallelism_group(test),
        "isShard": bool(getattr(test, "gtest_json_file", None)),
    }


def parallelism_group(test: Any) -> Optional[str]:
    group = getattr(test.config, "parallelism_group", None)
    name = group(test) if callable(group) else group
    return None if name is None else str(name)


def _text(output: Any) -> str:
    return output.decode("utf-8", "replace") if isinstance(output, bytes) else str(output or "")


def _describe_result(result: Any) -> Json:
    """PythonResult in bridge-protocol.ts."""
    codes = [code.name for code in lit.Test.ResultCode.all_codes()]
    return {
        "code": {
            "name": result.code.name,
            "label": result.code.label,
            "isFailure": bool(result.code.isFailure),
            "rank": codes.index(result.code.name),
        },
        "output": _text(result.output),
        "seconds": result.elapsed,
        "attempts": getattr(result, "attempts", 1),
        "allowedAttempts": getattr(result, "max_allowed_attempts", None),
        "updates": [_text(update) for update in getattr(result, "test_updater_outputs", [])],
        "metrics": {name: _describe_metric(metric) for name, metric in getattr(result, "metrics", {}).items()},
        "microResults": {name: _describe_result(micro) for name, micro in getattr(result, "microResults", {}).items()},
    }


def _describe_metric(metric: Any) -> Json:
    # As text, because JavaScript would lose the difference between 1 and 1.0, and the digits of a large integer.
    return {"text": metric.format(), "json": json.dumps(metric.todata(), indent=2, sort_keys=True)}


def mark(test: Any, options: Json) -> None:
    """Applies --xfail and its kin."""
    if options.get("forceXfail"):
        test.xfails = [*test.xfails, "*"]
    test.xfail_not = options.get("ignoreXfail", False)
    test.exclude_xfail = options.get("excludeXfail", False)
    if options.get("ignoreUnsupported"):
        test.getUnsupportedFeatures = list


def _cases_of_shard(test: Any) -> Optional[List[Json]]:
    """For a subclass of GoogleTest, whose tests are shards."""
    report = getattr(test, "gtest_json_file", None)
    if not report or not os.path.exists(report):
        return None
    split_into_cases: Any = lit.formats.GoogleTest.post_process_shard_results
    # Newer releases also take the command line, for --filter-out, which the other end applies.
    takes_options = len(inspect.signature(split_into_cases).parameters) > 2
    options = [SimpleNamespace(filter_out=re.compile("(?!)"))] if takes_options else []
    tests, _ = split_into_cases([test], [], *options)
    cases = [case for case in tests if case is not test]
    return [{"pathInSuite": case.path_in_suite, "result": _describe_result(case.result)} for case in cases]


def execute(test: Any, lit_config: Any) -> None:
    """Gives a test its result."""
    try:
        # What a worker of lit does around the format is part of the verdict too.
        in_worker = getattr(_WORKER, "_execute", None)
        if in_worker and in_worker.__code__.co_argcount == 2:
            result = in_worker(test, lit_config)
        else:
            result = test.config.test_format.execute(test, lit_config)
        test.setResult(result if isinstance(result, lit.Test.Result) else lit.Test.Result(*result))
    except BaseException:
        test.result = _result_of_exception()


def _result_of_exception() -> Any:
    return lit.Test.Result(lit.Test.UNRESOLVED, f"Exception during script execution:\n{traceback.format_exc()}\n")


def describe_verdict(test: Any) -> Json:
    find_missing = getattr(test, "getMissingRequiredFeatures", list)
    missing = find_missing() if test.result.code is lit.Test.UNSUPPORTED else []
    return {**_describe_result(test.result), "missingFeatures": missing, "cases": _cases_of_shard(test)}


def _run(test: Any, lit_config: Any, options: Json) -> Json:
    try:
        mark(test, options)
        seconds = options["timeoutSeconds"] if can_time_out() else 0
        (test.config if HAS_TIMEOUT_PER_CONFIG else lit_config).maxIndividualTestTime = seconds
        if options.get("keepFileCheckCalls"):
            # A failure is explained from the trace, which newer releases would cut.
            lit_config.params["output_limit"] = sys.maxsize
        os.environ.update(options["environment"])
        test.config.environment.update(options["environment"])
        execute(test, lit_config)
        return describe_verdict(test)
    except BaseException:
        return _describe_result(_result_of_exception())


def _child_main(test: Any, lit_config: Any, options: Json, connection: Any) -> None:
    if hasattr(os, "setsid"):
        os.setsid()
    # As in lit's own workers. Tools inherit it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    connection.send(os.getpid())
    result = _run(test, lit_config, options)
    flush_standard_streams()
    connection.send(result)


def start_test(
    job: Tuple[Any, Any, Json], on_start: Callable[[int], None], on_end: Callable[[Optional[Json]], None]
) -> None:
    """Runs a test in a process of its own, so that it can be killed. `on_end` gets None if it was."""
    # macOS's own libraries can crash in a fork.
    can_fork = hasattr(os, "fork") and sys.platform != "darwin"
    context: Any = multiprocessing.get_context("fork" if can_fork else "spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_child_main, args=(*job, sender))
    child.start()
    sender.close()

    def wait() -> None:
        result = None
        try:
            on_start(receiver.recv())
            result = receiver.recv()
        except (EOFError, OSError):
            pass
        receiver.close()
        on_end(result)

    threading.Thread(target=wait, daemon=True).start()
