import math

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from fem_engine import InputError
from fem_engine.expressions.derivative import derivative
from fem_engine.expressions.scope import Scope
from fem_engine.expressions.tree import ROUNDING


def parsed(text):
    return Scope({"a": 2, "lambda": "a + 1"}).expression(text, ("key",))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1 + 1/4", 0.75),
        ("lambda * a", 6),
        ("007 + 1e2 + .5", 107.5),
        ("1 < a <= 2 and not a == 3", 1),
        ("where(a > 3 or a != 2, 1/0, 5)", 5),
        ("min(3, a, 4) + max(1, 2) + mod(-1, 3) + floor(-0.5) + sign(-3)", 4),
        ("atan2(1, -1) / pi + log(e) + log10(100)", 3.75),
        ("besselj(0, 2.404825557695773) + erf(0)", 0),
        ("−π × a²", -4 * math.pi),
        ("a⁻¹ + 10⁴ ÷ a", 5000.5),
    ],
)
def test_values(text, value):
    assert parsed(text).evaluate({}) == pytest.approx(value, abs=1e-14)


def test_equality_allows_for_rounding_and_no_more():
    x = np.array([0.1 + 0.2, 0.3 + 5e-8, 0.3001, 1e-17])
    assert parsed("x == 0.3").evaluate({"x": x, ROUNDING: 1e-7}).tolist() == [1, 1, 0, 0]
    assert parsed("x <= 0").evaluate({"x": x, ROUNDING: 1e-7}).tolist() == [0, 0, 0, 1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("().__class__.__name__", "no meaning"),
        ("__import__('os')", "no meaning"),
        ("open(1)", "no function"),
        ("2x", r"write '2\*x'"),
        ("sin(x", "brackets"),
        ("sin(1, 2)", "one argument"),
        ("1,5", "point"),
        ("x = 1", "=="),
        ("lamda", "Did you mean 'lambda'"),
        ("1 +", "not a complete"),
        ("", "empty"),
        ("9^9^9^9", "not a finite"),
        ("(" * 3000 + "1" + ")" * 3000, "brackets|nests|complete"),
        ("-" * 5000 + "1", "nests"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words) as raised:
        parsed(text)
    assert raised.value.location == ("key",)


@given(st.lists(st.sampled_from([*"x1a.()+-*/^,<= e", "sin", "where", "not", "and", "min"]), max_size=10).map("".join))
def test_any_text_gives_a_number_or_a_clear_error(text):
    try:
        assert np.isfinite(parsed(text).evaluate({"x": np.array([0.3])})).all()
    except InputError as error:
        assert error.message.endswith((".", "?"))


CALLS = """
sin({}) cos({}) atan({}) tanh({}) erf({}) besselj(1,{}) sqrt(1+({})**2) log(2+sin({})) 2**cos({}) 1/(3+sin({}))
asin(sin({})/2) acos(sin({})/2) tan(sin({})) sinh(cos({})) cosh(sin({})) exp(sin({})) atan2({},3) (2+sin({}))**x
"""
FORMULAS = st.recursive(
    st.sampled_from(["x", "y", "2", "0.5"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*"), inner)
        | st.builds(
            str.format,
            st.sampled_from(CALLS.split()),
            inner,
        )
    ),
    max_leaves=5,
)


@given(FORMULAS)
def test_derivatives_agree_with_sympy(text):
    theirs = sympy.sympify(text).diff("x", "y").subs({"x": 0.3, "y": 0.7})
    ours = derivative(derivative(parsed(text), "x"), "y").evaluate({"x": 0.3, "y": 0.7})
    assert ours == pytest.approx(float(theirs), abs=1e-10)
