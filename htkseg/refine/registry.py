"""Every refiner that a recipe can name."""

from htkseg.refine.brandt import Brandt
from htkseg.refine.fusion import Fusion
from htkseg.refine.gaussian import Gaussian
from htkseg.refine.landmarks import Landmarks
from htkseg.refine.learned.refiner import Learned
from htkseg.refine.network import Network
from htkseg.refine.pause_edges import PauseEdges
from htkseg.refine.protocol import REFINERS, Refiners
from htkseg.refine.rules.refiner import Rules
from htkseg.refine.segmental import Segmental
from htkseg.refine.spectral import Spectral
from htkseg.refine.supervector import Supervector

__all__ = ["REFINERS", "Refiners"]

REFINERS.update(
    (refiner.name, refiner)
    for refiner in (
        Gaussian,
        Brandt,
        Supervector,
        Fusion,
        Segmental,
        Learned,
        Rules,
        Spectral,
        Landmarks,
        PauseEdges,
        Network,
    )
)
