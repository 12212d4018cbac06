"""Passing a named tuple of arrays as one pointer.

Numba passes such a tuple as some nine machine words per array. A search's state would take two
hundred words per call, which slows both the calls and their compilation.
"""

from typing import Any, TypeVar

from numba import extending
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate

from convrptw.solvers.compiling.decorators import compiled_as

Bundle = TypeVar("Bundle")


def by_reference(bundle: Bundle) -> Bundle:
    """The same fields behind a pointer, which is valid until the calling kernel returns.

    The interpreter runs this body, which changes nothing. In a kernel, a call compiles to
    `_store_in_callers_frame` instead.
    """
    return bundle


class _Reference(types.Type):
    """Numba's type for a pointer to a named tuple. The code below lets it read the fields."""

    def __init__(self, bundle: Any) -> None:
        self.bundle = bundle
        super().__init__(f"reference({bundle})")

    def field(self, name: str) -> tuple[int, Any]:
        """A field's index and type. A nested named tuple is itself read through a pointer."""
        index = self.bundle.fields.index(name)
        kind = self.bundle[index]
        return index, _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@extending.register_model(_Reference)
class _ReferenceModel(extending.models.PrimitiveModel):
    """Tells Numba that a reference is one LLVM pointer to the tuple's structure."""

    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.bundle).get_value_type().as_pointer())


@extending.infer_getattr
class _Fields(AttributeTemplate):
    """Tells Numba's type inference the type of `reference.name`."""

    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:  # type: ignore[override]
        return kind.field(name)[1] if name in kind.bundle.fields else None


@extending.lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    """Emit the code for `reference.name`: load the field, or give a nested tuple's address."""
    index, field = kind.field(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, index)
    return address if isinstance(field, _Reference) else builder.load(address)


@compiled_as(by_reference, lambda bundle: _Reference(bundle), types.BaseNamedTuple)
def _store_in_callers_frame(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Emit code that copies the tuple onto the calling kernel's stack and gives its address."""
    return cgutils.alloca_once_value(builder, values[0])
