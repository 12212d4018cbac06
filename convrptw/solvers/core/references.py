"""Passing a named tuple of arrays as one pointer.

Numba passes such a tuple as some nine machine words per array. A search's state would take two
hundred words per call, which slows both the calls and their compilation.
"""

from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    overload,
    register_model,
)

Bundle = TypeVar("Bundle")


def by_reference(bundle: Bundle) -> Bundle:
    """The same fields behind a pointer, which is valid until the calling kernel returns."""
    return bundle


class _Reference(types.Type):
    def __init__(self, bundle: Any) -> None:
        self.bundle = bundle
        super().__init__(f"reference({bundle})")

    def field(self, name: str) -> tuple[int, Any]:
        index = self.bundle.fields.index(name)
        kind = self.bundle[index]
        return index, _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.bundle).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:  # type: ignore[override]
        return kind.field(name)[1] if name in kind.bundle.fields else None


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    index, field = kind.field(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, index)
    return address if isinstance(field, _Reference) else builder.load(address)


@intrinsic
def _address_of(context: Any, bundle: Any) -> Any:
    def store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once_value(builder, values[0])

    return _Reference(bundle)(bundle), store


# Inlined by Numba itself, so that the tuple is stored in the caller's frame.
@overload(by_reference, inline="always")
def _compiled_by_reference(bundle):  # type: ignore[no-untyped-def]
    return lambda bundle: _address_of(bundle)
