import signal

import matplotlib
import pytest

import bnpdensity as bnp

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")


@pytest.fixture
def ctrl_c_enabled():
    """A process that a shell starts in the background inherits an ignored SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.fixture(scope="session")
def acidity_fit():
    return bnp.MixNRMI2(bnp.datasets.acidity(), seed=1, printtime=False)


@pytest.fixture(scope="session")
def salinity_fit():
    return bnp.multMixNRMI1cens(
        bnp.datasets.salinity(), Nit=400, nchains=2, seed=1, printtime=False
    )


@pytest.fixture(scope="session")
def faithful_fit():
    return bnp.MixDGP(bnp.datasets.faithful(), Nit=600, seed=1, printtime=False)
