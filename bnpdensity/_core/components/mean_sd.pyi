from bnpdensity._core.components.component import Component
from bnpdensity._core.components.families import Family
from bnpdensity._core.components.locations import LocationBase
from bnpdensity._core.components.scales import ScaleBase

class VaryingSd(Component):
    def __init__(
        self,
        family: Family,
        location: LocationBase,
        scale: ScaleBase,
        walk_shape: float,
        jump_spread: float,
    ) -> None: ...

class CommonSd(Component):
    def __init__(
        self,
        family: Family,
        location: LocationBase,
        scale: ScaleBase,
        walk_shape: float,
        start: float,
    ) -> None: ...
