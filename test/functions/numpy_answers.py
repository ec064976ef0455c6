"""Writes fixtures/numpy.json: calls, and what NumPy 2 answers. Run it to add cases."""
import itertools
import json
import re
from pathlib import Path

import numpy as np

np.seterr(all="ignore")
DTYPES = """bool int8 int16 int32 int64 uint8 uint16 uint32 uint64 float32 float64 complex64
complex128""".split()
INF, NAN = np.inf, np.nan
arrays = {}
families = {}


def token(value):
    return repr(value).replace("inf", "Infinity").replace("nan", "NaN")


def describe(array):
    """An array as one line: its dtype, its shape, then its elements or their parts."""
    flat = np.ravel(array)
    parts = flat.view(flat.real.dtype) if flat.dtype.kind == "c" else flat
    values = [int(value) if flat.dtype == bool else value for value in parts.tolist()]
    return f"{flat.dtype} {json.dumps(np.shape(array))} " + " ".join(map(token, values))


def encode(value):
    if isinstance(value, np.ndarray):
        return {"array": arrays.setdefault(describe(value), len(arrays))}
    if isinstance(value, complex):
        return {"re": value.real, "im": value.imag}
    return [encode(item) for item in value] if isinstance(value, (list, tuple)) else value


def camel(name):
    return re.sub("_(.)", lambda match: match[1].upper(), name)


def case(family, name, *args, **options):
    """Records one call. Where NumPy refuses the dtypes, so must Lazuli."""
    function = getattr(np, name)
    try:
        answer = function(*args, **options)
        # Lazuli has no float16, and indices are int32.
        if getattr(answer, "dtype", None) == np.float16:
            answer = function(*[np.float32(arg) for arg in args])
        if name in ("argmax", "argmin"):
            answer = np.int32(answer)
        is_list = isinstance(answer, (list, tuple))
        expected = [describe(item) for item in answer] if is_list else describe(np.asarray(answer))
    except TypeError:
        expected = "DTypeError"
    given = [{camel(key): encode(value) for key, value in options.items()}] if options else []
    families.setdefault(family, []).append([camel(name), encode(args) + given, expected])


def edge_values(dtype):
    kind = np.dtype(dtype).kind
    if kind == "b":
        return np.array([False, True])
    if kind in "iu":
        limits = np.iinfo(dtype)
        return np.array([0, 1, 7, limits.max, *([-3, limits.min] if kind == "i" else [])], dtype)
    if kind == "f":
        return np.array([0, -0.0, 0.5, 1, -2.5, 7.5, INF, -INF, NAN], dtype)
    return np.array([0.5 + 0.25j, -2.5 + 3j, 2 - 1.5j, -0.75 - 4j, 1j], dtype)


def sample(*shape, dtype="float64"):
    """Small multiples of 1/2 with ties, whose sums and products are exact in any order."""
    random = np.random.default_rng(len(shape) + sum(shape))
    values = random.integers(-6, 7, shape) / 2
    if np.dtype(dtype).kind == "c":
        values = values + 1j * random.integers(-2, 3, shape)
    if np.dtype(dtype).kind in "iu":
        values = (values * 40).astype("int64")
    return np.asarray(values).astype(dtype)


TRANSCENDENTAL = """exp expm1 log log1p log2 log10 sqrt sin cos tan asin acos atan sinh cosh tanh
asinh acosh atanh""".split()
UNARY = """abs negative positive sign square real imag conj floor ceil trunc isnan isinf isfinite
signbit logical_not bitwise_invert""".split()
BINARY = """add subtract multiply divide remainder equal not_equal logical_and logical_or
logical_xor bitwise_and bitwise_or bitwise_xor bitwise_left_shift bitwise_right_shift""".split()
ORDERED = "less less_equal greater greater_equal".split()


def unary():
    for name, dtype in itertools.product(UNARY, "bool int8 uint64 float32 complex128".split()):
        case("unary", name, edge_values(dtype))
    for name, dtype in itertools.product(TRANSCENDENTAL, ["float64", "complex64"]):
        case("unary", name, edge_values(dtype))
    for dtype in DTYPES:
        case("unary", "sqrt", edge_values(dtype))
    for dtype in ["float32", "complex128"]:
        case("unary", "round", sample(7, dtype=dtype))
        case("unary", "reciprocal", edge_values(dtype)[:4])


def binary():
    def crossed(name, left, right=None):
        case("binary", name, edge_values(left)[:, None], edge_values(right or left))

    for name, dtype in itertools.product(BINARY, "bool int8 uint64 float32 complex128".split()):
        crossed(name, dtype)
    for name in ORDERED + ["equal", "not_equal"]:
        for pair in [("int64", "uint64"), ("uint64", "int8"), ("float32", "int16")]:
            crossed(name, *pair)
    for name in "atan2 hypot logaddexp copysign nextafter".split():
        for dtype in ["float32", "float64"]:
            # The sign of a NaN does not survive the trip through text.
            case("binary", name, edge_values(dtype)[:, None], edge_values(dtype)[:-1])
    for dtype in ["bool", "int8", "uint32", "int64"]:
        for name in ["floor_divide", "maximum", "minimum"]:
            crossed(name, dtype)
        case("binary", "pow", edge_values(dtype)[:, None], np.array([0, 1, 3], dtype))
    case("binary", "floor_divide", sample(6, 1), np.array([0.1, -2, 0]))
    case("binary", "maximum", np.array([1, NAN, -INF])[:, None], np.array([NAN, 2]))
    crossed("pow", "complex128")
    case("binary", "pow", edge_values("complex128")[:, None], np.array([0, 1, 2, -3, 9, 0.5]))
    for low, high in [(-1, 2), (None, 0), (1.5, None), (2, -1), (sample(4), 1), (None, None)]:
        case("binary", "clip", sample(3, 4), low, high)
    case("binary", "clip", edge_values("uint8"), -1, 300)
    case("binary", "clip", edge_values("int8"), 0.5, 2.5)
    case("binary", "where", sample(3, 1), sample(4, dtype="int8"), sample(4, dtype="float32"))
    case("binary", "where", sample(4) > 0, 1j, sample(4, dtype="float32"))
    floats = edge_values("float64")[:, None], edge_values("float32")
    for options in [{}, {"equal_nan": True}, {"rtol": 0.5, "atol": 0}]:
        case("binary", "isclose", *floats, **options)
    case("binary", "isclose", edge_values("complex128"), 0.5 + 0.250001j)
    case("binary", "allclose", sample(3, 4), sample(3, 4) + 1e-9)
    for other in [sample(3, 4), sample(4, 3), sample(12), sample(3, 4) + 1]:
        case("binary", "array_equal", sample(3, 4), other)
    for equal_nan in [False, True]:
        case("binary", "array_equal", *[edge_values("float32")] * 2, equal_nan=equal_nan)


def complex_extremes():
    """Branch cuts, overflow and subnormals. NumPy's log1p and expm1 are too inexact to use."""
    sizes = [0, 1e-310, 1e-9, 1, 2, 710.2, 1.7e308]
    parts = sizes + [-float(size) for size in (0, 1, 2, 710.2)]
    grid = np.array([complex(re, im) for re in parts for im in parts])
    for name in "exp log sqrt sinh cosh tanh asin acos acosh atanh".split():
        case("complex", name, grid)


def reductions():
    for name in "sum prod mean var std min max all any argmin argmax".split():
        is_ordered = name.endswith(("min", "max"))
        for dtype in ["bool", "int8", "uint16", "float32"] + ["complex128"] * (not is_ordered):
            case("reductions", name, sample(2, 3, dtype=dtype), axis=-1)
        case("reductions", name, sample(2, 3, 2), keepdims=True)
        case("reductions", name, sample())
        case("reductions", name, np.array([[1, NAN, 2, NAN], [INF, 1, INF, 0]]), axis=1)
        case("reductions", name, sample(0, 3), axis=1)
        if not name.startswith("arg"):
            case("reductions", name, sample(2, 3, 4), axis=(2, 0))
            case("reductions", name, sample(3), axis=())
    for name in ["sum", "prod"]:
        case("reductions", name, sample(0, 2, dtype="complex64"), axis=0)
        case("reductions", name, sample(2, 3, 2, dtype="complex64"), axis=(0, 2))
        for dtype in ["int8", "bool", "float32"]:
            case("reductions", name, sample(5, dtype="int16"), dtype=dtype)
    case("reductions", "var", sample(3, 5), axis=0, correction=1.5)
    for name in ["cumulative_sum", "cumulative_prod"]:
        for dtype in ["bool", "uint8", "float32", "complex128"]:
            case("reductions", name, sample(2, 4, dtype=dtype), axis=1, include_initial=True)
        case("reductions", name, sample(3, 2), axis=0)
        case("reductions", name, sample(0), include_initial=True)
        case("reductions", name, sample(5, dtype="int8"), dtype="int8")
    for dtype in ["bool", "uint8", "complex64"]:
        case("reductions", "diff", sample(2, 4, dtype=dtype))
    for n in [0, 2, 4, 9]:
        case("reductions", "diff", sample(4, 2), axis=0, n=n)
    case("reductions", "diff", sample(2, 3), prepend=1, append=sample(2, 2))


def manipulation():
    def add(*args, **options):
        case("manipulation", *args, **options)

    x = sample(2, 3, 4)
    for shape in [(-1,), (4, -1, 2), (24, 1)]:
        add("reshape", x, shape)
    add("ravel", x)
    add("permute_dims", x, (2, 0, -2))
    add("moveaxis", x, (0, 1), (-1, 0))
    add("swapaxes", x, 0, -1)
    add("matrix_transpose", x)
    add("expand_dims", x, (3, 0))
    add("squeeze", sample(1, 3, 1), -1)
    add("squeeze", sample(1, 3, 1))
    add("broadcast_to", sample(3, 1), (2, 3, 2))
    add("broadcast_arrays", sample(3, 1), sample(2, dtype="int8"))
    for axis in [None, 1, (0, 2)]:
        add("flip", x, axis=axis)
    add("flip", sample(0, 2))
    for shift, axis in [(5, None), (-1, 1), ((1, -7), (0, 2)), (2, (1, 1)), ((1, 2), 2), (8, 2)]:
        add("roll", x, shift, axis=axis)
    add("roll", sample(0, 2), 3, axis=0)
    for repetitions in [(2,), (2, 1, 2), (0, 1)]:
        add("tile", sample(2, 3, dtype="complex64"), repetitions)
    for axis in [0, -1, None]:
        add("concat", [sample(2, 2, dtype="int8"), sample(2, 2, dtype="uint8")], axis=axis)
    add("concat", [sample(0, 3), sample(2, 3, dtype="complex64")])
    add("stack", [sample(2, 3), sample(2, 3) + 1], axis=-2)
    add("append", sample(2, 2), sample(3))
    add("append", sample(2, 2), sample(2, 3), axis=1)
    add("column_stack", [sample(3), sample(3, 2)])
    for name, k in itertools.product(["tril", "triu"], [-1, 0, 2, 2**40]):
        add(name, x, k=k)
    for indexing in ["xy", "ij"]:
        add("meshgrid", sample(2), sample(3), sample(2, dtype="int8"), indexing=indexing)
    for name in ["zeros_like", "ones_like"]:
        add(name, sample(2, 3, dtype="complex64"))
        add(name, sample(3), dtype="bool")
    add("full_like", sample(2, 3, dtype="int8"), 7.9)


def products():
    shapes = [
        ((3,), (3,)), ((3,), (3, 2)), ((2, 3), (3,)), ((2, 3), (3, 4)), ((2, 2, 3), (3, 4)),
        ((3,), (2, 3, 4)), ((2, 3), (2, 3, 2)), ((2, 1, 2, 3), (3, 3, 2)), ((2, 0), (0, 3)),
    ]
    for a, b in shapes:
        case("products", "matmul", sample(*a), sample(*b))
    for dtype in ["bool", "int8", "uint64", "complex64"]:
        a, b = sample(2, 3, dtype=dtype), sample(3, 4, dtype=dtype)
        case("products", "matmul", a, b)
        case("products", "vecdot", a, b[:, 0])
    case("products", "vecdot", sample(3, 2), sample(3, 4, 1), axis=0)
    for axes in [0, 1, ((2, 0), (0, 1)), (1, 2), ((), ())]:
        case("products", "tensordot", sample(2, 3, 2), sample(2, 2, 3), axes=axes)
    case("products", "tensordot", sample(2, 3, 2), sample(3, 2))


def creation():
    ranges = [(5,), (0,), (2, 9, 3), (9, -2, -4), (3, 1), (0.5, 3), (1, 0, -0.25), (0, 1, 0.1)]
    for limits in ranges + [(2**40, 2**40 + 3), (-2**31, 2**31, 2**31 - 1)]:
        case("creation", "arange", *limits)
    for dtype in ["uint8", "float32", "complex64"]:
        case("creation", "arange", 250, 0, -100, dtype=dtype)
    for num, endpoint in itertools.product([0, 1, 4], [True, False]):
        case("creation", "linspace", -1, 2, num, endpoint=endpoint)
    case("creation", "linspace", -2, 2, 4, dtype="int16")
    case("creation", "linspace", 1j, 3, 3)
    case("creation", "eye", 2)
    case("creation", "eye", 3, 4, k=-1, dtype="bool")
    case("creation", "eye", 2, None, k=1, dtype="complex64")
    case("creation", "zeros", (2, 0))
    case("creation", "ones", 3, dtype="uint64")
    case("creation", "full", (2, 3), sample(3, dtype="int8"))
    case("creation", "full", (2,), 1 + 2j, dtype="complex64")


def promotion():
    """For each dtype, the result with every dtype and then with each kind of weak scalar."""
    others = [np.dtype(name) for name in DTYPES] + [True, 1, 0.5, 1j]
    return {name: " ".join(str(np.result_type(name, other)) for other in others) for name in DTYPES}


def write():
    for family in (unary, binary, complex_extremes, reductions, manipulation, products, creation):
        family()

    def listed(items):
        return "[\n" + ",\n".join(json.dumps(item) for item in items) + "\n]"

    fields = {name: listed(cases) for name, cases in families.items()}
    fields.update(arrays=listed(arrays), promotion=json.dumps(promotion(), indent=0))
    text = ",\n".join(f'"{name}": {value}' for name, value in fields.items())
    (Path(__file__).parent / "fixtures" / "numpy.json").write_text("{\n" + text + "\n}\n")


if __name__ == "__main__":
    write()
