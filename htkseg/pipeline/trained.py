"""All that training produces, and aligning with it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from htkseg.core.annotation import SILENCE
from htkseg.core.errors import AlignmentError
from htkseg.core.hmm import SHORT_PAUSE, HmmSet
from htkseg.core.segmentation import Segmentation
from htkseg.core.speech import Speech
from htkseg.core.transcript import Transcript
from htkseg.core.workspace import Workspace
from htkseg.engines.filler_training import FillerStates
from htkseg.engines.protocol import Engine
from htkseg.features.speakers import Norm
from htkseg.features.store import FeatureSet
from htkseg.pipeline.recipe import Recipe
from htkseg.pipeline.refinement import Taught, refine
from htkseg.pipeline.tolerance import align_tolerantly
from htkseg.text.lexicon import CMUDICT, Layered, Lexicon, load_lexicon


@dataclass(frozen=True, eq=False)
class Trained:
    """`lexicon` has all the layers; None leaves CMUdict, if the recipe names it.

    `notes` say how it was trained.
    """

    recipe: Recipe
    engine: str
    hmms: HmmSet
    refiners: tuple[Taught, ...]
    lexicon: Lexicon | None
    notes: tuple[str, ...]
    average_norm: Norm | None = None  # of the training speakers, for export to HTK
    fillers: FillerStates = ()  # the garbage models for keywords that must be trained

    @property
    def phones(self) -> list[str]:
        return [phone for phone in self.hmms.phones if phone not in (SILENCE, SHORT_PAUSE)]

    def with_top_lexicon(self, top: Lexicon) -> "Trained":
        """With `top` over its lexicon. Rewriting rules still apply to what `top` gives."""
        shipped = [load_lexicon(CMUDICT)] if CMUDICT in self.recipe.lexicon else []
        return replace(self, lexicon=Layered([top, *([self.lexicon] if self.lexicon else shipped)]))

    def align(
        self,
        engine: Engine,
        speech: Speech,
        transcripts: Mapping[str, Transcript],
        workspace: Workspace,
        features: FeatureSet | None = None,
    ) -> Iterator[tuple[str, Segmentation | AlignmentError]]:
        """Every recording's result, as each becomes known."""
        workspace.progress.start("Aligning", 1 if features else 2)
        features = features or engine.extract(speech, self.recipe.features)
        aligned = align_tolerantly(
            engine, self.hmms, features, transcripts, self.recipe, self.recipe.adapt, workspace
        )
        yield from aligned.failures.items()
        if self.refiners:
            workspace.progress.start("Refining", 1)
        yield from refine(self.refiners, speech, aligned.segmentations, workspace)
