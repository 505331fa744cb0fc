"""Large samples, both cores, and mixing."""

import multiprocessing
import resource
import sys
import time
from unittest import mock

import numpy as np
from measure import five_normals, line, timed
from sklearn.metrics import adjusted_rand_score

import bnpdensity as bnp
from bnpdensity.sampling import chain

QUIET = {"printtime": False}


def _million() -> tuple[float, float]:
    x, _ = five_normals(10**6)
    seconds = timed(lambda seed: bnp.MixNRMI2(x, seed=seed, **QUIET).summary(), 1).seconds
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def million() -> None:
    """In a process of its own, for the sake of its peak memory."""
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        seconds, megabytes = pool.apply(_million)
    line("`MixNRMI2`, n = 1e6, defaults and summary, all cores", seconds, "s", "≤ 75")
    line("… its peak memory", megabytes, "MB", "≤ 1000")


def growth() -> None:
    """Time iterations after the start, on one core; at the largest n, on two threads as well."""
    for n in (10**3, 10**4, 10**5, 10**6):
        more = min(40 * 10**6 // n, 2000)
        fit = bnp.MixNRMI2(five_normals(n)[0], Nit=1, Pbi=0, max_partitions=1, seed=1, **QUIET)

        def extend(cores: int, fit: bnp.Fit = fit, more: int = more) -> None:
            fit[0].extend(more, ncores=cores, **QUIET)

        one = timed(lambda _: extend(1), 3)
        clusters = fit[0].extend(8, **QUIET).R.mean()
        work = f"`MixNRMI2` iteration, n = {n:,}, {clusters:.0f} clusters"
        line(work, one.units / (more * n), "units per row")
    line(
        "… on two threads",
        one.seconds / timed(lambda _: extend(2), 3).seconds,
        "times as fast",
        "≥ 1.5",
    )


def two_chains() -> None:
    """Alternating, so that a drift in the machine's speed falls on both."""
    x = bnp.datasets.acidity()

    def seconds(cores: int) -> tuple[float, float]:
        wall, processor = time.perf_counter(), time.process_time()
        bnp.MixNRMI2(x, Nit=40_000, thin=10, nchains=2, ncores=cores, seed=1, **QUIET)
        return time.perf_counter() - wall, time.process_time() - processor

    pairs = np.array([(seconds(1), seconds(2)) for _ in range(9)])
    speedup, extra_work = np.median(pairs[:, 0] / pairs[:, 1], axis=0) ** [1, -1]
    peer = f"with {extra_work:.2f} times the processor time"
    line("Two chains on two cores", speedup, "times as fast", "≥ 1.8", peer)


def five_clusters() -> None:
    """Four chains with default settings on 100,000 rows."""

    def pitman_yor(x: np.ndarray, **options: object) -> bnp.Fit:
        return bnp.fit_mixture(x, bnp.priors.PitmanYor(), **options)

    for function, dimension in ((bnp.MixNRMI2, 1), (pitman_yor, 10)):
        x, truth = five_normals(100_000, dimension)
        fit = function(x, nchains=4, seed=1, **QUIET)
        rand = min(adjusted_rand_score(truth, each.Allocs[-1]) for each in fit)
        logs = np.array([each.logpdf(x[:300]) for each in fit])
        work = f"{type(fit.prior).__name__}, five normals, d = {dimension}, worst of four chains"
        line(work, rand, "adjusted Rand index", "≥ 0.99")
        line("… their log densities differ by", np.ptp(logs, axis=0).mean(), "on average", "≤ 0.01")
        if dimension == 1:
            timing = timed(lambda _, fit=fit: fit.clustering(), 1)
            found = f"adjusted Rand index {adjusted_rand_score(truth, timing.results[0]):.3f}"
            line(f"… `clustering()`, {found}", timing.seconds, "s")


def large_discount() -> None:
    """Crossings between the two modes of the posterior, which set how well K mixes."""
    new_sampler = chain.new_sampler

    def without_moves(*arguments: object) -> object:
        sampler = new_sampler(*arguments)
        sampler.split_merge_rate = 0
        return sampler

    def crossings() -> float:
        options = {"Gama": 0.8, "Nit": 100_000, "Pbi": 0, "thin": 10, "nchains": 2, **QUIET}
        fit = bnp.MixNRMI2(bnp.datasets.galaxy(), seed=1, **options)
        is_narrow = np.convolve(fit.base_sd < 2.3, np.ones(5)) > 2.5
        return np.count_nonzero(np.diff(is_narrow)) / 2

    with mock.patch.object(chain, "new_sampler", without_moves):
        peer = f"without split-merge moves: {crossings():.0f}"
    line("`MixNRMI2(galaxy, Gama=0.8)`", crossings(), "mode changes per 1e5 iterations", peer=peer)


BENCHMARKS = (two_chains, growth, million, five_clusters, large_discount)
