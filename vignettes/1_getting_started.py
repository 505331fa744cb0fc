# %% [markdown]
# # Getting started
#
# The usual route through an analysis: choose a prior, fit, check the chains, check the fit, and
# cluster. First on the acidity of 155 lakes, then on censored salinity tolerances.

# %%
import matplotlib.pyplot as plt
import numpy as np
from common import RUN, length, posterior_mean, print_table, replicated

import bnpdensity as bnp

acidity = bnp.datasets.acidity()

# %% [markdown]
# ## Choose a prior
#
# A prior is easiest to judge by the number of clusters that it expects. With the same mean, the
# stable process is far less sure of that number than the Dirichlet process, so the data have more
# say.

# %%
stable = bnp.calibrate(bnp.priors.NGG(), "Gama", n=155, expected_clusters=8)
dirichlet = bnp.calibrate(bnp.priors.NGG(Kappa=1, Gama=0), "Alpha", n=155, expected_clusters=8)
print(stable, dirichlet, sep="\n")
bnp.plot_prior_number_of_components(155, stable.Gama, dirichlet.Alpha, grid=range(1, 31))
plt.show()

# %% [markdown]
# ## Fit, and check the chains
#
# The default, `Gama=0.4`, is close to that. The default 1,500 iterations are R's; more cost little.

# %%
fit = bnp.multMixNRMI2(acidity, Nit=length(10_000), **RUN)
print(fit.summary(number_of_clusters=True))
bnp.traceplot(fit)
plt.show()

# %% [markdown]
# ## Check the fit

# %%
bnp.GOFplots(fit, qq_plot=True)
plt.show()

# %% [markdown]
# ## Cluster
#
# K counts every occupied component, however small. The best single partition has fewer clusters.

# %%
labels = bnp.compute_optimal_clustering(fit)
print("Cluster sizes:", np.bincount(labels), "\nNew lakes at 4 and 7:", fit.predict([4, 7]))
bnp.plot_clustering_and_CDF(fit, labels)
plt.show()

# %% [markdown]
# ## Censored data
#
# Most salinity tolerances are known only to lie in an interval, or above a bound. A low quantile
# of their distribution is what regulators ask for.

# %%
salinity = bnp.datasets.salinity()
censored = bnp.multMixNRMI2cens(salinity["left"], salinity["right"], Nit=length(10_000), **RUN)
print(censored.quantile(0.05, bands=True).round(2).to_string(index=False))
bnp.GOFplots(censored)
plt.show()

# %% [markdown]
# ## Against a long run
#
# No publication tabulates these two fits. The reference is a long run of a separate marginal
# sampler. The errors of ALCPO come from the spread of the four chains.

# %%
print_table(
    [
        {
            "Data": name,
            "Mean K": posterior_mean(each.R, chains=4),
            "Reference K": clusters,
            "ALCPO": replicated([chain.cpo(log=True).mean() for chain in each]),
            "Reference ALCPO": alcpo,
        }
        for name, each, clusters, alcpo in [
            ("acidity", fit, "5.25 ± 0.03", -1.222),
            ("salinity", censored, "12.08 ± 0.08", -1.266),
        ]
    ]
)
