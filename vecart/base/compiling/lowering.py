"""What kernels do with arrays, written in LLVM's language more briefly than numba writes it.

No references are counted. The caller owns the arrays that it passes, and a function frees those
that it has made with `zeros` when it returns.
"""

import dis
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.lowering import Lower
from numba.np.arrayobj import populate_array

WORD, ADDRESS = ir.IntType(64), ir.IntType(8).as_pointer()


class Lowering(Lower):  # type: ignore[misc]
    def lower_getitem(self, kind: Any, expression: Any, array: Any, index: Any, call: Any) -> Any:
        if (place := self._locate(array, index)) is None:
            return super().lower_getitem(kind, expression, array, index, call)
        item = self.typeof(array.name).dtype
        value = self.context.unpack_value(self.builder, item, place)
        return self.context.cast(self.builder, value, item, kind)

    def lower_setitem(self, array: Any, index: Any, value: Any, call: Any) -> Any:
        if (place := self._locate(array, index)) is None:
            return super().lower_setitem(array, index, value, call)
        item = self.typeof(array.name).dtype
        return self.context.pack_value(self.builder, item, self._cast_var(value, item), place)

    def post_lower(self) -> None:
        super().post_lower()
        steps = dis.get_instructions(self.func_ir.func_id.func)
        # Inlined, it would be optimized again in each caller, and its loops outweigh a call anyway.
        if sum(step.opname == "FOR_ITER" for step in steps) > 1:
            self.function.attributes.add("noinline")
        for block in self.function.blocks:
            if isinstance(block.terminator, ir.Ret):
                self.builder.position_before(block.terminator)
                for slot in getattr(self.function, "scratch", ()):
                    _free(self.builder, slot)

    def _locate(self, array: Any, index: Any) -> Any:
        """The address of one item of a contiguous array, or None for any other kind of index."""
        kind, indices, builder = self.typeof(array.name), self.typeof(index.name), self.builder
        is_tuple = isinstance(indices, types.BaseTuple)
        axes = list(indices) if is_tuple else [indices]
        if not isinstance(kind, types.Array) or kind.layout != "C" or config.BOUNDSCHECK:
            return None
        if len(axes) != kind.ndim or not all(isinstance(x, types.Integer) for x in axes):
            return None
        field = self.context.data_model_manager[kind].get_field_position
        whole, given, offset = self.loadvar(array.name), self.loadvar(index.name), WORD(0)
        for axis, integer in enumerate(axes):
            place = builder.extract_value(given, axis) if is_tuple else given
            place = self.context.cast(builder, place, integer, types.int64)
            length = builder.extract_value(whole, [field("shape"), axis])
            if integer.signed:
                is_from_end = builder.icmp_signed("<", place, WORD(0))
                place = builder.select(is_from_end, builder.add(place, length), place)
            offset = builder.add(builder.mul(offset, length), place) if axis else place
        return builder.gep(builder.extract_value(whole, field("data")), [offset], inbounds=True)


def write_zeros(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """In a loop, each array takes the place of the one that the same call made before."""
    array, is_line = signature.return_type, signature.args[0] == types.int64
    shape = values[:1] if is_line else cgutils.unpack_tuple(builder, values[0])
    size = builder.mul(shape[0], _measure_strides(context, builder, array, shape)[0])
    with builder.goto_entry_block():
        slot = builder.alloca(ADDRESS)
        builder.store(ADDRESS(None), slot)
    vars(builder.function).setdefault("scratch", []).append(slot)
    _free(builder, slot)
    calloc = ir.FunctionType(ADDRESS, [WORD, WORD])
    # One more byte, since calloc may refuse to give none.
    items = builder.call(
        cgutils.get_or_insert_function(builder.module, calloc, "calloc"),
        [builder.add(size, WORD(1)), WORD(1)],
    )
    builder.store(items, slot)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, items)):
        context.call_conv.return_exc(builder)
    return write_array(context, builder, array, items, shape)


def write_array(context: Any, builder: Any, kind: Any, items: Any, shape: Any) -> Any:
    array = context.make_array(kind)(context, builder)
    strides = _measure_strides(context, builder, kind, shape)
    data = builder.bitcast(items, array.data.type)
    populate_array(array, data, list(shape), strides, strides[-1], None)
    return array._getvalue()


def _free(builder: Any, slot: Any) -> None:
    free = ir.FunctionType(ir.VoidType(), [ADDRESS])
    builder.call(cgutils.get_or_insert_function(builder.module, free, "free"), [builder.load(slot)])


def _measure_strides(context: Any, builder: Any, kind: Any, shape: Any) -> list[Any]:
    strides = [WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    return strides
