/** Whatever is exported counts as released, so adding or removing a name must be deliberate. */
import { expect, test } from "vitest";
import manifest from "../package.json";

const EXPORTS = {
  lazuli: `
    DTypeError Dim FormatError IndexError LazuliError MemoryError NDArray ShapeError TraceError
    ValueError abs acos acosh add all allclose any append arange argmax argmin argsort argwhere
    arrayApiVersion arrayEqual arrayNamespaceInfo asarray asin asinh astype atan atan2 atanh
    bincount bitwiseAnd bitwiseInvert bitwiseLeftShift bitwiseOr bitwiseRightShift bitwiseXor
    bool broadcastArrays broadcastShapes broadcastTo canCast ceil clip columnStack complex128
    complex64 compress concat cond configure conj copysign cos cosh countNonzero cumulativeProd
    cumulativeSum diff divide e empty emptyLike equal evaluate exp expandDims explain expm1
    extract eye finfo flatnonzero flip float32 float64 floor floorDivide full fullLike grad
    greater greaterEqual hypot iinfo imag inf int16 int32 int64 int8 intersect1d isclose isdtype
    isfinite isin isinf isnan jit jvp less lessEqual linspace log log10 log1p log2 logaddexp
    logicalAnd logicalNot logicalOr logicalXor matmul matrixTranspose max maximum mean meshgrid
    min minimum moveaxis multiply nan negative newaxis nextafter nn.gelu nn.logSoftmax
    nn.logsumexp nn.oneHot nn.relu nn.sigmoid nn.softmax nonzero notEqual ones onesLike padTo
    permuteDims pi positive pow prod random.bernoulli random.key random.normal
    random.permutation random.randint random.split random.uniform ravel real reciprocal
    remainder repeat reshape resultType roll round scan searchsorted segmentMax segmentMean
    segmentMin segmentProd segmentSum setdiff1d setxor1d sign signbit sin sinh slice sort sqrt
    square squeeze stack stats std stopGradient subtract sum swapaxes take takeAlongAxis tan
    tanh tensordot tile topK tree.leaves tree.map tril triu trunc uint16 uint32 uint64 uint8
    union1d unique uniqueAll uniqueCounts uniqueInverse uniqueValues unstack valueAndGrad var
    vecdot vjp vmap where whileLoop zeros zerosLike`,
  "lazuli/array-api": `
    __array_api_version__ __array_namespace_info__ abs acos acosh add all any arange argmax
    argmin argsort asarray asin asinh astype atan atan2 atanh bitwise_and bitwise_invert
    bitwise_left_shift bitwise_or bitwise_right_shift bitwise_xor bool broadcast_arrays
    broadcast_shapes broadcast_to can_cast ceil clip complex128 complex64 concat conj copysign
    cos cosh count_nonzero cumulative_prod cumulative_sum diff divide e empty empty_like equal
    exp expand_dims expm1 eye finfo flip float32 float64 floor floor_divide full full_like
    greater greater_equal hypot iinfo imag inf int16 int32 int64 int8 isdtype isfinite isin
    isinf isnan less less_equal linspace log log10 log1p log2 logaddexp logical_and logical_not
    logical_or logical_xor matmul matrix_transpose max maximum mean meshgrid min minimum
    moveaxis multiply nan negative newaxis nextafter nonzero not_equal ones ones_like
    permute_dims pi positive pow prod real reciprocal remainder repeat reshape result_type roll
    round searchsorted sign signbit sin sinh sort sqrt square squeeze stack std subtract sum
    take take_along_axis tan tanh tensordot tile tril triu trunc uint16 uint32 uint64 uint8
    unique_all unique_counts unique_inverse unique_values unstack var vecdot where zeros
    zeros_like`,
  "lazuli/inspect": `
    deserialize edit profile rewrite serialize toDot toFunction toGraphology toHtml toMermaid`,
  "lazuli/io": `
    fromArrow readNpy readNpz readSafetensors toArrow writeNpy writeNpz writeSafetensors`,
  "lazuli/native": "",
  "lazuli/node": `
    load save`,
};

const NAMESPACES = ["nn", "random", "tree"];

const namesIn = (module) =>
  Object.keys(module).flatMap((name) =>
    NAMESPACES.includes(name) ? Object.keys(module[name]).map((inner) => `${name}.${inner}`) : name,
  );

test.each(Object.entries(EXPORTS))("%s exports exactly its list", async (entry, list) => {
  expect(namesIn(await import(entry)).sort()).toEqual(list.split(/\s+/).filter(Boolean).sort());
});

test("the package has exactly these entry points", () => {
  const entries = Object.keys(manifest.exports).map((path) => path.replace(".", "lazuli"));
  expect(entries.sort()).toEqual([...Object.keys(EXPORTS), "lazuli/package.json"].sort());
});
