import numpy as np
import pytest
import quadprog
from scipy.optimize import nnls

from algorithms import unmix
from algorithms.unmixing import quadratic, quadratic_kernel
from algorithms.unmixing.quadratic import QuadraticSolver
from tests.support.scenes import made_up_spectra


def by_quadprog(gram, linear, ridge=0.0):
    count = len(gram)
    constraints, bounds = np.column_stack([np.ones(count), np.eye(count)]), np.r_[1.0, np.zeros(count)]
    return np.array([quadprog.solve_qp(gram + 1 + ridge * np.eye(count), b, constraints, bounds, 1)[0] for b in linear])


def problem(spectra, random, pixels=60, costs=0.0):
    points = random.dirichlet(np.full(len(spectra), 0.4), pixels) @ spectra
    points += random.normal(size=points.shape) * random.choice([0, 0.01, 1], (pixels, 1))
    edges = spectra - spectra.mean(axis=0)
    return edges @ edges.T, (points - spectra.mean(axis=0)) @ edges.T - costs, edges


def objective(gram, linear, fractions):
    return np.einsum("ij,ij->i", fractions, fractions @ gram / 2 - linear)


@pytest.fixture
def no_fallback(monkeypatch):
    monkeypatch.setattr(quadratic, "solve_with_quadprog", lambda *_, **__: pytest.fail("the kernel gave up"))


@pytest.mark.parametrize("seed", range(30))
def test_agrees_with_quadprog(seed, no_fallback):
    random = np.random.default_rng(seed)
    count = random.integers(1, 25)
    spectra = made_up_spectra(count, 188, random) if seed % 2 else random.normal(size=(count, 30))
    gram, linear, _ = problem(spectra, random, costs=random.random(count) * (seed % 3 == 0))
    np.testing.assert_allclose(QuadraticSolver(gram).solve(linear), by_quadprog(gram, linear), rtol=0, atol=1e-8)


def degenerate_spectra(kind, random):
    spectra = random.normal(size=(20, 2) if kind == "more than bands" else (7, 12))
    if kind == "repeated":
        spectra[4:] = spectra[:3]
    elif kind == "on an edge":
        spectra[5:] = [[0.5, 0.5], [0.2, 0.8]] @ spectra[:2]
    elif kind == "all alike":
        spectra[:] = spectra[0]
    return spectra


@pytest.mark.parametrize("kind", ["more than bands", "repeated", "on an edge", "all alike"])
@pytest.mark.parametrize("seed", range(8))
def test_singular_problems_reach_the_same_optimum(kind, seed, no_fallback):
    """The fractions need not be unique here, but the optimum is. quadprog needs a ridge, which moves its answer."""
    random = np.random.default_rng(seed)
    spectra = degenerate_spectra(kind, random)
    gram, linear, _ = problem(spectra, random, costs=random.random(len(spectra)) * 0.1 * (seed % 2))
    fractions = QuadraticSolver(gram).solve(linear)
    theirs = np.maximum(by_quadprog(gram, linear, 1e-8), 0)
    theirs /= theirs.sum(axis=1, keepdims=True)
    assert fractions.min() >= 0
    np.testing.assert_allclose(fractions.sum(axis=1), 1, atol=1e-10)
    assert (objective(gram, linear, fractions) <= objective(gram, linear, theirs) + 1e-8).all()
    gradient = fractions @ gram - linear
    duality_gap = np.einsum("ij,ij->i", fractions, gradient) - gradient.min(axis=1)
    assert duality_gap.max() < 1e-8


def test_repeated_endmembers_share_quadprogs_fraction():
    random = np.random.default_rng(0)
    spectra = random.normal(size=(5, 12))
    gram, linear, _ = problem(spectra, random)
    twice = np.r_[0:5, 0:5]
    fractions = QuadraticSolver(gram[np.ix_(twice, twice)]).solve(linear[:, twice])
    np.testing.assert_allclose(fractions[:, :5] + fractions[:, 5:], by_quadprog(gram, linear), atol=1e-8)


def test_any_guess_gives_the_same_answer():
    random = np.random.default_rng(1)
    gram, linear, _ = problem(made_up_spectra(9, 50, random), random, 5000)
    solver = QuadraticSolver(gram)
    for guess in (np.zeros(linear.shape), random.normal(size=linear.shape)):
        np.testing.assert_allclose(solver.solve(linear, guess), solver.solve(linear), atol=1e-9)


def test_quadprog_takes_over_where_the_kernel_cannot_certify(monkeypatch):
    random = np.random.default_rng(2)
    gram, linear, _ = problem(random.normal(size=(5, 9)), random)
    monkeypatch.setattr(quadratic_kernel, "solve_pixels", lambda *arguments: arguments[-1].fill(False))
    np.testing.assert_allclose(QuadraticSolver(gram).solve(linear), by_quadprog(gram, linear), atol=1e-8)


@pytest.mark.parametrize("count", range(2, 9))
def test_solved_faces_agree_with_quadprog_and_scipy(count, monkeypatch):
    monkeypatch.setattr("algorithms.unmixing.few_endmembers.PIXELS_PER_FACE", 0)
    monkeypatch.setattr(QuadraticSolver, "solve", lambda *_: pytest.fail("the faces gave up"))
    random = np.random.default_rng(count)
    spectra = random.random((count, 30))
    pixels = (random.normal(1 / count, 1, (300, count)) @ spectra + random.normal(0, 0.1, (300, 30))).astype("f4")
    fcls = unmix(pixels, spectra)
    np.testing.assert_allclose(fcls.fractions, by_quadprog(spectra @ spectra.T, pixels @ spectra.T), atol=1e-9)
    np.testing.assert_allclose(fcls.residual, np.sqrt(np.mean((pixels - fcls.fractions @ spectra) ** 2, axis=1)))
    expected = [nnls(spectra.T, pixel)[0] for pixel in pixels]
    np.testing.assert_allclose(unmix(pixels, spectra, mode="nnls").fractions, expected, atol=1e-9)
