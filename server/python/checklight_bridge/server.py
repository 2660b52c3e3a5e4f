"""Answers requests, one at a time. Each method of Requests is one entry of Requests in bridge-protocol.ts."""

import gc
import os
from typing import Any, List, Optional, Set, Tuple

from . import installation
from .channel import Channel, Json, flush_standard_streams
from .failure import describe_failure


class Requests:
    """Modules that import lit are imported late: `start` finds it, and most suites never need the others."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._tests: List[Any] = []
        self._listed: Set[Tuple[Any, ...]] = set()
        self._suites: Any = None
        self.lit_config: Any = None

    def start(self, options: Json, environment: Json, chosen: Optional[str], fallback: Optional[str]) -> Json:
        parameters = installation.activate(chosen, fallback)
        import lit

        from . import source
        from .export import describe_naming
        from .settings import create_lit_config
        from .suites import Suites

        installation.import_submodules_on_use(lit)
        is_stand_in = str(lit.__file__).startswith(installation.STAND_IN)
        if is_stand_in:
            lit.default_environment.update(environment)
        self.lit_config = create_lit_config(options, parameters)
        # With this, newer releases spell paths otherwise on Windows.
        normalizes_slashes = os.name == "nt" and bool(self.lit_config.params.get("use_normalized_slashes"))
        unverified = None if is_stand_in else source.describe_if_unverified(normalizes_slashes)
        # The editor runs single cases, which no lit does.
        leaves_google_test = options.get("likeLit") and unverified and "GoogleTest" in unverified["changedParts"]
        self._suites = Suites(self.lit_config, options.get("passEnv", []), not leaves_google_test)
        # What has been imported stays to the end, so the collector need never look at it, not even on exit.
        gc.freeze()
        gc.enable()
        config_map = parameters.get("config_map") or {}
        return {
            "version": source.VERSION,
            "unverified": unverified,
            "readsUnsupportedVariables": source.reads_unsupported_variables(),
            "naming": None if is_stand_in or unverified else describe_naming(),
            "isStandIn": is_stand_in,
            "siteConfigs": {str(source): str(site) for source, site in config_map.items()},
        }

    def load_suite(self, file: str, folder: str) -> Json:
        return self._suites.load_suite(file, folder)

    def try_site_config(self, file: str, prefix: str) -> Json:
        return self._suites.try_site_config(file, prefix)

    def load_local(self, file: str, parent: int) -> Json:
        return self._suites.load_local(file, parent)

    def find_tests(self, scope: int, path: List[str], folder: bool) -> List[Json]:
        from . import formats

        if (scope, *path) in self._listed:
            formats.forget_found_tests(self._suites.scopes[scope])
        self._listed.add((scope, *path))
        found = []
        for test in formats.find_tests(self._suites.scopes[scope], self.lit_config, path, folder):
            found.append({"handle": len(self._tests), **formats.describe_test(test)})
            self._tests.append(test)
        return found

    def parallelism_group(self, scope: int, path: List[str]) -> Optional[str]:
        from . import formats

        return formats.parallelism_group(formats.make_test(self._suites.scopes[scope], path))

    def name_tests(self, scope: int, path: List[str], folder: bool) -> List[List[str]]:
        from . import formats

        found = formats.find_tests(self._suites.scopes[scope], self.lit_config, path, folder)
        return [[str(part) for part in test.path_in_suite] for test in found]

    def dry_run(self, test: Json, options: Json) -> Json:
        from . import scripts

        return scripts.dry_run(self._test_at(test), self.lit_config, options)

    def start_test(self, test: Json, run: int, options: Json) -> Json:
        from . import formats
        from .settings import can_time_out

        formats.start_test(
            (self._test_at(test), self.lit_config, options),
            on_start=lambda pid: self._channel.send({"run": run, "pid": pid}),
            on_end=lambda result: self._channel.send({"run": run, "result": result}),
        )
        return {"canTimeOut": can_time_out()}

    def _test_at(self, address: Json) -> Any:
        from . import formats

        if "handle" in address:
            return self._tests[address["handle"]]
        return formats.test_at(self._suites.scopes[address["scope"]], self.lit_config, address["path"])

    def update_test(self, scope: int, path: List[str], failed: Json, commands: List[str]) -> Optional[str]:
        from . import formats, updaters

        test = formats.make_test(self._suites.scopes[scope], path)
        return updaters.update_test(test, self.lit_config, failed, commands)


def _answer(requests: Requests, request: Json) -> Json:
    try:
        return {"value": getattr(requests, request["method"])(**request["arguments"])}
    except BaseException as error:
        return {"failure": describe_failure(error)}


def serve() -> None:
    channel = Channel()
    requests = Requests(channel)
    for request in channel:
        answer = _answer(requests, request)
        flush_standard_streams()
        errors, warnings = (getattr(requests.lit_config, name, 0) for name in ("numErrors", "numWarnings"))
        channel.send({**answer, "counts": {"errors": errors, "warnings": warnings}})
