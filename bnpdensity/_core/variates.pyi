import numpy as np

def truncated_draws(
    law: str, first: float, second: float, size: int, bit_generator: np.random.BitGenerator
) -> np.ndarray: ...
