"""The array object, and the translation of values between Python and JavaScript."""
import base64
import enum
import math
import operator
import struct
import sys

from .connection import Handle, exchange

LAYOUTS = {
    "bool": "?", "int8": "b", "int16": "h", "int32": "i", "int64": "q",
    "uint8": "B", "uint16": "H", "uint32": "I", "uint64": "Q",
    "float32": "f", "float64": "d", "complex64": "ff", "complex128": "dd",
}

# Lazuli's dtypes are strings, but the suite tells a dtype from the name of a kind by its type.
DType = enum.Enum("DType", list(LAYOUTS))


def encode(value):
    if isinstance(value, Array):
        return value.reference
    if isinstance(value, DType):
        return value.name
    if isinstance(value, (list, tuple)):
        return [encode(item) for item in value]
    if isinstance(value, dict):
        return {key: encode(item) for key, item in value.items()}
    if isinstance(value, slice):
        return {"$slice": encode([value.start, value.stop, value.step])}
    if isinstance(value, complex):
        return {"re": encode(value.real), "im": encode(value.imag)}
    if isinstance(value, float) and not math.isfinite(value):
        return {"$float": struct.pack("<d", value).hex()}
    if isinstance(value, int) and abs(value) > 2**53:
        return {"$bigint": str(value)}
    return "..." if value is Ellipsis else value


def decode(value):
    if "$array" in value:
        fields = value["$array"]
        reference = {"$array": fields["id"]}
        data = base64.b64decode(fields["bytes"])
        return Array(Handle(fields["id"]), reference, fields["dtype"], fields["shape"], data)
    if "$bigint" in value:
        return int(value["$bigint"])
    if "$float" in value:
        return float(value["$float"])
    return {key: as_dtype(item) for key, item in value.items()}


def as_dtype(value):
    return DType[value] if isinstance(value, str) and value in LAYOUTS else value


def send(request, *args):
    return exchange(request, encode(args), decode)


def as_tuple(key):
    return key if isinstance(key, tuple) else (key,)


class Array:
    """A computed Lazuli array, with a copy of its bytes."""

    # The suite reads results one element at a time. run.py turns this off to test indexing itself.
    reads_cached_elements = True

    def __init__(self, handle, reference, dtype, shape, data):
        self.handle = handle
        self.reference = reference
        self.dtype = dtype
        self.shape = tuple(shape)
        self.data = data

    ndim = property(lambda self: len(self.shape))
    size = property(lambda self: math.prod(self.shape))
    device = property(lambda self: send("attribute", self, "device"))
    T = property(lambda self: send("attribute", self, "T"))
    mT = property(lambda self: send("attribute", self, "mT"))

    def __array_namespace__(self, /, *, api_version=None):
        send("method", self, "__array_namespace__", [{"api_version": api_version}])
        return sys.modules[__package__]

    def to_device(self, device, /, *, stream=None):
        return send("method", self, "to_device", [device])

    def __getitem__(self, key, /):
        index = as_tuple(key)
        is_element = len(index) == self.ndim and all(
            type(at) is int and 0 <= at < size for at, size in zip(index, self.shape)
        )
        if not (is_element and self.reads_cached_elements):
            return send("method", self, "get", index)
        position = 0
        for at, size in zip(index, self.shape):
            position = position * size + at
        width = struct.calcsize(LAYOUTS[self.dtype.name])
        data = self.data[position * width:(position + 1) * width]
        reference = {"$element": [self.handle.number, index]} if index else self.reference
        return Array(self.handle, reference, self.dtype, (), data)

    def __setitem__(self, key, value, /):
        self._rebind(send("set", self, as_tuple(key), value))

    def _rebind(self, other):
        vars(self).update(vars(other))
        return self

    def _elements(self):
        parts = struct.iter_unpack("<" + LAYOUTS[self.dtype.name], self.data)
        return [complex(*part) if len(part) == 2 else part[0] for part in parts]

    def _item(self):
        if self.shape:
            raise TypeError(f"only a 0-d array is a Python scalar, but the shape is {self.shape}")
        return self._elements()[0]

    def __bool__(self, /):
        return bool(self._item())

    def __int__(self, /):
        return int(self._item())

    def __index__(self, /):
        return operator.index(self._item())

    def __float__(self, /):
        return float(self._item())

    def __complex__(self, /):
        return complex(self._item())

    def __repr__(self):
        return f"Array({self._elements()}, dtype={self.dtype.name}, shape={self.shape})"


UNARY = {"abs": "abs", "invert": "bitwise_invert", "neg": "negative", "pos": "positive"}
COMPARISONS = {
    "eq": "equal", "ne": "not_equal", "lt": "less", "le": "less_equal",
    "gt": "greater", "ge": "greater_equal",
}
ARITHMETIC = {
    "add": "add", "sub": "subtract", "mul": "multiply", "truediv": "divide",
    "floordiv": "floor_divide", "mod": "remainder", "pow": "pow", "matmul": "matmul",
    "and": "bitwise_and", "or": "bitwise_or", "xor": "bitwise_xor",
    "lshift": "bitwise_left_shift", "rshift": "bitwise_right_shift",
}


def _add_operator(name, function):
    def forward(self, other, /):
        return send("call", function, [self, other])

    if name in UNARY:
        setattr(Array, f"__{name}__", lambda self, /: send("call", function, [self]))
        return
    setattr(Array, f"__{name}__", forward)
    if name in ARITHMETIC:
        setattr(Array, f"__r{name}__", lambda self, other, /: send("call", function, [other, self]))
        setattr(Array, f"__i{name}__", lambda self, other, /: self._rebind(forward(self, other)))


for _name, _function in {**UNARY, **COMPARISONS, **ARITHMETIC}.items():
    _add_operator(_name, _function)
