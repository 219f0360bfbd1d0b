"""All that training produces, and aligning with it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from htkseg.alignment.refinement import FittedRefiner, refine_results
from htkseg.alignment.tolerance import align_tolerantly
from htkseg.core.annotation import SILENCE
from htkseg.core.corpus_audio import CorpusAudio
from htkseg.core.hmm import SHORT_PAUSE, HmmSet
from htkseg.core.transcript import Transcript
from htkseg.core.workspace import Workspace
from htkseg.engines.protocol import Engine
from htkseg.features.speakers import Norm
from htkseg.features.store import FeatureSet
from htkseg.hmm.filler_training import FillerStates
from htkseg.recipe.schema import Recipe
from htkseg.runtime.results import Results, each_result
from htkseg.text.lexicon import CMUDICT, Layered, Lexicon, load_lexicon


@dataclass(frozen=True, eq=False)
class TrainedModel:
    """`lexicon` has all the layers; None leaves CMUdict, if the recipe names it.

    `notes` say how it was trained.
    """

    recipe: Recipe
    engine: str
    hmms: HmmSet
    refiners: tuple[FittedRefiner, ...]
    lexicon: Lexicon | None
    notes: tuple[str, ...]
    average_norm: Norm | None = None  # of the training speakers, for export to HTK
    fillers: FillerStates = ()  # the garbage models for keywords that must be trained

    @property
    def phones(self) -> list[str]:
        return [phone for phone in self.hmms.phones if phone not in (SILENCE, SHORT_PAUSE)]

    def with_top_lexicon(self, top: Lexicon) -> "TrainedModel":
        """With `top` over its lexicon. Rewriting rules still apply to what `top` gives."""
        shipped = [load_lexicon(CMUDICT)] if CMUDICT in self.recipe.lexicon else []
        return replace(self, lexicon=Layered([top, *([self.lexicon] if self.lexicon else shipped)]))

    def align(
        self,
        engine: Engine,
        speech: CorpusAudio,
        transcripts: Mapping[str, Transcript],
        workspace: Workspace,
        features: FeatureSet,
    ) -> Results:
        """Every recording's result, as each becomes known."""

        def work(wanted: list[str]) -> Results:
            workspace.progress.start("Aligning", 1 + bool(self.refiners))
            settings = self.recipe, self.recipe.adapt, workspace, wanted
            aligned = align_tolerantly(engine, self.hmms, features, transcripts, *settings)
            return refine_results(self.refiners, speech, aligned, len(wanted), workspace)

        return each_result("aligned", transcripts, work, workspace)
