"""Binds a macro to a node when it is first used. dbt binds all 700, twice for every node."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from dbt.clients.jinja import MacroGenerator
from dbt.context.macros import MacroNamespace
from dbt.context.providers import ModelContext, RuntimeProvider
from dbt_common.clients.jinja import MacroFuzzTemplate, NativeSandboxTemplate

# By package, the namespace that dbt built for its first node, and that namespace's macros by name.
_namespaces: dict[str, tuple[MacroNamespace, dict[str, Any]]] = {}


class _Rebound(Mapping[str, Any]):
    """The first node's macros, each bound to another node as it is looked up."""

    def __init__(self, macros: Mapping[str, Any], context: ModelContext) -> None:
        self._macros, self._context = macros, context

    def __getitem__(self, name: str) -> Any:
        found, context = self._macros[name], self._context
        if isinstance(found, Mapping):
            return _Rebound(found, context)
        return MacroGenerator(found.macro, context._ctx, context.model, context.macro_stack)

    def __contains__(self, name: object) -> bool:
        return name in self._macros

    def __iter__(self) -> Iterator[str]:
        return iter(self._macros)

    def __len__(self) -> int:
        return len(self._macros)


class _Names(dict[str, Any]):
    """What Jinja sees: dbt's built-in names, and behind them the macros."""

    macros: _Rebound

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or name in self.macros

    def __iter__(self) -> Iterator[str]:
        return iter([*super().keys(), *(self.macros.keys() - super().keys())])

    def __missing__(self, name: str) -> Any:
        return self.setdefault(name, self.macros[name])

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401


class _LateContext(ModelContext):
    namespace: Mapping[str, Any]

    def _build_namespace(self) -> MacroNamespace:
        if self.search_package not in _namespaces:
            first = super()._build_namespace()
            _namespaces[self.search_package] = first, dict(first)
        first, by_name = _namespaces[self.search_package]
        self._ctx = _Names()
        self._ctx.macros = _Rebound(by_name, self)
        return MacroNamespace(**{key: _Rebound(part, self) for key, part in vars(first).items()})

    def to_dict(self) -> dict[str, Any]:
        # dbt would copy the whole namespace in, which binds every macro.
        namespace, self.namespace = self.namespace, {}
        names = super().to_dict()
        self.namespace = namespace
        # A macro takes the place of a built-in of its name.
        names.update({name: names.macros[name] for name in names.keys() if name in names.macros})  # noqa: SIM118
        return names


def bind_macros_late() -> None:
    def context(node: Any, config: Any, manifest: Any) -> dict[str, Any]:
        return _LateContext(node, config, manifest, RuntimeProvider(), None).to_dict()

    # The native template would copy every name, where the other looks each up as it is needed.
    NativeSandboxTemplate.new_context = MacroFuzzTemplate.new_context  # type: ignore[assignment,method-assign]
    for module in ("dbt.compilation", "dbt.task.run", "dbt.task.test"):
        vars(import_module(module))["generate_runtime_model_context"] = context
