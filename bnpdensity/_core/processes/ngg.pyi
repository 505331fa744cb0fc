from bnpdensity._core.processes.process import Urn

class NggUrn(Urn):
    def __init__(
        self,
        mass: float,
        rate: float,
        discount: float,
        walk_shape: float = 2,
        adaptive: bool = False,
    ) -> None: ...
