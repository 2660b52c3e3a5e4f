"""The configs that have been evaluated, under the numbers by which the other end knows them."""

import copy
import functools
import os
import sys
from typing import Any, Callable, List, NamedTuple, Optional, Tuple

import lit.TestingConfig

from .channel import Json
from .export import describe_config, list_substitutions
from .settings import describe_settings, log_debug


class Suite:
    def __init__(self, config: Any, folder: str, describe: Callable[[Any], Json]) -> None:
        resolve = os.path.abspath if os.name == "nt" else os.path.realpath
        self.config = config
        self.source_root = resolve(config.test_source_root or folder)
        self.exec_root = resolve(config.test_exec_root or folder)
        self._describe = describe
        self._described = describe(config)
        self._llvm_module: Any = sys.modules.get("lit.llvm")
        self._llvm_config = getattr(self._llvm_module, "llvm_config", None)

    def describe_if_changed(self) -> Optional[Json]:
        """A local config can change the suite's own, because that is the one on which `llvm_config` acts."""
        before, self._described = self._described, self._describe(self.config)
        return None if self._described == before else self._described

    def make_current(self) -> None:
        """`lit.llvm` keeps one global helper, which a suite that was loaded since has replaced."""
        if self._llvm_config is not None:
            self._llvm_module.llvm_config = self._llvm_config

    @functools.cached_property
    def lit_suite(self) -> Any:
        """Made on demand, because it reads the times of all the suite's tests."""
        from lit.Test import TestSuite

        return TestSuite(self.config.name, self.source_root, self.exec_root, self.config)


class Scope(NamedTuple):
    """A suite's config, or a local one below it."""

    suite: Suite
    config: Any


class Suites:
    def __init__(self, lit_config: Any, passed_variables: List[str], runs_google_test: bool) -> None:
        self.lit_config = lit_config
        self._passed = {name: os.environ[name] for name in passed_variables if os.environ.get(name)}
        self._describe = functools.partial(describe_config, runs_google_test=runs_google_test)
        self.scopes: List[Scope] = []

    def load_suite(self, file: str, folder: str) -> Json:
        log_debug(self.lit_config, f"loading suite config {file!r}")
        config = lit.TestingConfig.TestingConfig.fromdefaults(self.lit_config)
        config.environment.update(self._passed)
        config.load_from_path(file, self.lit_config)
        suite = Suite(config, folder, self._describe)
        return {
            **self._register(Scope(suite, config)),
            "name": config.name,
            "sourceRoot": suite.source_root,
            "execRoot": suite.exec_root,
            "listedSubstitutions": list_substitutions(config),
        }

    def try_site_config(self, file: str, prefix: str) -> Json:
        """Evaluates a config until it opens a source config, by whatever means: SiteFacts in bridge-protocol.ts."""
        names = (f"{prefix}.cfg", f"{prefix}.cfg.py")
        opened: List[str] = []

        def stop_at_source_config(event: str, arguments: Tuple[Any, ...]) -> None:
            path = str(arguments[0]) if event == "open" and not opened else file
            if path != file and os.path.basename(path) in names:
                opened.append(os.path.abspath(path))
                raise SystemExit(1)

        config = lit.TestingConfig.TestingConfig.fromdefaults(self.lit_config)
        sys.addaudithook(stop_at_source_config)
        has_failed = False
        try:
            config.load_from_path(file, self.lit_config)
        except BaseException:
            has_failed = not opened
        root = config.test_source_root
        return {
            "sourceConfig": opened[0] if opened else None,
            "sourceRoot": os.path.abspath(root) if root else None,
            "hasFailed": has_failed,
        }

    def load_local(self, file: str, parent: int) -> Json:
        suite, inherited = self.scopes[parent]
        suite.make_current()
        config = copy.deepcopy(inherited)
        log_debug(self.lit_config, f"loading local config {file!r}")
        config.load_from_path(file, self.lit_config)
        return {**self._register(Scope(suite, config)), "changedRoot": suite.describe_if_changed()}

    def _register(self, scope: Scope) -> Json:
        self.scopes.append(scope)
        return {
            "scope": len(self.scopes) - 1,
            "config": self._describe(scope.config),
            "settings": describe_settings(self.lit_config),
        }
