"""Fits dbt to a build, in the child process. Nothing here changes what dbt runs."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from dbt.adapters.duckdb.impl import DuckDBAdapter
from dbt_common.clients import agate_helper
from dbt_common.events.base_types import BaseEvent, EventLevel
from dbt_common.events.event_manager import EventManager
from dbt_common.events.event_manager_client import ctx_set_event_manager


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
            super().fire_event(e, level, node, force_warn_or_error_handling)


_type_tester = cache(agate_helper.build_type_tester)


def _kept_type_tester(
    text_columns: Iterable[str], string_null_values: Iterable[str] | None = ("null", "")
) -> Any:
    """Every result that dbt fetches would otherwise compile agate's date patterns again."""
    return _type_tester(frozenset(text_columns), tuple(string_null_values or ()))


def tune_dbt() -> None:
    # After a failure dbt interrupts the other models. That crashes on a connection that is just
    # closing, and the failure's own message is lost. So they are left to finish.
    DuckDBAdapter.is_cancelable = classmethod(lambda cls: False)
    ctx_set_event_manager(_WithoutDebugEvents())
    agate_helper.build_type_tester = _kept_type_tester
