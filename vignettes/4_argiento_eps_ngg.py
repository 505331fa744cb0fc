# %% [markdown]
# # Argiento et al. and Bianchini: the ε-NGG mixture
#
# Sections 5 and 6 of Argiento, Bianchini and Guglielmi (2016), *A blocked Gibbs sampler for
# NGG-mixture models via a priori truncation*, and the clustering of Bianchini's thesis, *A Bayesian
# nonparametric model for density and cluster estimation: the ε-NGG mixture model*.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from common import RUN, data_file, length, posterior_mean, print_table, replicated
from scipy import stats
from sklearn.metrics import adjusted_rand_score, silhouette_score

import bnpdensity as bnp
from bnpdensity.priors import NGG, EpsNGG

galaxy = bnp.datasets.galaxy()
KERNEL = bnp.kernels.NormalInverseGamma(m0=20.8315, k0=0.01, a0=2, b0=1)
SIGMAS = [0.001, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]


def fit_galaxy(sigma, kappa, eps, iterations=15_000, **options):
    options = {"Nit": length(iterations), "nchains": 2, **RUN, **options}
    return bnp.MixEpsNGG(galaxy, sigma, kappa, eps, KERNEL, **options)


def prior_mean(prior):
    return f"{prior.number_of_clusters(82) @ np.arange(1, 83):.2f}"


# %% [markdown]
# ## Table 1: the number of clusters against σ
#
# With κ = 0.45 and ε = 1e-6. Runs are shorter where there are thousands of jumps.

# %%
published = zip(
    [3, 4.06, 5.6, 7.8, 10.9, 15.3, 21.5, 30.2, 42.3],
    [6.13, 7.18, 8.74, 10.49, 12.36, 14.06, 15.90, 17.67, 19.05],
    [1.73, 2.39, 4.25, 6.39, 9.30, 11.49, 14.61, 17.66, 20.16],
    strict=True,
)
fixed, rows = {}, []
for sigma, (prior, mean, variance) in zip(SIGMAS, published, strict=True):
    fit = fixed[sigma] = fit_galaxy(sigma, 0.45, 1e-6, 15_000 if sigma < 0.55 else 3000)
    rows.append(
        {
            "σ": sigma,
            "Prior mean": prior_mean(fit.prior),
            "NGG's": prior_mean(NGG(0.45, 1, sigma)),
            "Paper's prior mean": prior,
            "Mean": posterior_mean(fit.R),
            "Paper's mean": mean,
            "Variance": posterior_mean((fit.R - fit.R.mean()) ** 2, digits=1),
            "Paper's variance": variance,
        }
    )
print_table(rows)

# %% [markdown]
# The paper's prior means are those of the NGG process, before truncation. Its posterior means are
# up to 0.3 above ours, which agree with long runs of a separate sampler. Its copy of the
# data differs slightly (mean 20.8315, against 20.8282 here); we have not traced the rest.
#
# ## Table 2: the prior mean of the number of jumps
#
# These are quadratures, without Monte Carlo error. The scaled beta has mean δ/4 and variance
# δ²/20 on (0, δ), with δ = 0.1; its mean of N_ε is infinite from σ = 0.6875.

# %%
UNIFORM, SCALED_BETA = stats.uniform(0, 0.1), stats.beta(0.6875, 2.0625, scale=0.1)
published = {
    "Fixed": (1e-6, [5.99, 12.26, 28.38, 71.41, 188.63, 506.9, 1345.3, 3405.1, 7730.4]),
    "Uniform": (UNIFORM, [1.24, 1.42, 1.61, 1.85, 2.12, 2.42, 2.75, 3.1, 3.37]),
    "Beta": (SCALED_BETA, [1.72, 2.12, 2.68, 3.51, 4.82, 7.12, 11.85, np.inf, np.inf]),
}
rows = [{"σ": sigma} for sigma in SIGMAS]
for name, (eps, figures) in published.items():
    for row, figure in zip(rows, figures, strict=True):
        row[f"{name} ε"] = f"{EpsNGG(row['σ'], 0.45, eps).expected_jumps():.2f}"
        row[f"Paper, {name.lower()}"] = figure
print_table(rows)

# %% [markdown]
# For a random ε the paper's figures fall short of ours as σ grows. The integrand is singular at
# ε = 0, which a plain quadrature misses; for the uniform prior the integral has the closed form
# κ [Γ(-σ, δ) + γ(1 - σ, δ) / δ] / Γ(1 - σ), which gives our figures.
#
# ## Table 3: integrated autocorrelation times
#
# Of the deviance and of K; lower is better. The last rows have random σ or κ.

# %%
RANDOM = {
    "(i)": (stats.beta(1, 19), 0.45),
    "(ii)": (0.1, stats.gamma(2, scale=1 / 2)),
    "(iii)": (stats.beta(1.1, 30), stats.gamma(1.1, scale=1 / 8)),
}
settings = {f"σ = {sigma}": (sigma, 0.45) for sigma in SIGMAS[:6]} | RANDOM
published = {
    "ε = 1e-6": "25.3, 30.1; 8.5, 25.2; 2.1, 28.0; 2.0, 35.0; 2.5, 30.2; 1.6, 18.0; 8.5, 196.3; "
    "3.0, 12.6; 22.3, 47.9",
    "Uniform ε": "59.6, 103.0; 48.4, 71.6; 13.7, 56.6; 12.0, 63.4; 2.2, 28.8; 7.0, 59.6; "
    "15.3, 51.7; 6.3, 37.0; 19.7, 75.6",
}
rows = [{"Setting": name} for name in settings]
for (name, figures), eps in zip(published.items(), (1e-6, UNIFORM), strict=True):
    for row, (sigma, kappa), figure in zip(
        rows, settings.values(), figures.split("; "), strict=True
    ):
        fit = fit_galaxy(sigma, kappa, eps, 8000, nchains=4)
        traces = [chain.deviance() for chain in fit], [chain.R for chain in fit]
        row[name] = ", ".join(
            replicated([bnp.autocorrelation_time(t) if np.ptp(t) else 0 for t in each], ".1f")
            for each in traces
        )
        row[f"Paper, {name}"] = figure
print_table(rows)

# %% [markdown]
# K mostly mixes faster here, since U is drawn with the jumps integrated out and split-merge moves
# are added. The deviance mixes about as in the paper. Its runs have 100,000 iterations and ours
# four of 8,000; either way, these estimates are noisy where they are large.
#
# ## The effect of ε
#
# With σ = 0.4. The density hardly changes, but a large ε leaves few jumps and so few clusters. The
# paper gives the prior means of N_ε as 188.63, 10.86, 0.90 and 0.056.

# %%
_, (densities, laws) = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
rows = []
for eps in (1e-6, 1e-3, 0.1, 1):
    fit = fixed[0.4] if eps == 1e-6 else fit_galaxy(0.4, 0.45, eps)
    densities.plot(fit.xx, fit.qx["mean"], label=f"ε = {eps:g}")
    laws.plot(np.bincount(fit.R) / len(fit.R), "o-", markersize=3)
    jumps = f"{fit.prior.expected_jumps():.3f}"
    rows.append({"ε": eps, "Prior mean of N_ε": jumps, "Mean of K": posterior_mean(fit.R)})
print_table(rows)
densities.set(xlabel="Velocity (1000 km/s)", ylabel="Density")
densities.legend()
laws.set(xlabel="Number of clusters", ylabel="Posterior probability")
plt.show()

# %% [markdown]
# ## Random ε, σ and κ
#
# The paper shows these only as figures (4 to 6). As there, a random ε slows the growth of K with σ,
# and the data favour its smaller values.

# %%
_, (growth, draws, joint) = plt.subplots(1, 3, figsize=(10.5, 3.2), layout="constrained")
growth.plot(SIGMAS, [fit.R.mean() for fit in fixed.values()], "o-", label="ε = 1e-6")
for name, eps in (("Scaled beta", SCALED_BETA), ("Uniform", UNIFORM)):
    fits = [fit_galaxy(sigma, 0.45, eps, 3000) for sigma in SIGMAS[::2]]
    growth.plot(SIGMAS[::2], [fit.R.mean() for fit in fits], "o-", label=name)
growth.set(xlabel="σ", ylabel="Posterior mean of K")
growth.legend()
draws.hist(fits[2].eps, 30, density=True)
draws.set(xlabel="ε, uniform a priori, at σ = 0.4", ylabel="Posterior density")
fit = fit_galaxy(stats.beta(2, 5), stats.gamma(2, scale=1 / 2), 1e-4, 8000, thin=8)
joint.scatter(fit.sigma, fit.kappa, s=3)
joint.set(xlabel="σ ~ Beta(2, 5)", ylabel="κ ~ Gamma(2, 2)")
plt.show()

# %% [markdown]
# ## Clustering the yeast cell cycle
#
# The expression data of Cho et al. (1998) are not ours to ship. Yeung et al. (2001) publish the
# subset of 384 genes with Cho's five phases. Pass `--data` a folder with a `yeast.csv` that has the
# columns `phase` and `t80` to `t160`. The thesis uses a slightly different set, of 389 genes.

# %%
if path := data_file("yeast"):
    frame = bnp.read_data(path, [f"t{minutes}" for minutes in range(80, 170, 10)])
    phases = bnp.read_data(path, "phase")
else:
    print("Without --data this runs on Spellman's yeast study. These are different data.\n")
    frame, phases = bnp.datasets.yeast(labels=True)
genes = pd.DataFrame(stats.zscore(frame.to_numpy(), axis=1, ddof=1), columns=frame.columns)

kernel = bnp.kernels.NormalInverseGamma(m0=0, k0=1, a0=3, b0=2)
fit = bnp.MixEpsNGG(genes, 0.001, 0.7, 1e-6, kernel, Nit=length(20_000), thin=20, nchains=2, **RUN)
labels = fit.clustering("Binder")
measures = {
    "Clusters": (lambda partition: len(set(partition)), 7),
    "Silhouette": (lambda partition: silhouette_score(genes, partition), 0.199),
    "Adjusted Rand index": (lambda partition: adjusted_rand_score(phases, partition), 0.444),
}
print_table(
    [
        {
            "Measure": name,
            "Binder estimate": f"{measure(labels):.3g}",
            "Posterior mean": posterior_mean([measure(draw) for draw in fit.Allocs], digits=3),
            "Thesis, test a0": figure,
        }
        for name, (measure, figure) in measures.items()
    ]
)
fit.plot("profiles", clustering=labels)
plt.show()

# %% [markdown]
# The thesis gives the clusters of the Binder estimate, and the posterior means of the two indices.
# Its genes differ from these, so the indices are comparable only roughly. Our search covers all
# partitions, not just the sampled ones, and Binder's loss then puts a few doubtful genes in tiny
# clusters of their own, as the panels show.
