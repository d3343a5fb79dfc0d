import random

import numpy as np
import pytest

from algorithms.errors import InputError
from algorithms.preparation.arithmetic import parse

BANDS = {"B1": np.array([0.5, 2.0]), "R850": np.array([1.5, 0.25]), "R531.5": np.array([3.0, np.nan])}


def random_tree(chance, depth=4):
    """Its text and its value. Brackets are left out wherever precedence allows."""
    if not depth or chance.random() < 0.2:
        name = chance.choice(["B1", "R850", "2.5"])
        return name, BANDS.get(name, 2.5), 3
    sign = chance.choice("+-*/")
    strength, function = {"+": (1, np.add), "-": (1, np.subtract), "*": (2, np.multiply), "/": (2, np.divide)}[sign]
    (left, first, of_left), (right, second, of_right) = (random_tree(chance, depth - 1) for _ in range(2))
    left, right = f"({left})" if of_left < strength else left, f"({right})" if of_right <= strength else right
    with np.errstate(all="ignore"):
        value = function(first, second)
    return f"{left}{chance.choice(['', ' '])}{sign} {right}", np.where(np.isfinite(value), value, np.nan), strength


def test_random_expressions_come_to_the_values_of_their_trees():
    chance = random.Random(0)
    for _ in range(200):
        text, value, _ = random_tree(chance)
        np.testing.assert_allclose(parse(f"0 * B1 + ({text})")(BANDS), np.broadcast_to(value, 2))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-b1^2", [-0.25, -4]),
        ("2^-B1 * 2", [2**0.5, 0.5]),
        ("B1^2^3", [0.5**8, 256]),
        ("max(B1, R850, 1) − sqrt(4) × 1e0", [-0.5, 0]),
        ("B1 > 1 or not R850 ≥ 1 and B1 != 2", [0, 1]),
        ("B1 * 02 + 00.5 - 2^01 + 1e-05 * 0", [-0.5, 2.5]),
        ("+".join(["B1"] * 660), [330, 1320]),
        ("R531.5 > 1", [1, np.nan]),
        ("1 / (B1 - 2)", [-2 / 3, np.nan]),
    ],
)
def test_signs_functions_and_conditions(text, expected):
    np.testing.assert_allclose(parse(text)(BANDS), expected)


@pytest.mark.parametrize(
    "marked",
    [
        "__import__(▶'os')", "▶open(B1)",
        "▶0x10 * B1", "▶B1 // 2", "▶B1 if B2 else 1", "min(▶*B1)",
        "B1 ▶R850", "B1 ▶02", "▶(B1 + 2", "B1 + ▶", "B1▶)", "0▶,5 * B1", "B1 ▶% 2", "0 < B1 ▶< 1",
        "B1 + ▶NIR", "sqrt(B1▶, 2)", "B1▶[0]", "▶B1.real",
    ],
)  # fmt: skip
def test_anything_else_is_refused_with_the_place_marked(marked):
    with pytest.raises(InputError) as refusal:
        parse(marked.replace("▶", ""))
    assert str(refusal.value).replace(" ", "").endswith(marked.replace(" ", ""))


def test_mutated_expressions_are_worked_out_or_refused():
    chance, refused = random.Random(1), 0
    for text in [
        "(" * 900 + "B1",
        "-" * 900 + "B1",
        "B1+" * 600 + "9^9^9",
        "B1" + " " * 5000,
        *["min(B1,2)/(B1+1)"] * 500,
    ]:
        at = chance.randrange(len(text))
        try:
            expression = parse(text[:at] + chance.choice("()+-^,.e1 <=é\0") + text[at + chance.randrange(2) :])
            assert not np.isinf(expression({each.text: BANDS["B1"] for each in expression.bands})).any()
        except InputError:
            refused += 1
    assert 100 < refused < 480
