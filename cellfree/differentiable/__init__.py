"""A loss for models that learn power control, on the arrays of NumPy, PyTorch or JAX.

The functions are written on the array API standard. They compute in the caller's library, on its
device and in its precision, so its automatic differentiation goes through them.
"""

from cellfree.differentiable._efficiency import spectral_efficiency
from cellfree.differentiable._helpers import smooth_min, within_caps

__all__ = ["smooth_min", "spectral_efficiency", "within_caps"]
