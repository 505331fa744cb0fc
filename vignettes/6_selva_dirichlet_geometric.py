# %% [markdown]
# # Selva: the Dirichlet geometric process
#
# Chapters 3 and 4 of Selva Ochoa (2020), *Dirichlet Geometric Process*. The thesis reports its
# results as pictures and in words, so its findings stand beside our figures in words too. Its
# simulated samples are not published; ours come from the same distributions.

# %%
import matplotlib.pyplot as plt
import numpy as np
from common import RUN, length, posterior_mean, print_table
from sklearn.metrics import adjusted_rand_score

import bnpdensity as bnp
from bnpdensity import kernels, priors

PROCESSES = {"Dirichlet": 0, "Blend 0.5": 0.5, "Geometric": 1}
random = np.random.default_rng(1)


def compare(x, kernel, kind, truth=None):
    """Fit the three processes; print their numbers of clusters, and plot each."""
    _, axes = plt.subplots(1, 3, figsize=(11, 3.3), sharey=True, layout="constrained")
    rows = []
    for ax, (name, blend) in zip(axes, PROCESSES.items(), strict=True):
        fit = bnp.MixDGP(
            x, blend, kernel=kernel, Nit=length(25_000), Pbi=0.2, thin=10, nchains=2, **RUN
        )
        best, most_probable = fit.clustering(), fit.clustering("MAP")
        row = {"Process": name, "Mean of K": posterior_mean(fit.R)}
        row |= {"MAP clusters": most_probable.max() + 1, "VI clusters": best.max() + 1}
        if truth is not None:
            row["Adjusted Rand index, VI"] = f"{adjusted_rand_score(truth, best):.2f}"
        rows.append(row)
        fit.plot(kind, ax=ax, clustering=most_probable).set_title(name)
        if ax.get_legend():
            ax.get_legend().remove()
    print_table(rows)
    plt.show()


# %% [markdown]
# ## The prior of K across blends
#
# For 100 observations, with θ = α = β = 1. The geometric end has a long tail, from small p.

# %%
_, ax = plt.subplots(figsize=(6.4, 3.4), layout="constrained")
for blend in (0, 0.5, 0.9, 0.99, 1)[: length(5, 2)]:
    law = priors.DGP(blend).number_of_clusters(100)
    mean = law @ np.arange(1, 101)
    ax.plot(np.arange(1, 26), law[:25], "o-", markersize=3, label=f"blend {blend}: mean {mean:.1f}")
ax.set(xlabel="Number of clusters", ylabel="Prior probability")
ax.legend()
plt.show()

# %% [markdown]
# ## Six normals
#
# The thesis finds the same densities under all three processes, much the same K under the first
# two, and more clusters under the geometric process.

# %%
weights = np.array([0.17, 0.08, 0.125, 0.29, 0.125, 0.21])
truth = random.choice(6, 240, p=weights)
means, variances = np.array([[-18, -5, 0, 6, 14, 23], [2, 1, 1, 1, 1, 1.25]])[:, truth]
vague = kernels.NormalInverseGamma(m0=0, k0=0.01, a0=0.5, b0=0.5)
compare(random.normal(means, variances**0.5), vague, "density", truth)

# %% [markdown]
# ## Galaxy
#
# The thesis centres the base at 0, far from these data. That favours wide components, and the two
# central modes merge.

# %%
compare(bnp.datasets.galaxy(), vague, "density")

# %% [markdown]
# ## Three bivariate clusters
#
# The points are coloured by the MAP clustering. Ours is the sampled partition of highest posterior
# density, with the atoms and sticks integrated out. The thesis maximises over those too. As
# there, the geometric process cuts a true cluster into pieces.

# %%
truth = random.choice(3, 300, p=[0.4, 0.3, 0.3])
centres, correlations = [(0, -4), (3, 3), (-3, 2)], [0.7, -0.6, 0]
points = [
    random.multivariate_normal(centres[k], [[1, correlations[k]], [correlations[k], 1]])
    for k in truth
]
compare(points, kernels.NormalInverseWishart([0, 0], 1, 2, np.eye(2)), "contour", truth)

# %% [markdown]
# ## Old Faithful
#
# The thesis finds that the geometric process, with its rigid weights, needs more components.

# %%
faithful = bnp.datasets.faithful()
compare(faithful, kernels.NormalInverseWishart(faithful.mean(), 1, 2, np.eye(2)), "contour")
