"""Derives the polynomials and constants of runtime/math, and writes them to coefficients.ts.

Run it with `python3 scripts/derive-coefficients.py`. It needs mpmath.
"""

import subprocess
from pathlib import Path
from typing import Callable, NamedTuple

import mpmath as mp

mp.mp.prec = 256

OUTPUT = Path(__file__).resolve().parent.parent / "runtime" / "math" / "coefficients.ts"
PRECISION = {"float32": 24, "float64": 53}
GRID_POINTS = 600
DIGIT_BITS = 28


class Fit(NamedTuple):
    """Asks for the P that best gives `function(x) = leading(x) + factor(x) * P(x ** power)`."""

    name: str
    formula: str
    function: Callable
    leading: Callable
    factor: Callable
    power: int
    reach: mp.mpf
    # The number of coefficients, by the name of each variant. float32 rounds them to 24 bits.
    terms: dict


def odd_fit(name, function, reach, terms):
    formula = f"{name.lower()}(x) = x + x^3 P(x^2)"
    return Fit(name, formula, function, lambda x: x, lambda x: x**3, 2, reach, terms)


def log_ratio(s):
    return 2 * mp.atanh(s)


# Reductions round their quotient, so an argument may pass the ideal range by a little.
EXP_REACH = mp.log(2) / 2 * mp.mpf("1.001")
LOG_REACH = (mp.sqrt(2) - 1) / (mp.sqrt(2) + 1) * mp.mpf("1.001")
ANGLE_REACH = mp.pi / 4 * mp.mpf("1.001")

FITS = [
    Fit("EXP", "exp(x) = 1 + x P(x)", mp.exp, lambda x: 1, lambda x: x, 1, EXP_REACH,
        {"float32": 5, "widened": 7, "float64": 11}),
    Fit("EXPM1", "expm1(x) = x + x^2 P(x)", mp.expm1, lambda x: x, lambda x: x**2, 1, EXP_REACH,
        {"float32": 5, "float64": 11}),
    Fit("LOG", "2 atanh(x) = 2x + x^3 P(x^2)", log_ratio, lambda x: 2 * x, lambda x: x**3, 2,
        LOG_REACH, {"float32": 3, "widened": 4, "float64": 7}),
    Fit("LONG_LOG", "2 atanh(x) = 2x + 2x^3 / 3 + x^5 P(x^2)", log_ratio,
        lambda x: 2 * x + 2 * x**3 / 3, lambda x: x**5, 2, LOG_REACH, {"float64": 8}),
    odd_fit("SIN", mp.sin, ANGLE_REACH, {"float32": 3, "float64": 6}),
    Fit("COS", "cos(x) = 1 + x^2 P(x^2)", mp.cos, lambda x: 1, lambda x: x**2, 2, ANGLE_REACH,
        {"float32": 4, "float64": 7}),
    odd_fit("TAN", mp.tan, ANGLE_REACH, {"float32": 6, "float64": 14}),
    odd_fit("ASIN", mp.asin, mp.mpf(0.5), {"float32": 5, "float64": 12}),
    odd_fit("ATAN", mp.atan, mp.mpf(1), {"float32": 8, "float64": 20}),
]


def rounded(value, bits):
    with mp.workprec(bits):
        return +value


def peaks(errors, level):
    """Among the errors that reach `level`, the index of the largest in each run of one sign."""
    found = []
    for at, error in enumerate(errors):
        if abs(error) < level:
            continue
        if not found or (error > 0) != (errors[found[-1]] > 0):
            found.append(at)
        elif abs(error) > abs(errors[found[-1]]):
            found[-1] = at
    return found


def remez(points, targets, weights, terms):
    """The polynomial with the least greatest weighted error on a grid, by Remez's exchange."""
    chosen = [(at + 1) * len(points) // (terms + 2) for at in range(terms + 1)]
    for _ in range(50):
        rows = [
            [points[at] ** k for k in range(terms)] + [(-1) ** row / weights[at]]
            for row, at in enumerate(chosen)
        ]
        *coefficients, level = mp.lu_solve(rows, [targets[at] for at in chosen])
        errors = [
            weight * (target - mp.polyval(coefficients[::-1], point))
            for point, target, weight in zip(points, targets, weights)
        ]
        worst = max(map(abs, errors))
        if worst < abs(level) * 1.001:
            return coefficients, worst
        chosen = peaks(errors, abs(level) * 0.999999)
        while len(chosen) > terms + 1:
            chosen.pop(0 if abs(errors[chosen[0]]) < abs(errors[chosen[-1]]) else -1)
    raise ArithmeticError("The exchange did not converge")


def derive(fit, terms, bits):
    """Rounds one coefficient at a time and fits the others again, so that they make up for it."""
    arc = mp.pi / fit.power
    xs = [fit.reach * mp.cos(arc * (at + 0.5) / GRID_POINTS) for at in range(GRID_POINTS)]
    points = [x**fit.power for x in xs]
    targets = [(fit.function(x) - fit.leading(x)) / fit.factor(x) for x in xs]
    weights = [abs(fit.factor(x) / fit.function(x)) for x in xs]
    coefficients = []
    for left in range(terms, 0, -1):
        best, _ = remez(points, targets, weights, left)
        coefficients.append(rounded(best[0], bits))
        targets = [(target - coefficients[-1]) / point for target, point in zip(targets, points)]
        weights = [weight * abs(point) for weight, point in zip(weights, points)]
    return coefficients, max(abs(target * weight) for target, weight in zip(targets, weights))


def split(value, *widths):
    """Positive numbers with these many significant bits, whose sum is nearly `value`."""
    parts = []
    for width in widths[:-1]:
        fraction, exponent = mp.frexp(value - sum(parts))
        parts.append(mp.ldexp(mp.floor(mp.ldexp(fraction, width)), exponent - width))
    return parts + [rounded(value - sum(parts), widths[-1])]


def turn_digits():
    """1 / 2pi from its units digit on, as far as the greatest float64 needs."""
    with mp.workprec(1400):
        turns = 1 / (2 * mp.pi)
        return [int(mp.ldexp(turns, DIGIT_BITS * at)) % 2**DIGIT_BITS for at in range(44)]


def literal(numbers):
    return "[" + ", ".join(repr(n if isinstance(n, int) else float(n)) for n in numbers) + "]"


def declaration(name, comment, fields):
    body = "".join(f"  {key}: {literal(numbers)},\n" for key, numbers in fields.items())
    return f"/** {comment} */\nexport const {name} = {{\n{body}}};\n"


def polynomial(fit):
    derived = {key: derive(fit, n, PRECISION.get(key, 53)) for key, n in fit.terms.items()}
    errors = ", ".join(f"2^{float(mp.log(error, 2)):.1f}" for _, error in derived.values())
    comment = f"{fit.formula} for |x| <= {mp.nstr(fit.reach, 3)}. Relative error: {errors}."
    return declaration(fit.name, comment, {key: found for key, (found, _) in derived.items()})


def constant(name, comment, value, **widths):
    return declaration(name, comment, {key: split(value, *each) for key, each in widths.items()})


HEADER = """\
// Generated by scripts/derive-coefficients.py. Do not edit.
// Polynomials start at their constant term. `widened` is for float32 results computed in float64.
// biome-ignore-all lint/suspicious/noApproximativeNumericConstant: these are parts of constants
"""


def main():
    short_head = {"float32": (15, 24), "float64": (41, 53)}
    sections = [
        HEADER,
        *map(polynomial, FITS),
        constant("LN_2", "ln(2) as a sum. Its head times an exponent is exact.",
                 mp.log(2), **short_head),
        constant("LOG10_2", "log10(2) as a sum. Its head times an exponent is exact.",
                 mp.log10(2), **short_head),
        constant("TWO_THIRDS", "2 / 3 as a sum, with a head of 8 bits.",
                 mp.mpf(2) / 3, float64=(8, 53)),
        constant("HALF_PI", "pi / 2 as a sum of two floats.",
                 mp.pi / 2, float32=(24, 24), float64=(53, 53)),
        constant("QUARTER_TURN", "pi / 2 as a sum. All parts but the last have 29 bits.",
                 mp.pi / 2, widened=(29, 53), float64=(29, 29, 29, 53)),
        f"/** 1 / 2pi in base 2^{DIGIT_BITS}, from its units digit on. */\n"
        f"export const TURNS_PER_RADIAN = {literal(turn_digits())};\n",
    ]
    OUTPUT.write_text("\n".join(sections))
    subprocess.run(["npx", "biome", "format", "--write", OUTPUT], cwd=OUTPUT.parent, check=True)


if __name__ == "__main__":
    main()
