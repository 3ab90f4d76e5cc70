"""The Arrow type of a key in the book file, from its annotation."""

import datetime
from contextlib import suppress
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import pyarrow as pa
from pydantic import BaseModel

PLAIN_TYPES = {
    bool: pa.bool_(),
    datetime.date: pa.date32(),
    float: pa.float64(),
    int: pa.int32(),
    str: pa.string(),
}


def column_type(hint: Any) -> pa.DataType:
    """A section's untyped keys, which are a model's options, are left out."""
    origin, parts = get_origin(hint), [part for part in get_args(hint) if part is not NoneType]
    if origin is Annotated or (origin in (Union, UnionType) and len(parts) == 1):
        return column_type(parts[0])
    if origin is Literal:
        return column_type(type(parts[0]))
    if origin is list:
        return pa.list_(column_type(parts[0]))
    if hint in PLAIN_TYPES:
        return PLAIN_TYPES[hint]
    if origin is None and issubclass(hint, BaseModel):
        hints = {key: field.annotation for key, field in hint.model_fields.items()}
        return pa.struct({key: column_type(kind) for key, kind in hints.items() if kind is not Any})
    raise TypeError(f"{hint} has no column type.")


def typed_keys(section: type[BaseModel]) -> dict[str, pa.DataType]:
    """The keys that SQL can read as columns. Only Python reads the others."""
    types = {}
    for key, field in section.model_fields.items():
        with suppress(TypeError):
            types[key] = column_type(field.annotation)
    return types
