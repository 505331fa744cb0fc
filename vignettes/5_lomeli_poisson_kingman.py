# %% [markdown]
# # Lomelí et al.: σ-stable Poisson-Kingman mixtures
#
# Section 4 of Lomelí, Favaro and Teh (2017), *A marginal sampler for σ-stable Poisson-Kingman
# mixture models*.
#
# The paper leaves these hyperparameters open, so its figures can be matched only in kind:
#
# - for galaxy, μ0, τ0, α0, β0, a0 and b0 of all three kernels; we take the package's defaults;
# - for tables 4 and 5, σ, the kernel of table 4, and every tilt's parameters; we take σ = 0.5,
#   θ = 10 as in its other tables, τ = 1, θ = η = 1 for the gamma tilt, and Dirichlet mass 1;
# - the Lamperti tilt's g; we take the Mittag-Leffler one;
# - for the oils, μ0 and r0; we take the data's mean and the default.

# %%
import matplotlib.pyplot as plt
import numpy as np
from arviz_stats.base import array_stats
from common import RUN, data_file, length, print_table, replicated
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

import bnpdensity as bnp
from bnpdensity import kernels, priors, tilts

galaxy = bnp.datasets.galaxy()
KNOWN = kernels.NormalKnownVariance(4 / np.ptp(galaxy))  # the precision is a quarter of the range


def ess(sigma, tilt, M, kernel, draws):
    """The effective sample size of K, scaled to the number of draws that the paper keeps."""
    fit = bnp.MixPK(
        galaxy, sigma, tilt, M, kernel, sampler="reuse", Nit=length(5000), nchains=4, **RUN
    )
    sizes = [array_stats.ess(chain.R[None] * 1.0, method="mean") / len(chain.R) for chain in fit]
    return replicated(draws * np.array(sizes), ",.0f")


# %% [markdown]
# ## Tables 1 to 3: effective sample size
#
# Against the kernel, the number M of auxiliary atoms, and σ.

# %%
PY, NGG = tilts.PitmanYor, tilts.NGG
CASES = [  # σ, tilt, M, kernel, draws kept, the paper's figure
    (0.5, PY(10), 4, kernels.NormalInverseGamma(), 20_000, 4858),
    (0.5, PY(10), 4, kernels.NormalLogGamma(), 20_000, 5664),
    (0.5, NGG(1), 4, kernels.NormalInverseGamma(), 20_000, 3401),
    (0.5, NGG(1), 4, kernels.NormalLogGamma(), 20_000, 5362),
]
for tilt, figures in [
    (PY(50), [4122, 11216, 12470, 13088, 12793]),
    (NGG(50), [4602, 10297, 11415, 11473, 11461]),
]:
    CASES += [
        (0.5, tilt, M, KNOWN, 30_000, f) for M, f in zip([2, 6, 10, 15, 20], figures, strict=True)
    ]
for tilt, figures in [
    (PY(10), [2383, 2944, 2726]),
    (None, [2630, 3139, 2395]),
    (NGG(1), [3588, 4444, 4937]),
]:
    CASES += [(s, tilt, 4, KNOWN, 20_000, f) for s, f in zip([0.3, 0.5, 0.7], figures, strict=True)]
print_table(
    [
        {
            "Kernel": type(kernel).__name__,
            "Tilt": tilt or "stable",
            "σ": sigma,
            "M": M,
            "Ours": ess(sigma, tilt, M, kernel, draws),
            "Paper": f"{figure:,}",
        }
        for sigma, tilt, M, kernel, draws, figure in CASES
    ]
)

# %% [markdown]
# As in the paper, more auxiliary atoms help, and the gain levels off. The sizes depend on
# the hyperparameters left open and on the sampler: ours makes two Metropolised passes per sweep.
#
# ## Table 4: leave-one-out predictive density
#
# The mean over the galaxies of each one's density given the others. The paper's brackets hold the
# standard deviation over galaxies, as ours do; the Monte Carlo error comes from two runs.

# %%
TILTS = {"PY": PY(10), "NGG": NGG(1), "Gamma": tilts.Gamma(1, 1), "Stable": None}
published = ["0.1033 (0.052)", "0.1228 (0.065)", "0.1186 (0.065)", "0.1123 (0.057)"]
rows = []
for (name, tilt), figure in zip(TILTS.items(), published, strict=True):
    fit = bnp.MixPK(galaxy, 0.5, tilt, Nit=length(1000, 10), **RUN)
    runs = [bnp.cross_validate(fit, "loo", seed=seed, printtime=False) for seed in (1, 2)]
    mean = replicated([run.mean_predictive for run in runs], ".4f")
    spread = np.exp(runs[0].log_predictive).std(ddof=1)
    rows.append({"Tilt": name, "Ours": f"{mean} ({spread:.3f})", "Paper": figure})
print_table(rows)

# %% [markdown]
# Ours are 0.01 to 0.02 lower, with the Pitman-Yor tilt last as in the paper. This score rises as
# the base favours narrower components, and the paper does not give its base.
#
# ## Figure 2: clusters, co-clustering and density

# %%
fit = bnp.MixPK(galaxy, 0.5, NGG(1), Nit=length(20_000), thin=4, **RUN)
_, axes = plt.subplots(1, 3, figsize=(11.5, 3.3), layout="constrained")
for ax, kind in zip(axes, ["K", "coclustering", "density"], strict=True):
    fit.plot(kind, ax=ax)
axes[2].get_legend().remove()
plt.show()

# %% [markdown]
# ## Table 5 and figure 3: olive oils
#
# The chromatographic profiles of de la Mata-Espinosa et al. (2011) are not ours to ship; they are
# in the supplement to Lomelí et al. Pass `--data` a folder with an `oliveoil_pc8.csv` that has
# their first eight principal components, `PC1` to `PC8`. Errors come from three splits into folds.

# %%
if path := data_file("oliveoil_pc8"):
    oils = bnp.read_data(path, [f"PC{k}" for k in range(1, 9)])
else:
    print("Without --data this runs on fatty acids of Italian oils. These are different data.\n")
    oils = bnp.datasets.olive()[::5]
kernel = kernels.NormalInverseWishart(
    nu0=8 + 3, Psi0=np.ptp(oils.to_numpy(), axis=0).max() * np.eye(8)
)
TILTS["Lamperti"] = tilts.MittagLeffler()
grid = {"Dirichlet": priors.PitmanYor(1, 0)} | {
    k: priors.StablePK(0.5, t) for k, t in TILTS.items()
}
fits = dict(
    zip(grid, bnp.fit_grid(oils, grid.values(), kernel, Nit=length(2000), **RUN), strict=True)
)
rows = []
for (name, fit), figure in zip(fits.items(), [5.55, 4.13, 9.63, 6.71, 8.33, 5.43], strict=True):
    runs = [bnp.cross_validate(fit, 5, seed=seed, printtime=False) for seed in (1, 2, 3)]
    rows.append(
        {
            "Prior": name,
            "Mean predictive density": replicated([run.mean_predictive for run in runs], ".1e"),
            "Paper": f"{figure}e-12",
            "Mean log density": replicated([run.log_score for run in runs], ".2f"),
        }
    )
print_table(rows)

tree = hierarchy.linkage(squareform(1 - fits["NGG"].coclustering(), checks=False), "average")
_, ax = plt.subplots(figsize=(8, 3), layout="constrained")
hierarchy.dendrogram(tree, no_labels=True, ax=ax)
ax.set(xlabel="Oils", ylabel="1 - co-clustering probability")
fits["NGG"].plot("profiles")
plt.show()

# %% [markdown]
# The scores are of the paper's size. Ours hardly depend on the tilt; the paper's differ by up to a
# factor of two, with large errors. In eight dimensions the mean density is ruled by the few oils in
# the tightest cluster, so the mean log density is the steadier score.
