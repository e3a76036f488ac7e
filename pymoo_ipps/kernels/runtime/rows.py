"""Arrays with C's indexing: one multiplication and no negative indices.

numba's general indexing made up most of the kernels' code, and a third of their time.
NUMBA_BOUNDSCHECK=1 checks these arrays too.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model

from pymoo_ipps.kernels.runtime.pointers import make_array


class Rows(types.Array):
    """The numba type of a C-contiguous array in a bundle. It has the layout of any other array."""

    def __init__(self, dtype: types.Type, ndim: int, layout: str = "C") -> None:
        super().__init__(dtype, ndim, layout, name=f"rows({dtype}, {ndim}d)")

    def copy(self, dtype: Any = None, ndim: int | None = None, **others: Any) -> types.Array:
        """The type of a part or a view."""
        if dtype is None and ndim == 1 and others.get("layout") in (None, "C"):
            return Rows(self.dtype, 1)
        return super().copy(dtype, ndim, **others)


register_model(Rows)(models.ArrayModel)


def _locate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The address of an element, or of the start of a row."""
    (kind, index_type), (array, index) = signature.args[:2], arguments[:2]
    model = context.data_model_manager[kind]
    given = [(index, index_type)]
    if isinstance(index_type, types.BaseTuple):
        given = list(zip(cgutils.unpack_tuple(builder, index), index_type))
    indices = [context.cast(builder, value, own, types.intp) for value, own in given]
    if context.enable_boundscheck:
        for axis, place in enumerate(indices):
            length = builder.extract_value(model.get(builder, array, "shape"), axis)
            with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", place, length)):
                context.call_conv.return_user_exc(builder, IndexError, ("index is out of bounds",))
    offset = indices[0]
    if kind.ndim == 2:
        offset = builder.mul(offset, builder.extract_value(model.get(builder, array, "shape"), 1))
        offset = builder.add(offset, indices[1]) if indices[1:] else offset
    return builder.gep(model.get(builder, array, "data"), [offset], inbounds=True)


@lower_builtin(operator.getitem, Rows, types.Integer)
@lower_builtin(operator.getitem, Rows, types.BaseTuple)
def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address, result = _locate(context, builder, signature, arguments), signature.return_type
    if not isinstance(result, types.Array):
        return context.unpack_value(builder, result, address)
    shape = context.data_model_manager[signature.args[0]].get(builder, arguments[0], "shape")
    return make_array(context, builder, result, address, [builder.extract_value(shape, 1)])


@lower_builtin(operator.setitem, Rows, types.Integer, types.Any)
@lower_builtin(operator.setitem, Rows, types.BaseTuple, types.Any)
def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    element = signature.args[0].dtype
    value = context.cast(builder, arguments[2], signature.args[2], element)
    context.pack_value(builder, element, value, _locate(context, builder, signature, arguments))
