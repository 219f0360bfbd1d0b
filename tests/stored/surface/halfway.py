from typing import ClassVar

from htkseg.core.segmentation import Segmentation
from htkseg.refine.gaussian import Gaussian
from htkseg.refine.protocol import Knowledge, Refiner, Sound


class Halfway(Refiner):
    name: ClassVar[str] = "halfway"

    sweeps: int = 15

    def refine(
        self, sound: Sound, segmentation: Segmentation, knowledge: Knowledge
    ) -> Segmentation:
        moved = Gaussian(sweeps=self.sweeps).refine(sound, segmentation, {})
        return segmentation.moved_to((segmentation.times + moved.times) / 2)
