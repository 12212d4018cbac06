"""Moving named tuples of floats into and out of records, field by field and by name.

A record may lack some of the tuple's fields. Those are not stored, and read as their defaults.
Kernels are compiled for each layout, so the compiler sees constants there and removes all the
arithmetic that only served them. A rule whose fields are left out of the layouts costs nothing.
"""

from typing import Any, TypeVar

from numba.core import types

from convrptw.solvers.compiling.arrays import Record
from convrptw.solvers.compiling.decorators import compiled_as

Values = TypeVar("Values", bound=tuple[float, ...])


def unpack(kind: type[Values], record: Record) -> Values:
    """Read a record's fields into a named tuple of this kind. Those it lacks get their defaults."""
    make: Any = kind  # the same class, untyped so that mypy accepts `_fields` and keywords
    stored = zip(record.dtype.names, record.item())
    return make(**{name: value for name, value in stored if name in make._fields})


def pack(record: Record, values: Any) -> bool:
    """Store the fields that the record has. Returns whether that changed it."""
    changed = False
    for name in set(values._fields).intersection(record.dtype.names):
        changed |= bool(record[name] != getattr(values, name))
        record[name] = getattr(values, name)
    return changed


# The functions above run in the interpreter. Those below generate their compiled counterparts.


# `compiled_as` takes the plain function, a function that gives the result's type, and the types of
# the arguments. A generator runs at compile time, so its loop over the fields leaves only straight
# code. `signature.args` has the arguments' types, and `arguments` their LLVM values.
def _tuple_of_floats(kind: Any, record: Any) -> Any:
    """The type that `unpack` returns. `kind` is Numba's type for the named tuple's class."""
    return types.NamedUniTuple(types.float64, len(kind.instance_class._fields), kind.instance_class)


@compiled_as(unpack, _tuple_of_floats, types.NamedTupleClass, types.Record)
def _compile_unpack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.return_type
    layout = signature.args[1]
    fields = [
        context.get_getattr(layout, name)(context, builder, layout, arguments[1], name)
        if name in layout.fields
        else context.get_constant(types.float64, kind.instance_class._field_defaults[name])
        for name in kind.fields
    ]
    return context.make_tuple(builder, kind, fields)


@compiled_as(pack, lambda record, values: types.boolean, types.Record, types.NamedUniTuple)
def _compile_pack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (layout, kind) = signature.args
    (record, values) = arguments
    changed = context.get_constant(types.boolean, False)
    for index, name in enumerate(kind.fields):
        if name in layout.fields:
            old = context.get_getattr(layout, name)(context, builder, layout, record, name)
            new = builder.extract_value(values, index)
            # An unordered comparison counts NaN as different, as Python's `!=` does.
            changed = builder.or_(changed, builder.fcmp_unordered("!=", old, new))
            context.get_setattr(name, types.void(layout, types.float64))(builder, (record, new))
    return changed
