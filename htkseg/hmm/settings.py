"""The recipe's `align` keys, which steer the search."""

from typing import NamedTuple

from pydantic import Field

from htkseg.core.hmm import HmmSet
from htkseg.core.settings import Settings


class FitScale(NamedTuple):
    """The fit that a model gives a wrong text at best, and the right one in clear speech."""

    wrong: float
    clear: float


class AlignSettings(Settings):
    """The beam and the scales of the search, and whether boundaries come from posteriors."""

    later_keys = ("evidence", "clear_fit", "wrong_fit", "max_loss", "phone_loop")

    beam: float = Field(default=250, gt=0)
    scale: float = Field(default=1, gt=0, le=1)
    posterior: bool = False
    confidence_scale: float = Field(default=0.05, gt=0, le=1)
    # The scale of the scores where they are set against the probability of a mismatch.
    evidence: float = Field(default=0.17, gt=0, le=10)
    # How much likelier than garbage a frame of clear speech is, in log likelihood.
    clear_fit: float | None = Field(default=None, gt=0, le=1000)
    wrong_fit: float = Field(default=0.3, ge=-1000, le=1000)  # the most that a wrong text gets
    # How far below the best state a frame may score, as evidence, so that a click decides nothing.
    max_loss: float = Field(default=30, gt=0, le=1e6)
    # For a network: garbage scores this far below a free phone loop, and not as all phones' mean.
    phone_loop: float | None = Field(default=None, ge=0, le=1e6)

    def fit_scale(self, hmms: HmmSet) -> FitScale:
        """Unless `clear_fit` is given, it is that of Gaussians with contexts or without."""
        return FitScale(self.wrong_fit, self.clear_fit or (5.0 if hmms.contexts else 3.5))
