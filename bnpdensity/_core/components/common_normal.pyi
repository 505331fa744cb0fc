from bnpdensity._core.components.component import Component
from bnpdensity._core.components.locations import NormalLocation

class CommonNormal(Component):
    def __init__(
        self, location: NormalLocation, sd: float, shape: float = 0, rate: float = 0
    ) -> None: ...
