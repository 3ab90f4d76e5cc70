"""Fits dbt to a build, in the child process. Nothing here changes what dbt runs."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from dbt.adapters.duckdb import environments
from dbt.contracts.graph.nodes import ParsedNode
from dbt_common.clients import agate_helper
from dbt_common.clients.jinja import MacroFuzzEnvironment
from dbt_common.events.base_types import BaseEvent, DebugLevel, EventLevel
from dbt_common.events.event_manager import EventManager
from dbt_common.events.event_manager_client import ctx_set_event_manager
from jinja2 import FileSystemBytecodeCache

from quantariff.builds.dbt_contexts import bind_macros_late
from quantariff.builds.dbt_remote import WorkerEnvironment
from quantariff.builds.worker_link import WorkerLink


class _WithoutDebugEvents(EventManager):
    """dbt formats each of some thousands for both logs, and only then asks for its level."""

    def fire_event(
        self,
        e: BaseEvent,
        level: EventLevel | None = None,
        node: Any = None,
        force_warn_or_error_handling: bool = False,
    ) -> None:
        if force_warn_or_error_handling or (level or e.level_tag()) != EventLevel.DEBUG:
            if unfilled := vars(e).pop("unfilled", None):
                BaseEvent.__init__(e, *unfilled[0], **unfilled[1])
            super().fire_event(e, level, node, force_warn_or_error_handling)


def _fill_if_fired(event: BaseEvent, *arguments: Any, **fields: Any) -> None:
    vars(event)["unfilled"] = (arguments, fields)


_type_tester = cache(agate_helper.build_type_tester)


def _kept_type_tester(
    text_columns: Iterable[str], string_null_values: Iterable[str] | None = ("null", "")
) -> Any:
    """Every result that dbt fetches would otherwise compile agate's date patterns again."""
    return _type_tester(frozenset(text_columns), tuple(string_null_values or ()))


def _keep_compiled_templates(folder: Path) -> None:
    """These are the project's and dbt's own files, so they hold nothing of any book."""
    kept, compile_anew = FileSystemBytecodeCache(str(folder)), MacroFuzzEnvironment.compile

    def compiled(environment: Any, source: Any, *arguments: Any, **options: Any) -> Any:
        if arguments or options or not isinstance(source, str):
            return compile_anew(environment, source, *arguments, **options)
        name = hashlib.sha256(f"{type(environment).__name__} {source}".encode()).hexdigest()
        bucket = kept.get_bucket(environment, name, None, source)
        if bucket.code is None:
            bucket.code = compile_anew(environment, source)
            with suppress(OSError):
                kept.set_bucket(bucket)
        return bucket.code

    MacroFuzzEnvironment.compile = compiled  # type: ignore[method-assign,assignment]


def tune_dbt(link: WorkerLink, templates: Path | None) -> None:
    environments.create = lambda credentials: WorkerEnvironment(credentials, link)
    ctx_set_event_manager(_WithoutDebugEvents())
    DebugLevel.__init__ = _fill_if_fired  # type: ignore[method-assign,assignment]
    agate_helper.build_type_tester = _kept_type_tester
    # The compiled SQL would go to a folder that is about to be removed.
    ParsedNode.write_node = lambda *arguments: None
    bind_macros_late()
    if templates:
        _keep_compiled_templates(templates)
