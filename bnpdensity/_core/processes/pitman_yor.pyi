from bnpdensity._core.processes.process import Urn

class PitmanYorUrn(Urn):
    def __init__(self, strength: float, discount: float) -> None: ...
