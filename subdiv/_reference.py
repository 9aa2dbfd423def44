"""A pointer to a NamedTuple, for compiled code.

numba passes a tuple field by field, and an array as seven numbers. For the search's forty arrays, writing out
those arguments would take a sixth of the compilation. The pointer is gone again once the helpers are inlined.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

from subdiv._jit import native

_Template: Any = AttributeTemplate  # Its annotations allow no `generic_resolve`.


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def mangling_args(self) -> Any:
        return "Reference", (self.target,)


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


def _field(kind: _Reference, name: str) -> Any:
    field = kind.target[kind.target.fields.index(name)]
    return _Reference(field) if hasattr(field, "fields") else field


@infer_getattr
class _Fields(_Template):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return _field(kind, name) if name in kind.target.fields else None


@lower_getattr_generic(_Reference)
def _read(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name))
    return field if isinstance(_field(kind, name), _Reference) else builder.load(field)


@native(lambda fields: fields)
def reference(typing: Any, fields: Any) -> Any:
    """What has the same fields as `fields`, until the calling kernel returns."""
    return _Reference(fields)(fields), lambda context, builder, _, args: cgutils.alloca_once_value(
        builder, args[0]
    )
