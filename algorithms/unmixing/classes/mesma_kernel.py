"""The compiled search of MESMA's models. Pixels are the inner loop, so that it runs on several at once."""

from algorithms.arrays import Floats, Integers
from algorithms.compiling import kernel

DEPENDENT = 1e-12
"""A model whose Gram determinant is under this share of its diagonal's product has a member too many."""


@kernel(
    "void(float64[:, ::1], int64[::1], float64[:, ::1], int64, int64, int64, float64[::1], float64[::1], int64[::1])",
    error_model="numpy",
    fastmath={"contract"},
)
def try_models(
    gram: Floats,
    next_class: Integers,
    products: Floats,
    size: int,
    first: int,
    stop: int,
    bounds: Floats,
    explained: Floats,
    codes: Integers,
) -> None:
    """Tries each model of `size` examples from different classes, whose first example lies from `first` to `stop`.

    Examples are sorted by class, and `next_class` is where the class after each one's begins. `products` is
    (examples, pixels). `bounds` are the least and most for one fraction, and for their sum. Where a model keeps them
    and explains more energy than `explained`, that is raised, and `codes` takes its members as the digits of a number.
    """
    count, pixels = products.shape
    least, most, dimmest, brightest = bounds[0], bounds[1], bounds[2], bounds[3]
    for i in range(first, stop):
        ii, on_i = gram[i, i], products[i]
        if size == 1:
            for at in range(pixels):
                a = on_i[at] / ii
                energy = a * on_i[at]
                if max(least, dimmest) <= a <= min(most, brightest) and energy > explained[at]:
                    explained[at], codes[at] = energy, i
            continue
        for j in range(next_class[i], count):
            ij, jj, on_j = gram[i, j], gram[j, j], products[j]
            if size == 2:
                determinant, code = ii * jj - ij * ij, i * count + j
                if determinant <= DEPENDENT * ii * jj:
                    continue
                aa, ab, bb = jj / determinant, -ij / determinant, ii / determinant
                for at in range(pixels):
                    a, b = aa * on_i[at] + ab * on_j[at], ab * on_i[at] + bb * on_j[at]
                    energy = a * on_i[at] + b * on_j[at]
                    better = (a >= least) & (a <= most) & (b >= least) & (b <= most) & (energy > explained[at])
                    if better & (a + b >= dimmest) & (a + b <= brightest):
                        explained[at], codes[at] = energy, code
                continue
            for k in range(next_class[j], count):
                ik, jk, kk, on_k = gram[i, k], gram[j, k], gram[k, k], products[k]
                aa, ab, ac = jj * kk - jk * jk, ik * jk - ij * kk, ij * jk - ik * jj
                determinant, code = ii * aa + ij * ab + ik * ac, (i * count + j) * count + k
                if determinant <= DEPENDENT * ii * jj * kk:
                    continue
                aa, ab, ac = aa / determinant, ab / determinant, ac / determinant
                bb, bc = (ii * kk - ik * ik) / determinant, (ij * ik - ii * jk) / determinant
                cc = (ii * jj - ij * ij) / determinant
                for at in range(pixels):
                    a = aa * on_i[at] + ab * on_j[at] + ac * on_k[at]
                    b = ab * on_i[at] + bb * on_j[at] + bc * on_k[at]
                    c = ac * on_i[at] + bc * on_j[at] + cc * on_k[at]
                    energy = a * on_i[at] + b * on_j[at] + c * on_k[at]
                    better = (a >= least) & (a <= most) & (b >= least) & (b <= most) & (c >= least) & (c <= most)
                    if better & (a + b + c >= dimmest) & (a + b + c <= brightest) & (energy > explained[at]):
                        explained[at], codes[at] = energy, code
