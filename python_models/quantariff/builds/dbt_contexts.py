"""Binds a macro to a node when it is first used. dbt binds all 700, twice for every node."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from dbt.clients.jinja import MacroGenerator
from dbt.context.macros import MacroNamespace
from dbt.context.providers import ModelContext, RuntimeProvider
from dbt_common.clients.jinja import MacroFuzzTemplate, NativeSandboxTemplate


class _Bound(Mapping[str, Any]):
    """Another node's macros, for this context."""

    def __init__(self, macros: Mapping[str, Any], owner: ModelContext) -> None:
        self._macros, self._owner = macros, owner

    def __getitem__(self, name: str) -> Any:
        found, owner = self._macros[name], self._owner
        if isinstance(found, Mapping):
            return _Bound(found, owner)
        return MacroGenerator(found.macro, owner._ctx, owner.model, owner.macro_stack)

    def __contains__(self, name: object) -> bool:
        return name in self._macros

    def __iter__(self) -> Iterator[str]:
        return iter(self._macros)

    def __len__(self) -> int:
        return len(self._macros)


class _Names(dict[str, Any]):
    """What Jinja sees: dbt's own names, and behind them the macros."""

    macros: _Bound

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or name in self.macros

    def __iter__(self) -> Iterator[str]:
        """A copy gets them all."""
        return iter([*super().keys(), *(self.macros.keys() - super().keys())])

    def __missing__(self, name: str) -> Any:
        return self.setdefault(name, self.macros[name])

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401


class _RunContext(ModelContext):
    # dbt's own namespace for the first node, and the same by name. The project has one package.
    _first: tuple[MacroNamespace, dict[str, Any]] | None = None
    namespace: Mapping[str, Any]

    def _build_namespace(self) -> MacroNamespace:
        if _RunContext._first is None:
            whole = super()._build_namespace()
            _RunContext._first = whole, dict(whole)
        whole, by_name = _RunContext._first
        self._ctx = _Names()
        self._ctx.macros = _Bound(by_name, self)
        return MacroNamespace(**{key: _Bound(part, self) for key, part in vars(whole).items()})

    def to_dict(self) -> dict[str, Any]:
        namespace, self.namespace = self.namespace, {}
        names = super().to_dict()
        self.namespace = namespace
        # A macro takes the place of a built-in of its name.
        names.update({name: names.macros[name] for name in names.keys() if name in names.macros})  # noqa: SIM118
        return names


def bind_macros_late() -> None:
    def context(node: Any, config: Any, manifest: Any) -> dict[str, Any]:
        return _RunContext(node, config, manifest, RuntimeProvider(), None).to_dict()

    # The first looks names up where they are, and the second would copy them.
    NativeSandboxTemplate.new_context = MacroFuzzTemplate.new_context  # type: ignore[assignment,method-assign]
    for module in ("dbt.compilation", "dbt.task.run", "dbt.task.test"):
        vars(import_module(module))["generate_runtime_model_context"] = context
