"""Speed on one core. The R peers' figures were recorded earlier, where a unit was 1 ns."""

import warnings

import numpy as np
from measure import ess, line, timed
from pyrichlet.mixture_models import BetaInBetaMixture
from sklearn.mixture import BayesianGaussianMixture

import bnpdensity as bnp
from bnpdensity import datasets, kernels, priors

ONE_CORE = {"ncores": 1, "printtime": False}
ACIDITY, GALAXY, SALINITY = datasets.acidity(), datasets.galaxy(), datasets.salinity()
PITMAN_YOR = priors.PitmanYor(1, 0.4)
GALAXY_KERNEL = kernels.NormalInverseGamma(20.8315, 0.01, 2, 1)


def whole(fit: bnp.Fit) -> np.ndarray:
    """Compute the bands and the CPO, which are otherwise left until first use; return K."""
    fit["qx"], fit["cpo"]
    return fit.R


def r_defaults() -> None:
    """R's default calls."""
    timing = timed(lambda seed: whole(bnp.MixNRMI2(ACIDITY, seed=seed, **ONE_CORE)), 61)
    peer = f"R, 2e10: {2e10 / timing.units:,.0f} times as long"
    line("`MixNRMI2(acidity)`, with bands and CPO", timing.units, "units", "≤ 2e7", peer)
    line("… its effective draws of K", ess(timing.results), "", peer="R: 30 to 98")
    timing = timed(lambda seed: whole(bnp.MixNRMI2cens(SALINITY, seed=seed, **ONE_CORE)), 9)
    peer = f"R, 6e10: {6e10 / timing.units:,.0f} times as long"
    line("`MixNRMI2cens(salinity)`, likewise", timing.units, "units", "≤ 2e8", peer)


def pitman_yor() -> None:
    """Time the cases that BNPmix was timed on."""

    def fit(x: object, kernel: kernels.Kernel | None, Nit: int, seed: int) -> bnp.Fit:
        return bnp.fit_mixture(x, PITMAN_YOR, kernel, Nit=Nit, seed=seed, **ONE_CORE)

    def rate(work: str, value: float, what: str, target: int, peer: int) -> None:
        ratio = f"BNPmix, {peer:,}: {value / peer:.0f} times fewer"
        line(work, value, f"{what} per 1e9 units", f"≥ {target}", ratio)

    timing = timed(lambda seed: whole(fit(GALAXY, GALAXY_KERNEL, 10_000, seed)), 15)
    value = ess(timing.results) * 1e9 / timing.units
    rate("Pitman-Yor, galaxy, density on 150 points", value, "effective K", 11_000, 535)

    random = np.random.default_rng(0)
    x = random.normal(np.array([10, 21, 33])[random.integers(3, size=10_000)], 1.5)
    timing = timed(lambda seed: whole(fit(x, GALAXY_KERNEL, 1500, seed)), 5)
    rate("… n = 10,000, from three normals", 1500e9 / timing.units, "iterations", 2000, 133)

    faithful = datasets.faithful()
    timing = timed(lambda seed: fit(faithful, None, 5000, seed), 7)
    rate("… faithful, full covariance", 5000e9 / timing.units, "iterations", 25_000, 850)


def allocation() -> None:
    """Whole iterations of the blocked Gibbs sampler, which weighs every atom for every row."""
    x = np.random.default_rng(0).normal(size=100_000)
    for family in ("normal", "double exponential", "lognormal", "gamma", "beta"):
        kernel = kernels.LocationScale(family, "beta", mu_pz0=0.05, sigma_pz0=0.02)

        def pairs(seed: int, kernel: kernels.Kernel = kernel) -> float:
            fit = bnp.MixEpsNGG(
                0.5 + x / 20, 0, 2, 1e-12, kernel, Nit=1, Pbi=0, seed=seed, **ONE_CORE
            )
            seconds = timed(lambda _: fit.extend(60, **ONE_CORE), 1)
            atoms = fit.N_eps[1:].mean() + 1
            assert atoms >= 16
            return seconds.units / (60 * len(x) * atoms)

        cost = float(np.median([pairs(seed) for seed in range(9 if family == "normal" else 3)]))
        target, peer = ("≤ 1.5", "a bare loop: 1.2") if family == "normal" else ("", "")
        line(f"Allocation, {family} kernel, n = 100,000", cost, "units per pair", target, peer)


def other_priors() -> None:
    """Against Argiento et al.'s own timing, and against peers that run alongside."""
    options = {"Nit": 110_000, "Pbi": 1 / 11, "thin": 10, **ONE_CORE}
    timing = timed(
        lambda seed: whole(
            bnp.MixEpsNGG(GALAXY, 0.4, 0.45, 1e-6, GALAXY_KERNEL, seed=seed, **options)
        ),
        1,
    )
    peer = f"the paper: 7 minutes, against {timing.seconds:.0f} s"
    line("`MixEpsNGG(galaxy)`, 110,000 iterations", timing.units, "units", "≤ 8e9", peer)

    def pyrichlet(seed: int) -> None:
        BetaInBetaMixture(x=0.5, total_iter=300, burn_in=30, rng=seed).fit_gibbs(GALAXY[:, None])

    theirs = timed(pyrichlet, 3).units / 300
    ours = (
        timed(lambda seed: bnp.MixDGP(GALAXY, Nit=10_000, seed=seed, **ONE_CORE), 5).units / 10_000
    )
    peer = f"pyrichlet, run alongside: {1e9 / theirs:,.0f} per 1e9 units"
    line("`MixDGP(galaxy)` iterations", theirs / ours, "times pyrichlet's", "≥ 100", peer)

    def variational(seed: int) -> None:
        with warnings.catch_warnings(action="ignore"):
            BayesianGaussianMixture(n_components=20, random_state=seed).fit(ACIDITY[:, None])

    peer = "run alongside; an approximation, without bands"
    line(
        "scikit-learn's variational fit of acidity", timed(variational, 5).units, "units", peer=peer
    )


BENCHMARKS = (r_defaults, pitman_yor, allocation, other_priors)
