"""Learns where this user puts boundaries, from the cues and from other refiners' proposals."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.consistency import require_array
from htkseg.core.segmentation import Segmentation
from htkseg.features.settings import FeatureSettings
from htkseg.refine.fusion import ask_each, fit_each, validate_each
from htkseg.refine.held_out import held_out, without_fold
from htkseg.refine.lattice import boundary_posteriors, medians
from htkseg.refine.learned import evidence
from htkseg.refine.learned.calibration import calibrated
from htkseg.refine.learned.decoding import Layout, decode
from htkseg.refine.learned.fitting import MIN_BOUNDARIES, Sheet, Studied, fit
from htkseg.refine.learned.network import Candidates, Network
from htkseg.refine.parameters import class_numbers, class_table, nested, part, validate_class_table
from htkseg.refine.phone_profiles import Profiles
from htkseg.refine.protocol import (
    Example,
    Needs,
    Parameters,
    Refiner,
    Refiners,
    TrainingSet,
    Waveform,
)
from htkseg.refine.segmental import Search, Segmental

_MAX_BOUNDARIES = 40_000  # bounds the memory, at about 350 MB
_PRIOR_WEIGHT = 0.5
_GIVEN_WIDTH = 2.0  # frames: the scale of the errors of a boundary that is refined already
_GIVEN_WEIGHT, _BASE_WEIGHT = 0.75, 0.35  # of that boundary and of `base`, in the prior
_OWN_CUES, _CUES_A_SYSTEM = 91, 2  # as `_sheet` gathers them

# Two views through the profiles of the labelled phones: with the acoustic terms, and without.
_LABELLED_VIEWS = (Segmental(match=0.04, homogeneity=0.0007), Segmental(homogeneity=0, change=0))


class Learned(Refiner):
    """Corrects the result of the refiners before it or, if it is the first, that of `base`.

    Unless the correction proves better on held-out labels, that result is left as it is.
    """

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

    def learn(self, training_set: TrainingSet) -> Parameters:
        training_set = _within_bounds(training_set)
        plain = self.base.profiles_of(
            [(e.waveform, e.automatic) for e in training_set.examples], training_set.classes
        )
        parameters = class_table(training_set.classes) | nested("plain", plain._asdict())
        parameters |= nested(
            "labelled", _labelled_profiles(self.base, training_set, plain)._asdict()
        )
        parameters |= fit_each(self.systems, training_set)
        parameters["corrects_given"] = np.array(int(training_set.is_refined))

        examples, folds = training_set.labelled, sorted({e.fold for e in training_set.labelled})
        blind = {
            fold: _labelled_profiles(self.base, without_fold(training_set, fold), plain)
            for fold in folds
        }
        proposals = zip(
            examples, *(held_out(system, training_set) for system in self.systems), strict=True
        )
        studied = training_set.map(partial(self._study, parameters, blind), list(proposals))
        return parameters | fit(
            [each for each in studied if each], _kind_count(parameters), training_set
        )

    def validate_parameters(self, parameters: Parameters) -> None:
        validate_class_table(parameters)
        validate_each(self.systems, parameters)
        for name in "plain", "labelled":
            self.base.validate_parameters(part(parameters, name))
        require_array(parameters.get("corrects_given", np.array(0)), "boundary scorer", (), "int")
        require_array(parameters.get("calibration"), "calibration", (3,))
        require_array(parameters.get("boundaries"), "cross-validation", (), "int")
        require_array(parameters.get("accuracy"), "cross-validation", (2, 3))
        if require_array(parameters.get("trust"), "cross-validation", (), within=(0, 1)):
            cue_count = _OWN_CUES + _CUES_A_SYSTEM * len(self.systems)
            Network.validate(part(parameters, "network"), cue_count, _kind_count(parameters))

    def summary(self, parameters: Parameters) -> str:
        count, (learned, plain) = parameters["boundaries"], parameters["accuracy"]
        measured = "{:.1f}% within 10 ms, {:.1f}% within 20 ms, mean absolute error {:.1f} ms"
        if count < MIN_BOUNDARIES or np.array_equal(learned, plain):
            return (
                f"The {count} labelled boundaries are not enough to learn from, so the other "
                f"recordings are aligned as without labels. It takes {MIN_BOUNDARIES} boundaries "
                "or more, in two recordings or more, and about ten sentences begin to help.\n"
                f"htkseg's own boundaries, compared with yours: {measured.format(*plain)}"
            )
        verdict = (
            "What was learned is better, so it is used for the other recordings."
            if parameters["trust"]
            else "What was learned is not clearly better, so the other recordings are aligned as "
            "without labels. More labels may help."
        )
        return (
            f"Cross-validated on {count} labelled boundaries: {measured.format(*learned)}\n"
            f"Without learning from them: {measured.format(*plain)}\n{verdict}"
        )

    def is_used(self, parameters: Parameters) -> bool:
        """Return whether what it learned was good enough to move any boundary."""
        return bool(parameters["trust"])

    def refine(
        self, waveform: Waveform, segmentation: Segmentation, parameters: Parameters
    ) -> Segmentation:
        moved = self._moved(waveform, segmentation, parameters)
        if moved is None:
            return segmentation
        certainties = np.column_stack((moved.confidence, segmentation.confidence))
        confidence = calibrated(certainties, parameters["calibration"])
        confidence[[0, -1]] = np.nan
        return replace(moved, confidence=confidence)

    def _moved(
        self, waveform: Waveform, segmentation: Segmentation, parameters: Parameters
    ) -> Segmentation | None:
        """Return the boundaries as the scorer places them, or None if the audio is too short to
        search."""
        trust = float(parameters["trust"])
        if not trust and _corrects_given(parameters):
            return segmentation
        waveform = replace(waveform, source=waveform.samples)
        search = self.base.search(waveform, segmentation)
        if search is None:
            return None
        if not trust:
            plain = Profiles.of(part(parameters, "plain"))
            return search.result(boundary_posteriors(self.base.scores(search, plain)))
        proposals = ask_each(self.systems, waveform, segmentation, parameters)
        labelled = Profiles.of(part(parameters, "labelled"))
        sheet = self._sheet(waveform, search, proposals, parameters, labelled)
        scores = Network(**part(parameters, "network")).scores(sheet.candidates)
        return search.result(decode(sheet.layout, sheet.plain, scores, trust))

    def _study(
        self,
        parameters: Parameters,
        blind: dict[int, Profiles],
        task: tuple[Example, *tuple[Segmentation, ...]],
    ) -> Studied | None:
        example, *proposals = task
        waveform = replace(example.waveform, source=example.waveform.samples)
        search = self.base.search(waveform, example.given)
        if search is None:
            return None
        sheet = self._sheet(waveform, search, proposals, parameters, blind[example.fold])
        compact = sheet.candidates._replace(cues=sheet.candidates.cues.astype(np.float16))
        given = _among_candidates(search, example.given.times)
        return Studied(
            sheet._replace(candidates=compact),
            _among_candidates(search, example.truth),
            given if _corrects_given(parameters) else None,
            example.fold,
            search.settings.frame_shift,
        )

    def _sheet(
        self,
        waveform: Waveform,
        search: Search,
        proposals: Sequence[Segmentation],
        parameters: Parameters,
        labelled: Profiles,
    ) -> Sheet:
        plain, labels = Profiles.of(part(parameters, "plain")), search.segmentation.labels
        views = [(self.base, plain), *((view, labelled) for view in _LABELLED_VIEWS)]
        posteriors = [boundary_posteriors(view.scores(search, known)) for view, known in views]
        best = search.frames - search.reach + medians(posteriors[0])
        offsets = np.arange(-search.reach, search.reach + 1)
        edges, settings = search.frames[:, None] + offsets, search.settings
        cepstra, scale = search.cepstra, waveform.norms[settings].scale[: settings.statics]
        inside, whole = np.clip(edges, 0, len(cepstra)), np.rint(best).astype(int)
        cues = [
            evidence.acoustic_cues(waveform.samples, settings, cepstra, scale, inside, whole),
            *map(evidence.posterior_cues, posteriors),
            *(evidence.proposal_cues(edges, search.in_frames(p.times)) for p in proposals),
            evidence.proposal_cues(edges, search.frames.astype(float)),
            evidence.duration_cues(edges, best),
        ]
        logs = np.log(posteriors[0] + 1e-5).astype(np.float32)
        if _corrects_given(parameters):
            logs = (_BASE_WEIGHT * logs + _GIVEN_WEIGHT * _near_given(search)).astype(np.float32)
        rows = plain.rows_for(labels)
        kinds = _kinds(parameters, class_numbers(parameters, labels), rows)
        candidates = Candidates(
            np.concatenate(cues, axis=2, dtype=np.float32), kinds, _PRIOR_WEIGHT * logs
        )
        layout = Layout(search.frames, plain.log_length[rows], plain.length_precision[rows])
        return Sheet(candidates, logs, layout, search.segmentation.confidence)


def _corrects_given(parameters: Parameters) -> bool:
    """Return whether it corrects the given boundaries. Scorers of version 0.1.0 correct `base`."""
    return bool(parameters.get("corrects_given", 0))


def _among_candidates(search: Search, times: Floats) -> Floats:
    """Return each time as a position among the candidates of its boundary."""
    return search.in_frames(times) - search.frames + search.reach


def _near_given(search: Search) -> Floats:
    """Return log scores around the given boundaries, by Student's t with three degrees of
    freedom."""
    given = _among_candidates(search, search.segmentation.times)
    distances = (np.arange(2 * search.reach + 1) - given[:, None]) / _GIVEN_WIDTH
    return -2 * np.log1p(distances**2 / 3)


def _within_bounds(training_set: TrainingSet) -> TrainingSet:
    """Return the training set, thinned evenly if it has very many labelled recordings."""
    labelled = training_set.labelled
    share = _MAX_BOUNDARIES / sum(len(example.given.labels) for example in labelled)
    surplus = {e for i, e in enumerate(labelled) if int((i + 1) * share) == int(i * share) and i}
    return replace(training_set, examples=[e for e in training_set.examples if e not in surplus])


def _labelled_profiles(base: Segmental, training_set: TrainingSet, otherwise: Profiles) -> Profiles:
    seen = [(example.waveform, example.best) for example in training_set.labelled]
    return base.profiles_of(seen, training_set.classes) if seen else otherwise


def _kind_count(parameters: Parameters) -> int:
    return 1 + 2 * (len(parameters["class_names"]) + len(parameters["plain/phones"]) + 1)


def _kinds(parameters: Parameters, classes: Ints, phones: Ints) -> Ints:
    """Return five kinds for each boundary: one that all share, and the class and phone on either
    side."""
    own = np.column_stack((classes, len(parameters["class_names"]) + phones))
    left, right = np.vstack((own[:1], own)), np.vstack((own, own[-1:]))
    return np.column_stack((np.zeros(len(left), int), 1 + 2 * left, 2 + 2 * right))
