class ScaleBase:
    lower: float

class GammaScale(ScaleBase):
    def __init__(self, shape: float, rate: float, lower: float) -> None: ...

class NormalScale(ScaleBase):
    def __init__(self, centre: float, scale: float, lower: float) -> None: ...

class LognormalScale(ScaleBase):
    def __init__(self, centre: float, scale: float, lower: float) -> None: ...

class StudentScale(ScaleBase):
    def __init__(self, centre: float, scale: float, lower: float, freedom: float) -> None: ...

class UniformScale(ScaleBase):
    def __init__(self, lower: float, upper: float) -> None: ...

class GammaPrecisionScale(ScaleBase):
    def __init__(self, shape: float, rate: float) -> None: ...
