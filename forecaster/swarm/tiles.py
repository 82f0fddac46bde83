"""A Numba type for a tile of float32 values that lives in vector registers.

A tile has a row for each of `TILE_SAMPLES` samples and a lane for each of `LANES` particles.
LLVM's auto-vectoriser will not keep that many sums in registers; spelled out as vectors, a matrix
product in Numba runs as fast as BLAS, and the wavelet can be applied before it reaches memory.
The functions here can be called only from compiled code, and check no bounds.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils, codegen
from numba.extending import intrinsic, models, register_model

LANES = 16
# Two tiles of sums must fit in the registers: 32 of 16 lanes with AVX-512, far less without.
_FEATURES = codegen.get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
TILE_SAMPLES = 8 if "+avx512f" in _FEATURES else 2

_ROW = ir.VectorType(ir.FloatType(), LANES)
_INTEGER_ROW = ir.VectorType(ir.IntType(32), LANES)
_TILE = ir.ArrayType(_ROW, TILE_SAMPLES)

# Near-minimax for 2^f on [-1/2, 1/2], highest power first; relative error under 3e-7.
_EXP2_POLYNOMIAL = (1.3276472e-3, 9.6755413e-3, 5.5507133e-2, 0.24022120, 0.69314697, 1.0000001)
# The same for log(1 + u) / u on [0, 1].
_LOG1P_POLYNOMIAL = (
    *(0.0051261021, -0.029074065, 0.077516087, -0.13602248, 0.19076881),
    *(-0.24835399, 0.33318122, -0.49999445, 0.99999997),
)
# Adding this rounds to a whole number, and leaves its float32 exponent in the lowest bits.
_ROUNDER = 1.5 * 2**23 + 127
# Beyond this x * exp(-x) is about 1e-16; stopping here keeps denormal numbers out.
_FAR = 40.0


class _TileType(types.Type):  # type: ignore[misc]
    pass


_tile = _TileType("tile")
register_model(_TileType)(partial(models.PrimitiveModel, be_type=_TILE))


def _constant(value: float) -> Any:
    return ir.Constant(_ROW, [value] * LANES)


def _multiply_add(builder: Any, left: Any, right: Any, addend: Any) -> Any:
    name = f"llvm.fmuladd.v{LANES}f32"
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(_ROW, [_ROW] * 3), name
    )
    return builder.call(function, [left, right, addend])


def _polynomial(builder: Any, coefficients: Sequence[float], x: Any) -> Any:
    value = _constant(coefficients[0])
    for coefficient in coefficients[1:]:
        value = _multiply_add(builder, value, x, _constant(coefficient))
    return value


def _capped(builder: Any, x: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", x, _constant(_FAR)), x, _constant(_FAR))


def _decay(builder: Any, x: Any, scale: float) -> tuple[Any, Any]:
    """Two factors of scale * exp(-x): a whole power of two, and the rest."""
    power = builder.fmul(x, _constant(-math.log2(math.e)))
    rounded = builder.fadd(power, _constant(_ROUNDER))
    fraction = builder.fsub(power, builder.fsub(rounded, _constant(_ROUNDER)))
    rest = _polynomial(builder, [scale * c for c in _EXP2_POLYNOMIAL], fraction)
    to_exponent = ir.Constant(_INTEGER_ROW, [23] * LANES)
    whole_power = builder.shl(builder.bitcast(rounded, _INTEGER_ROW), to_exponent)
    return builder.bitcast(whole_power, _ROW), rest


def _wavelet(builder: Any, squared_distance: Any) -> Any:
    near = _capped(builder, squared_distance)
    whole_power, rest = _decay(builder, near, -0.5)
    return builder.fmul(builder.fmul(near, whole_power), rest)


def _hinge(builder: Any, x: Any, tilt: Any) -> Any:
    step = builder.select(builder.fcmp_ordered(">", x, _constant(0)), _constant(1), _constant(0))
    return builder.fmul(x, builder.fsub(step, tilt))


def _soft_hinge(builder: Any, x: Any, tilt: Any) -> Any:
    size = builder.select(builder.fcmp_ordered(">", x, _constant(0)), x, builder.fneg(x))
    decay = builder.fmul(*_decay(builder, _capped(builder, size), 1))
    ratio = _polynomial(builder, _LOG1P_POLYNOMIAL, decay)
    return _multiply_add(builder, decay, ratio, _hinge(builder, x, tilt))


def _row_by_row(operation: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, tiles: Any) -> Any:
        rows = zip(*(cgutils.unpack_tuple(builder, tile) for tile in tiles), strict=True)
        return cgutils.pack_array(builder, [operation(builder, *operands) for operands in rows])

    return generate


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The address of the flat index `arguments[1]` in the contiguous array `arguments[0]`."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]])


def _row_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(_address(context, builder, signature, arguments), _ROW.as_pointer())


def _broadcast(builder: Any, value: Any) -> Any:
    row = builder.insert_element(_constant(0), value, cgutils.int32_t(0))
    return builder.shuffle_vector(row, row, ir.Constant(_INTEGER_ROW, None))


def _fill(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.pack_array(builder, [_broadcast(builder, arguments[0])] * TILE_SAMPLES)


def _load_per_particle(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row = builder.load(_row_address(context, builder, signature, arguments), align=4, typ=_ROW)
    return cgutils.pack_array(builder, [row] * TILE_SAMPLES)


def _load_per_sample(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    first = _address(context, builder, signature, arguments)
    addresses = [builder.gep(first, [cgutils.int32_t(row)]) for row in range(TILE_SAMPLES)]
    return cgutils.pack_array(builder, [_broadcast(builder, builder.load(at)) for at in addresses])


def _store_row(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    address = _row_address(context, builder, signature, arguments)
    builder.store(builder.extract_value(arguments[2], 0), address, align=4)


def _sum_rows(context: Any, builder: Any, signature: Any, tiles: Any) -> Any:
    total = reduce(builder.fadd, cgutils.unpack_tuple(builder, tiles[0]))
    return cgutils.pack_array(builder, [total] * TILE_SAMPLES)


# filled(value) has the value everywhere.
filled = intrinsic(lambda _, value: (_tile(types.float32), _fill))
# per_particle(array, index) has array.flat[index + lane] in every row.
per_particle = intrinsic(lambda _, array, index: (_tile(array, types.intp), _load_per_particle))
# per_sample(array, index) has array.flat[index + row] in every lane.
per_sample = intrinsic(lambda _, array, index: (_tile(array, types.intp), _load_per_sample))
# store(array, index, tile) writes the first row to array.flat[index + lane].
store = intrinsic(lambda _, array, index, tile: (types.void(array, types.intp, tile), _store_row))
# multiply(a, b) is a * b, and multiply_add(a, b, c) is a * b + c.
multiply = intrinsic(lambda _, a, b: (_tile(a, b), _row_by_row(ir.IRBuilder.fmul)))
multiply_add = intrinsic(lambda _, a, b, c: (_tile(a, b, c), _row_by_row(_multiply_add)))
# wavelet(d) is -d / 2 * exp(-d).
wavelet = intrinsic(lambda _, d: (_tile(d), _row_by_row(_wavelet)))
# hinge(x, tilt) is max(x, 0) - tilt * x, and soft_hinge(x, tilt) is log(1 + exp(x)) - tilt * x.
hinge = intrinsic(lambda _, x, tilt: (_tile(x, tilt), _row_by_row(_hinge)))
soft_hinge = intrinsic(lambda _, x, tilt: (_tile(x, tilt), _row_by_row(_soft_hinge)))
# sum_rows(tile) has the sum of each lane in every row.
sum_rows = intrinsic(lambda _, tile: (_tile(tile), _sum_rows))
