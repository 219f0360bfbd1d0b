"""Learns where this user puts boundaries, from the cues and from other refiners' proposals."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from htkseg.core.arrays import Ints
from htkseg.core.consistency import require_array
from htkseg.core.segmentation import Segmentation
from htkseg.features.settings import FeatureSettings
from htkseg.refine.fusion import ask_each, teach_each, validate_each
from htkseg.refine.held_out import held_out, without_fold
from htkseg.refine.knowledge import class_numbers, class_table, nested, part, validate_class_table
from htkseg.refine.lattice import boundary_posteriors, medians
from htkseg.refine.learned import evidence
from htkseg.refine.learned.calibration import calibrated
from htkseg.refine.learned.decoding import Layout, decode
from htkseg.refine.learned.fitting import Sheet, Studied, fit
from htkseg.refine.learned.network import Candidates, Network
from htkseg.refine.phone_profiles import Profiles
from htkseg.refine.protocol import Example, Knowledge, Lesson, Needs, Refiner, Refiners, Sound
from htkseg.refine.segmental import Search, Segmental

_MOST_BOUNDARIES = 40_000  # bounds the memory, at about 350 MB
_PRIOR_WEIGHT = 0.5
_OWN_CUES, _CUES_A_SYSTEM = 91, 2  # as `_sheet` gathers them

# Two views through the profiles of the labelled phones: with the acoustic terms, and without.
_LABELLED_VIEWS = (Segmental(match=0.04, homogeneity=0.0007), Segmental(homogeneity=0, change=0))


class Learned(Refiner):
    name: ClassVar[str] = "learned"

    base: Segmental = Segmental()
    systems: Refiners = ()

    @property
    def needs(self) -> Needs:
        return Needs.LABELS

    @property
    def inner(self) -> tuple[Refiner, ...]:
        return self.systems

    def normalised_front_ends(self, rate: int) -> tuple[FeatureSettings, ...]:
        return tuple(s for r in (self.base, *self.systems) for s in r.normalised_front_ends(rate))

    def learn(self, lesson: Lesson) -> Knowledge:
        lesson = _within_bounds(lesson)
        plain = self.base.profiles_of(
            [(e.sound, e.automatic) for e in lesson.examples], lesson.classes
        )
        knowledge = class_table(lesson.classes) | nested("plain", plain._asdict())
        knowledge |= nested("labelled", _labelled_profiles(self.base, lesson, plain)._asdict())
        knowledge |= teach_each(self.systems, lesson)

        examples, folds = lesson.labelled, sorted({e.fold for e in lesson.labelled})
        blind = {
            fold: _labelled_profiles(self.base, without_fold(lesson, fold), plain) for fold in folds
        }
        proposals = zip(
            examples, *(held_out(system, lesson) for system in self.systems), strict=True
        )
        studied = lesson.map(partial(self._study, knowledge, blind), list(proposals))
        return knowledge | fit([each for each in studied if each], _kind_count(knowledge), lesson)

    def validate_knowledge(self, knowledge: Knowledge) -> None:
        validate_class_table(knowledge)
        validate_each(self.systems, knowledge)
        for name in "plain", "labelled":
            self.base.validate_knowledge(part(knowledge, name))
        require_array(knowledge.get("calibration"), "calibration", (3,))
        require_array(knowledge.get("boundaries"), "cross-validation", (), "int")
        require_array(knowledge.get("accuracy"), "cross-validation", (2, 3))
        if require_array(knowledge.get("trust"), "cross-validation", (), within=(0, 1)):
            cue_count = _OWN_CUES + _CUES_A_SYSTEM * len(self.systems)
            Network.validate(part(knowledge, "network"), cue_count, _kind_count(knowledge))

    def summary(self, knowledge: Knowledge) -> str:
        count, (learned, plain) = knowledge["boundaries"], knowledge["accuracy"]
        measured = "{:.1f}% within 10 ms, {:.1f}% within 20 ms, mean absolute error {:.1f} ms"
        if not knowledge["trust"]:
            return (
                f"{count} labelled boundaries are not enough to improve on the segmental refiner, "
                f"so it is used. On them: {measured.format(*plain)}"
            )
        return (
            f"Cross-validated on {count} labelled boundaries: {measured.format(*learned)}\n"
            f"Without learning from them: {measured.format(*plain)}"
        )

    def refine(
        self, sound: Sound, segmentation: Segmentation, knowledge: Knowledge
    ) -> Segmentation:
        sound = replace(sound, source=sound.samples)
        search = self.base.search(sound, segmentation)
        if search is None:
            return segmentation
        if trust := float(knowledge["trust"]):
            proposals = ask_each(self.systems, sound, segmentation, knowledge)
            labelled = Profiles.of(part(knowledge, "labelled"))
            sheet = self._sheet(sound, search, proposals, knowledge, labelled)
            scores = Network(**part(knowledge, "network")).scores(sheet.candidates)
            posteriors = decode(sheet.layout, sheet.plain, scores, trust)
        else:
            plain = Profiles.of(part(knowledge, "plain"))
            posteriors = boundary_posteriors(self.base.scores(search, plain))
        moved = search.result(posteriors)
        certainties = np.column_stack((moved.confidence, segmentation.confidence))
        confidence = calibrated(certainties, knowledge["calibration"])
        confidence[[0, -1]] = np.nan
        return replace(moved, confidence=confidence)

    def _study(
        self,
        knowledge: Knowledge,
        blind: dict[int, Profiles],
        task: tuple[Example, *tuple[Segmentation, ...]],
    ) -> Studied | None:
        example, *proposals = task
        sound = replace(example.sound, source=example.sound.samples)
        search = self.base.search(sound, example.given)
        if search is None:
            return None
        sheet = self._sheet(sound, search, proposals, knowledge, blind[example.fold])
        compact = sheet.candidates._replace(cues=sheet.candidates.cues.astype(np.float16))
        positions = search.in_frames(example.truth) - search.frames + search.reach
        return Studied(
            sheet._replace(candidates=compact), positions, example.fold, search.settings.step
        )

    def _sheet(
        self,
        sound: Sound,
        search: Search,
        proposals: Sequence[Segmentation],
        knowledge: Knowledge,
        labelled: Profiles,
    ) -> Sheet:
        plain, labels = Profiles.of(part(knowledge, "plain")), search.segmentation.labels
        views = [(self.base, plain), *((view, labelled) for view in _LABELLED_VIEWS)]
        posteriors = [boundary_posteriors(view.scores(search, known)) for view, known in views]
        best = search.frames - search.reach + medians(posteriors[0])
        offsets = np.arange(-search.reach, search.reach + 1)
        edges, settings = search.frames[:, None] + offsets, search.settings
        cepstra, scale = search.cepstra, sound.norms[settings].scale[: settings.statics]
        inside, whole = np.clip(edges, 0, len(cepstra)), np.rint(best).astype(int)
        cues = [
            evidence.acoustic_cues(sound.samples, settings, cepstra, scale, inside, whole),
            *map(evidence.posterior_cues, posteriors),
            *(evidence.proposal_cues(edges, search.in_frames(p.times)) for p in proposals),
            evidence.proposal_cues(edges, search.frames.astype(float)),
            evidence.duration_cues(edges, best),
        ]
        logs = np.log(posteriors[0] + 1e-5).astype(np.float32)
        rows = plain.rows_for(labels)
        kinds = _kinds(knowledge, class_numbers(knowledge, labels), rows)
        candidates = Candidates(
            np.concatenate(cues, axis=2, dtype=np.float32), kinds, _PRIOR_WEIGHT * logs
        )
        layout = Layout(search.frames, plain.log_length[rows], plain.length_precision[rows])
        return Sheet(candidates, logs, layout, search.segmentation.confidence)


def _within_bounds(lesson: Lesson) -> Lesson:
    """Without some of the labelled recordings, evenly, if there are very many."""
    labelled = lesson.labelled
    share = _MOST_BOUNDARIES / sum(len(example.given.labels) for example in labelled)
    surplus = {e for i, e in enumerate(labelled) if int((i + 1) * share) == int(i * share) and i}
    return replace(lesson, examples=[e for e in lesson.examples if e not in surplus])


def _labelled_profiles(base: Segmental, lesson: Lesson, otherwise: Profiles) -> Profiles:
    heard = [(example.sound, example.best) for example in lesson.labelled]
    return base.profiles_of(heard, lesson.classes) if heard else otherwise


def _kind_count(knowledge: Knowledge) -> int:
    return 1 + 2 * (len(knowledge["class_names"]) + len(knowledge["plain/phones"]) + 1)


def _kinds(knowledge: Knowledge, classes: Ints, phones: Ints) -> Ints:
    """Five for each boundary: one that all share, and the class and phone on either side."""
    own = np.column_stack((classes, len(knowledge["class_names"]) + phones))
    left, right = np.vstack((own[:1], own)), np.vstack((own, own[-1:]))
    return np.column_stack((np.zeros(len(left), int), 1 + 2 * left, 2 + 2 * right))
