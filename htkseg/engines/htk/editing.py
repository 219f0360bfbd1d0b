"""The flat start with HCompV, and HHEd's changes to silence and mixtures."""

from dataclasses import replace
from functools import partial

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.errors import HtksegError
from htkseg.core.hmm import SHORT_PAUSE, Hmm, HmmSet
from htkseg.engines.htk.features import Stored
from htkseg.engines.htk.models import Saved, load_output, save
from htkseg.engines.htk.runner import Step
from htkseg.formats.mmf import format_mmf, read_mmf
from htkseg.hmm.topology import SHORT_PAUSE_SKIP, SILENCE_JUMP, own_gaussians, with_short_pause

MIN_VARIANCE = 1e-8


def flat_start(step: Step, hmms: HmmSet, stored: Stored, floor: float) -> HmmSet:
    """Give every state the corpus's mean and variance, and set the variance floor, with HCompV."""
    files = [file for file in stored.files.values() if file.frames]
    if sum(file.frames for file in files) < 2:
        for file in stored.files.values():
            if file.problem:
                raise HtksegError(f"{file.name}: {file.problem}")
        # HCompV would stop, where the next step can tell of each recording that it is too short.
        return replace(hmms, variance_floor=np.full_like(hmms.variance_floor, floor))
    unfloored = replace(hmms, variance_floor=np.zeros_like(hmms.variance_floor))
    prototype = format_mmf({"proto": hmms.phones[SILENCE]}, unfloored, stored.kind)
    source = step.write_bytes(f"{step.subfolder('input')}/proto", prototype.encode())
    script = step.write("train.scp", (file.path for file in files))
    options = ["-m", "-f", floor, "-v", MIN_VARIANCE, "-S", script, "-H", source, "-M", "."]
    step.run("HCompV", [*options, "proto"], "HCompV", units=1)
    flat = read_mmf([step.folder / "proto", step.folder / "vFloors"])
    copies = np.full(hmms.state_count, flat.phones["proto"].states[0])
    streams = tuple(stream.select(copies) for stream in flat.streams)
    return replace(hmms, streams=streams, variance_floor=flat.variance_floor)


def add_short_pause(step: Step, hmms: HmmSet, kind: str) -> Saved:
    """Add the tee model sp as the HTK Book does: copy the middle state of sil, then edit both."""
    goal = with_short_pause(hmms)
    if hmms.semicontinuous:  # HHEd would save the models without their codebooks
        return step.map(partial(save, step, kind=kind), [goal])[0]
    pause, states = goal.phones[SHORT_PAUSE], hmms.phones[SILENCE].states
    unskipped = goal.transitions[pause.transitions].copy()
    unskipped[0, 1:] = 1, 0
    copied = replace(
        hmms,
        phones=hmms.phones | {SHORT_PAUSE: Hmm((hmms.state_count,), pause.transitions)},
        transitions=(*hmms.transitions, unskipped),
        streams=tuple(s.followed_by(s.select(np.array(pause.states))) for s in hmms.streams),
    )
    last, middle = len(states) + 1, states.index(pause.states[0]) + 2
    jumps = ((2, last), (last, 2)) if len(states) > 2 else ()
    script = [f"AT {source} {target} {SILENCE_JUMP} {{sil.transP}}" for source, target in jumps]
    script.append(f"AT 1 3 {SHORT_PAUSE_SKIP} {{sp.transP}}")
    script.append(f"TI silst {{sil.state[{middle}],sp.state[2]}}")
    saved = save(step, copied, kind)
    edit(step, saved, "sil", script)
    return load_output(step, saved, goal)


def split_mixtures(step: Step, saved: Saved, count: int) -> Saved:
    """Bring every state to `count` Gaussians, with HHEd's MU."""
    last = max(len(model.states) for model in saved.hmms.units) + 1
    streams = range(1, len(own_gaussians(saved.hmms)) + 1)
    script = [f"MU {count} {{*.state[2-{last}].stream[{stream}].mix}}" for stream in streams]
    edit(step, saved, "mixtures", script)
    return load_output(step, saved)


def edit(step: Step, saved: Saved, name: str, script: list[str], units: float = 1) -> None:
    """Run an HHEd script. The new definitions are left in the step's folder."""
    files = [step.write(f"{name}.hed", script), step.beside(saved.listing)]
    step.run("HHEd", [*saved.arguments(step), *saved.output_arguments(), *files], name, units)
