# %% [markdown]
# # Barrios et al.: galaxy and enzyme
#
# Tables 1 and 2 and figures 3 and 4 of Barrios, Lijoi, Nieto-Barajas and Prünster (2013),
# *Modeling with normalized random measure mixture models*. Each fit has four chains of 10,000
# iterations; the paper has one of 20,000. Errors come from the spread of the chains.

# %%
import itertools

import matplotlib.pyplot as plt
import numpy as np
from common import RUN, data_file, length, posterior_mean, print_table, replicated

import bnpdensity as bnp


def reproduce(x, processes, kernels, scale_priors, published):
    """Fit every combination, print the table, and return the fits."""
    fits, rows = {}, []
    combinations = itertools.product(processes, kernels, scale_priors)
    for (name, kernel, (shape, rate)), paper in zip(combinations, published, strict=True):
        fit = fits[name, kernel, shape] = bnp.multMixNRMI2(
            x,
            **processes[name],
            distr_k=kernel,
            distr_py0="gamma",
            mu_pz0=shape / rate,
            sigma_pz0=shape**0.5 / rate,
            Nit=length(10_000),
            thin=4,
            **RUN,
        )
        log_cpo = np.array([chain.cpo(log=True) for chain in fit])
        rows.append(
            {
                "Model": f"{name}, {kernel}, ({shape}, {rate})",
                "ALCPO": replicated(log_cpo.mean(axis=1)),
                "MLCPO": replicated(np.median(log_cpo, axis=1)),
                "Mode of K": np.bincount(fit.R).argmax(),
                "Paper: ALCPO, MLCPO, mode": "{:.3f}, {:.3f}, {}".format(*paper),
                "Mean of K": posterior_mean(fit.R, chains=4),
            }
        )
    print_table(rows)
    return fits


# %% [markdown]
# ## Table 1: galaxy
#
# Both processes expect 12 clusters. The pairs are the shape and rate of the gamma prior on a
# component's standard deviation.

# %%
processes = {
    "Dirichlet": {"Alpha": 3.641, "Kappa": 1, "Gama": 0},
    "N-IG": {"Alpha": 1, "Kappa": 0.015, "Gama": 0.5},
}
published = [
    *[(-2.581, -2.250, 7), (-2.619, -2.205, 6), (-2.597, -2.303, 7), (-2.620, -2.305, 6)],
    *[(-2.608, -2.099, 5), (-2.647, -2.154, 3), (-2.600, -2.258, 5), (-2.637, -2.260, 4)],
]
kernels = ["normal", "double exponential"]
fits = reproduce(bnp.datasets.galaxy(), processes, kernels, [(1, 1), (0.1, 0.1)], published)

_, axes = plt.subplots(2, 2, figsize=(8, 5.5), sharex=True, sharey=True, layout="constrained")
for ax, (name, kernel) in zip(axes.flat, itertools.product(processes, kernels), strict=True):
    fits[name, kernel, 1].plot(ax=ax).get_legend().remove()
    ax.set(title=f"{name}, {kernel}", xlabel="Velocity (1000 km/s)")
plt.show()

# %% [markdown]
# The CPO summaries agree within 0.02. Under the N-IG process with the diffuse scale prior, the
# paper's modes of K are one lower. Neighbouring values of K have nearly the same probability there,
# and a likely cause is that the paper's sampler drops the smallest jumps. Ours keeps them.
#
# ## Table 2: enzyme
#
# The enzyme data (Bechtel et al. 1993) are not ours to ship. They come with R's BNPdensity:
# `save(enzyme, file="enzyme.rda")` writes a file that `read_data` opens. Pass its folder with
# `--data`. Both processes expect 20 clusters.

# %%
if path := data_file("enzyme"):
    processes = {
        "Dirichlet": {"Alpha": 4.977, "Kappa": 1, "Gama": 0},
        "N-IG": {"Alpha": 1, "Kappa": 0.007, "Gama": 0.5},
    }
    published = [
        *[(-0.227, 0.204, 5), (-0.218, 0.126, 13), (-0.216, 0.054, 8), (-0.205, 0.006, 14)],
        *[(-0.217, 0.275, 2), (-0.213, 0.233, 5), (-0.210, 0.065, 5), (-0.208, 0.048, 8)],
    ]
    kernels = ["gamma", "lognormal"]
    fits = reproduce(bnp.read_data(path), processes, kernels, [(4, 1), (0.5, 0.5)], published)

    _, axes = plt.subplots(2, 2, figsize=(8, 5), sharex=True, layout="constrained")
    for ax, (kernel, shape) in zip(axes.flat, itertools.product(kernels, [4, 0.5]), strict=True):
        fits["N-IG", kernel, shape].plot("K", ax=ax).set_title(f"N-IG, {kernel}, shape {shape}")
    plt.show()
else:
    print("Table 2 is skipped: pass --data FOLDER, with enzyme.rda or enzyme.csv in it.")

# %% [markdown]
# The enzyme values have ties, so our fits have a floor on the standard deviation that the paper's
# lack. Without one the shape-0.5 prior lets components shrink onto tied values, which may be why
# those rows differ most. Their modes of K are also nearly tied with their neighbours.
