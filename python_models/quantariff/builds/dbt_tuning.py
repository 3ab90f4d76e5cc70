"""Fits dbt to a build, in the child process. Nothing here changes what dbt runs."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from dbt.adapters.duckdb import environments
from dbt_common.clients.jinja import MacroFuzzEnvironment
from dbt_common.events.base_types import BaseEvent, DebugLevel, EventLevel
from dbt_common.events.event_manager import EventManager
from dbt_common.events.event_manager_client import ctx_set_event_manager
from jinja2 import FileSystemBytecodeCache

from quantariff.builds.dbt_contexts import bind_macros_late
from quantariff.builds.dbt_remote import WorkerEnvironment
from quantariff.builds.worker_link import WorkerLink
from quantariff.common.layout import TEMPLATES_VARIABLE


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


def tune_dbt(patches: list[str], link: WorkerLink | None) -> None:
    if link:
        environments.create = lambda credentials: WorkerEnvironment(credentials, link)
    if "debug_events" in patches:
        ctx_set_event_manager(_WithoutDebugEvents())
        DebugLevel.__init__ = _fill_if_fired  # type: ignore[method-assign,assignment]
    if "templates" in patches and (folder := os.environ.get(TEMPLATES_VARIABLE)):
        _keep_compiled_templates(Path(folder))
    if "late_macros" in patches:
        bind_macros_late()
