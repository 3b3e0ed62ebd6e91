"""Compiles a kernel to an object file that runs without numba.

numba turns each function into LLVM's language. Left to itself, it would then optimize and assemble
each helper, and again in each caller. Here that is done once, for the whole kernel.

Only this module and lowering.py lean on numba's internals. If those move, it raises, and
fallback.py takes its place.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils, typed_passes, untyped_passes
from numba.core.codegen import AOTCodeLibrary
from numba.core.compiler import CompilerBase, Flags
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import PassManager, register_pass
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from vecart.base.compiling.lowering import ADDRESS, WORD, Lowering, write_array, write_zeros
from vecart.base.compiling.machine_code import OUT_OF_MEMORY, RAISED, SUCCEEDED, pack_code
from vecart.base.compiling.signature import ArrayType, Signature, TupleType, Type
from vecart.base.compiling.sources import with_callees

_STATUS = ir.IntType(32)
_NARROW_INTEGERS = types.integer_domain - {types.uint64}


def compile_kernel(function: FunctionType, signature: Signature, entry: str) -> bytes:
    with global_compiler_lock:
        compiled = _translate(function, _numba_type(signature.parameters).types)
        module = llvm.parse_assembly(str(_write_entry(compiled, signature, entry)))
        module.link_in(compiled.library._final_module, preserve=True)
        for symbol in (*module.functions, *module.global_variables):
            if not symbol.is_declaration and symbol.name != entry:
                symbol.linkage = "internal"
        machine = cpu_target.target_context.codegen()._tm
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization = True
        passes = llvm.create_pass_builder(machine, tuning)
        passes.getModulePassManager().run(module, passes)
        symbols = *module.functions, *module.global_variables
        imports = [each.name for each in symbols if each.is_declaration]
        imports = [name for name in imports if not name.startswith("llvm.")]
        return pack_code(entry, imports, machine.emit_object(module))


class _Unoptimized(AOTCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@register_pass(mutates_CFG=True, analysis_only=False)
class _LoweringPass(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "vecart_lowering"
    lowering_class = Lowering


class _ShortPipeline(CompilerBase):  # type: ignore[misc]
    """numba's passes, less those for closures, array expressions and the like."""

    def define_pipelines(self) -> list[Any]:
        passes = PassManager("kernel")
        for each in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            untyped_passes.GenericRewrites,
            untyped_passes.ReconstructSSA,
            typed_passes.NopythonTypeInference,
            typed_passes.PreLowerStripPhis,
            typed_passes.IRLegalization,
            typed_passes.AnnotateTypes,
            _LoweringPass,
            typed_passes.NoPythonBackend,
        ):
            passes.add_pass(each)
        passes.finalize()
        return [passes]


@cache
def _translate(function: FunctionType, arguments: tuple[Any, ...]) -> Any:
    flags = Flags()
    flags.nrt = False
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.error_model = "numpy"
    context = cpu_target.target_context
    library = _Unoptimized(context.codegen(), function.__qualname__)
    source = with_callees(function, _declare_helper, _BUILTINS)
    pipeline = _ShortPipeline(
        cpu_target.typing_context, context, library, arguments, None, flags, {}
    )
    compiled = pipeline.compile_extra(source)
    result = context.data_model_manager[compiled.signature.return_type]
    if "zeros" in function.__code__.co_names and result.contains_nrt_meminfo():
        raise TypeError(
            f"{function.__name__} frees the arrays that it makes, so it can return none."
        )
    library._ensure_finalized()
    return compiled


def _declare(find_signature: Callable[..., Any], write: Callable[..., Any]) -> object:
    """A stand-in for a function. numba asks `find_signature` about a call, and `write` for it."""

    def stand_in() -> None: ...

    class Template(AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(stand_in)

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            return find_signature(*map(types.unliteral, arguments), **keywords)

    infer_global(stand_in, types.Function(Template))
    lower_builtin(stand_in, types.VarArg(types.Any))(write)
    return stand_in


@cache
def _declare_helper(function: FunctionType) -> object:
    def find_signature(*arguments: Any) -> Any:
        # One translation serves all integers that int64 holds.
        widened = (types.int64 if x in _NARROW_INTEGERS else x for x in arguments)
        return _translate(function, tuple(widened)).signature

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        compiled = _translate(function, signature.args)
        context.add_linking_libs([compiled.library])
        return context.call_internal(builder, compiled.fndesc, signature, values)

    return _declare(find_signature, write)


def _type_zeros(shape: Any, dtype: Any = None) -> Any:
    lengths = types.UniTuple(types.int64, len(shape)) if hasattr(shape, "types") else types.int64
    items = dtype.dtype if dtype else types.float64
    array = types.Array(items, getattr(lengths, "count", 1), "C")
    return array(lengths, dtype) if dtype else array(lengths)


def _type_extreme(*numbers: Any) -> Any:
    common = cpu_target.typing_context.unify_types(*numbers)
    return common(*[common] * len(numbers))


def _write_extreme(beats: str, context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """As in Python, the first of equals wins, and a NaN never beats another number."""
    kind, best = signature.return_type, values[0]
    compare = builder.icmp_signed if getattr(kind, "signed", False) else builder.icmp_unsigned
    if isinstance(kind, types.Float):
        compare = builder.fcmp_ordered
    for value in values[1:]:
        best = builder.select(compare(beats, value, best), value, best)
    return best


# numba would compile its own min, max and int anew for each type: a tenth of a first run.
_BUILTINS = {
    "zeros": _declare(_type_zeros, write_zeros),
    "min": _declare(_type_extreme, partial(_write_extreme, "<")),
    "max": _declare(_type_extreme, partial(_write_extreme, ">")),
    "int": types.int64,
}


def _numba_type(declared: Type) -> Any:
    if isinstance(declared, ArrayType):
        return types.Array(from_dtype(declared.dtype), declared.dimensions, "C")
    if isinstance(declared, TupleType):
        return types.BaseTuple.from_types(list(map(_numba_type, declared.members)), declared.named)
    return from_dtype(declared)


def _write_entry(compiled: Any, signature: Signature, name: str) -> Any:
    """A function that reads the words of a call, makes it, and writes the words of its result."""
    context = cpu_target.target_context
    module = context.create_module(name)
    entry = ir.Function(module, ir.FunctionType(_STATUS, [WORD.as_pointer()] * 2), name)
    builder = ir.IRBuilder(entry.append_basic_block())

    def each_word(row: Any) -> Iterator[Any]:
        for index in range(max(signature.words.size, signature.result_words.size) // 8):
            yield builder.gep(row, [WORD(index)])

    def place_number(word: Any, kind: Any) -> tuple[Any, Any]:
        stored = types.float64 if isinstance(kind, types.Float) else types.int64
        return builder.bitcast(word, context.get_value_type(stored).as_pointer()), stored

    def read(kind: Any, words: Iterator[Any]) -> Any:
        if isinstance(kind, types.Array):
            address, *shape = (builder.load(next(words)) for _ in range(1 + kind.ndim))
            return write_array(context, builder, kind, builder.inttoptr(address, ADDRESS), shape)
        if isinstance(kind, types.BaseTuple):
            return context.make_tuple(builder, kind, [read(member, words) for member in kind])
        if kind == types.boolean:
            return cgutils.is_not_null(builder, builder.load(next(words)))
        place, stored = place_number(next(words), kind)
        return context.cast(builder, builder.load(place), stored, kind)

    def write(value: Any, kind: Any, declared: Any, words: Iterator[Any]) -> None:
        if isinstance(declared, types.BaseTuple):
            for index, member in enumerate(declared):
                write(builder.extract_value(value, index), kind[index], member, words)
        else:
            place, stored = place_number(next(words), declared)
            builder.store(context.cast(builder, value, kind, stored), place)

    given, kinds = each_word(entry.args[0]), compiled.signature.args
    status, result = context.call_conv.call_function(
        builder,
        context.declare_function(module, compiled.fndesc),
        compiled.signature.return_type,
        kinds,
        [read(kind, given) for kind in kinds],
    )
    with builder.if_then(status.is_error):
        builder.ret(builder.select(status.is_python_exc, _STATUS(OUT_OF_MEMORY), _STATUS(RAISED)))
    declared = _numba_type(signature.result)
    write(result, compiled.signature.return_type, declared, each_word(entry.args[1]))
    builder.ret(_STATUS(SUCCEEDED))
    return module
