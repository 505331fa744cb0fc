import numpy as np

from bnpdensity._core.components.component import Component

class FullNormal(Component):
    def __init__(self, m0: np.ndarray, k0: float, nu0: float, psi0: np.ndarray, n: int) -> None: ...
