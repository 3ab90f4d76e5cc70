"""dbt-duckdb's environment for a database that the worker holds."""

from typing import Any

from dbt.adapters.contracts.connection import AdapterResponse
from dbt.adapters.duckdb.environments import Environment
from dbt_common.exceptions import DbtRuntimeError

from quantariff.builds.worker_link import WorkerError, WorkerLink

# What a profile may ask of a connection, beyond its path, config_options and settings.
FURTHER_KEYS = (
    *("attach", "extensions", "extension_repositories", "secrets"),
    *("filesystems", "plugins", "module_paths", "retries"),
)


class RemoteCursor:
    """Serves as its own connection."""

    description: list[tuple[str]] | None = None

    def __init__(self, link: WorkerLink) -> None:
        self._link, self._rows = link, list[tuple[Any, ...]]()
        self.number: int = link.ask("cursor")

    def cursor(self) -> "RemoteCursor":
        return self

    def execute(self, sql: str, bindings: Any = None) -> None:
        names, self._rows = self._link.ask("execute", self.number, sql, bindings)
        self.description = None if names is None else [(name,) for name in names]

    def fetchall(self) -> list[tuple[Any, ...]]:
        return self._rows

    def rollback(self) -> None:
        self.execute("rollback")

    def close(self) -> None:
        self._link.ask("close", self.number)


class WorkerEnvironment(Environment):
    def __init__(self, credentials: Any, link: WorkerLink) -> None:
        super().__init__(credentials)
        self._link = link
        # To read the profile itself, the worker has to import dbt, which takes a second.
        profile = credentials if any(getattr(credentials, key) for key in FURTHER_KEYS) else None
        settings = credentials.settings or {}
        link.ask("open", credentials.path, credentials.config_options or {}, settings, profile)

    def handle(self) -> RemoteCursor:
        return RemoteCursor(self._link)

    def submit_python_job(
        self, handle: RemoteCursor, parsed_model: dict[str, Any], compiled_code: str
    ) -> AdapterResponse:
        try:
            self._link.ask("run_model", handle.number, parsed_model["alias"], compiled_code)
        except WorkerError as fault:
            raise DbtRuntimeError(f"Python model failed:\n{fault}") from None
        return AdapterResponse(_message="OK")

    def checkpoint(self) -> None:
        self._link.ask("checkpoint")

    def load_source(self, plugin_name: str, source_config: Any) -> str:
        raise DbtRuntimeError(f"Only plain dbt can read or write through the plugin {plugin_name}.")

    def store_relation(self, plugin_name: str, target_config: Any) -> None:
        self.load_source(plugin_name, target_config)

    @classmethod
    def is_cancelable(cls) -> bool:
        """After a failure the other models are left to finish, or its message could be lost."""
        return False

    @classmethod
    def cancel(cls, connection: Any) -> None:
        """dbt does not ask, since nothing can be cancelled."""
