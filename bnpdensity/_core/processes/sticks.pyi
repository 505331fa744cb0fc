from bnpdensity._core.processes.process import Process

class SticksProcess(Process):
    def __init__(self, blend: float, theta: float, alpha: float, beta: float) -> None: ...
