"""Train the guesser of English pronunciations on nine tenths of CMUdict; score it on the rest.

python -m tools.make_english_g2p [OUTPUT]
"""

import argparse
import re
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from htkseg.text.english_g2p import COST_PER_NAT, MODEL_FILE, WORD_EDGE, GraphoneModel
from htkseg.text.lexicon import CMUDICT, load_lexicon

ORDER = 7
ALIGNMENT_ROUNDS = 5
# Rarer pairings of a letter and phones come from abbreviations and slips.
MIN_GRAPHONE_COUNT = 4
# An n-gram stays if it adds this many nats to the likelihood of the training words.
MIN_GAIN = 3.0

Words = dict[str, list[tuple[str, ...]]]


class Level(NamedTuple):
    """The n-grams of one order. `parent` and `shorter` index the order below: they are the
    n-gram without its last graphone and without its first."""

    graphone: np.ndarray
    parent: np.ndarray
    shorter: np.ndarray
    occurrences: np.ndarray


def split_cmudict() -> tuple[Words, Words]:
    """The training words and the held-out ones. A word goes with its plural and possessive."""
    training: Words = {}
    held_out: Words = {}
    for line in load_lexicon(CMUDICT).to_text().splitlines():
        word, _, phones = line.split("\t")
        if re.fullmatch("[a-z']+", word):
            is_held_out = zlib.crc32(word.rstrip("'s").encode()) % 10 == 0
            variants = (held_out if is_held_out else training).setdefault(word, [])
            if (variant := tuple(phones.split())) not in variants:
                variants.append(variant)
    return training, held_out


def align(words: Words) -> list[list[str]]:
    """Each pronunciation as graphones like "x K S", last letter first, by EM."""
    letters = sorted(set("".join(words)))
    phones = [
        "",
        *sorted(
            {phone for variants in words.values() for variant in variants for phone in variant}
        ),
    ]
    number = {symbol: index for table in (letters, phones) for index, symbol in enumerate(table)}
    by_shape = defaultdict(list)
    for word, variants in words.items():
        for variant in variants:
            if len(variant) <= 2 * len(word):
                by_shape[len(word), len(variant)].append(
                    [number[symbol] for symbol in (*word, *variant)]
                )
    batches = [_arcs(np.array(rows).T, size, len(phones)) for (size, _), rows in by_shape.items()]
    names = [" ".join(filter(None, parts)) for parts in product(letters, phones, phones)]
    # Starting against silent letters and pairs of phones keeps EM from inventing them.
    weights = np.array([(0.3, 1.0, 0.03)[name.count(" ")] for name in names])
    for _ in range(ALIGNMENT_ROUNDS):
        counts = np.sum([_expected_counts(arcs, weights) for arcs in batches], axis=0)
        weights = counts / counts.sum() + 1e-12
    paths = (path for arcs in batches for path in _best_paths(arcs, weights).tolist())
    return [[names[graphone] for graphone in path] for path in paths]


def _arcs(symbols: np.ndarray, letter_count: int, base: int) -> list[np.ndarray]:
    """For none, one and two phones: the graphone at each (letter, first phone, word)."""
    letters, phones = symbols[:letter_count, None] * base**2, symbols[letter_count:]
    silent = np.zeros((len(phones) + 1, 1), int)
    return [letters + silent, letters + phones, letters + phones[:-1] * base + phones[1:]]


def _forward(steps: list[np.ndarray], combine: np.ufunc) -> np.ndarray:
    letters, places, words = steps[0].shape
    reach = np.zeros((letters + 1, places, words))
    reach[0, 0] = 1
    for letter in range(letters):
        for size, step in enumerate(steps):
            ends = reach[letter + 1, size:]
            combine(ends, reach[letter, : places - size] * step[letter], out=ends)
    return reach


def _expected_counts(arcs: list[np.ndarray], weights: np.ndarray) -> np.ndarray:
    steps = [weights[arc] for arc in arcs]
    before = _forward(steps, np.add)
    after = _forward([step[::-1, ::-1] for step in steps], np.add)[::-1, ::-1] / before[-1, -1]
    counts = np.zeros_like(weights)
    for size, (arc, step) in enumerate(zip(arcs, steps, strict=True)):
        share = before[:-1, : step.shape[1]] * step * after[1:, size:]
        counts += np.bincount(arc.ravel(), share.ravel(), len(weights))
    return counts


def _best_paths(arcs: list[np.ndarray], weights: np.ndarray) -> np.ndarray:
    reach = _forward([weights[arc] for arc in arcs], np.maximum)
    letters, places, count = arcs[0].shape
    words, place = np.arange(count), np.full(count, places - 1)
    path = []
    for letter in reversed(range(letters)):
        scores, choices = np.zeros((3, count)), np.zeros((3, count), int)
        for size, arc in enumerate(arcs[:places]):
            start = np.maximum(place - size, 0)
            choices[size] = arc[letter, start, words]
            scores[size] = reach[letter, start, words] * weights[choices[size]] * (place >= size)
        # Ties, as in a doubled letter, must fall the same way whatever the rounding.
        sizes = (scores >= scores.max(axis=0) * (1 - 1e-9)).argmax(axis=0)
        path.append(choices[sizes, words])
        place = place - sizes
    return np.array(path).T


def count_ngrams(text: np.ndarray, vocabulary: int) -> Iterator[Level]:
    """The n-grams of `text`, in which 0 stands before, between and after the words."""
    root = np.zeros(vocabulary, int)
    yield Level(np.arange(vocabulary), root, root, np.bincount(text))
    ngram, ends = text.copy(), np.arange(1, len(text))
    for _ in range(1, ORDER):
        keys, inverse, counts = np.unique(
            ngram[ends - 1] * vocabulary + text[ends], return_inverse=True, return_counts=True
        )
        shorter = np.zeros(len(keys), int)
        shorter[inverse] = ngram[ends]
        yield Level(keys % vocabulary, keys // vocabulary, shorter, counts)
        ngram[ends] = inverse
        ends = ends[text[ends] != 0] + 1


def smooth(levels: list[Level]) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Each n-gram's modified Kneser-Ney probability, and its gain over backing off."""
    probabilities, gains = [], []
    lower = np.array([1 / len(levels[0].graphone)])
    for order, level in enumerate(levels, 1):
        counts = level.occurrences
        if order < len(levels):
            contexts = np.bincount(levels[order].shorter, minlength=len(counts))
            counts = np.where(contexts, contexts, counts)
        discounts = np.array([0, 0.9, 1.4, 1.9])[np.minimum(counts, 3)]
        totals = np.bincount(level.parent, counts)[level.parent]
        spare = np.bincount(level.parent, discounts)[level.parent] / totals
        backed_off = spare * lower[level.shorter]
        lower = (counts - discounts) / totals + backed_off
        probabilities.append(lower)
        gains.append(level.occurrences * np.log(lower / backed_off))
    return probabilities, gains


def prune(levels: list[Level], gains: list[np.ndarray]) -> list[np.ndarray]:
    """Which n-grams stay: those that earn their place, and those that they rest on."""
    kept = [gain >= MIN_GAIN for gain in gains]
    kept[0][:] = True
    for order in reversed(range(1, len(levels))):
        kept[order - 1][levels[order].parent[kept[order]]] = True
        kept[order - 1][levels[order].shorter[kept[order]]] = True
    return kept


def train(words: Words, path: Path) -> int:
    """Write a model of `words` to `path`, and return how many n-grams it has."""
    aligned = align(words)
    uses = Counter(name for word in aligned for name in word)
    names = [WORD_EDGE, *sorted(name for name in uses if uses[name] >= MIN_GRAPHONE_COUNT)]
    number = {name: index for index, name in enumerate(names)}
    usable = (word for word in aligned if all(name in number for name in word))
    text = np.array([0, *(number[name] for word in usable for name in (*word, WORD_EDGE))])
    used, text = np.unique(text, return_inverse=True)
    levels = list(count_ngrams(text, len(used)))
    probabilities, gains = smooth(levels)
    kept = prune(levels, gains)
    rows = [np.array([[0], [len(used)], [0], [0]])]
    for order, level in enumerate(levels):
        size = len(level.graphone)
        children: np.ndarray = np.zeros(size, int)
        backoff: np.ndarray = np.ones(size)
        if order + 1 < len(levels):
            above, stays = levels[order + 1], kept[order + 1]
            parents = above.parent[stays]
            children = np.bincount(parents, minlength=size)
            own = np.bincount(parents, probabilities[order + 1][stays], size)
            lower = np.bincount(parents, probabilities[order][above.shorter[stays]], size)
            backoff = (1 - own) / np.maximum(1 - lower, 1e-12)
        columns = [level.graphone, children, _cost(probabilities[order]), _cost(backoff)]
        rows.append(np.array(columns)[:, kept[order]])
    table = np.hstack(rows)
    np.savez_compressed(
        path,
        names=np.array(names)[used],
        graphones=table[0].astype(np.uint16),
        children=table[1].astype(np.uint16),
        costs=table[2].astype(np.uint8),
        backoff_costs=table[3].astype(np.uint8),
    )
    return table.shape[1] - 1


def _cost(probability: np.ndarray) -> np.ndarray:
    return np.clip(np.round(-np.log(np.maximum(probability, 1e-12)) * COST_PER_NAT), 0, 255)


def error_rates(model: GraphoneModel, words: Words) -> tuple[float, float, float]:
    """Against each word's closest pronunciation: the share of wrong phones and of wrong words
    in the first guess, and of words that all of the first three guesses get wrong."""
    edits = length = wrong = missed = 0
    for word, variants in words.items():
        weights = model.pronounce(word)
        guesses = sorted(weights, key=lambda phones: -weights[phones])[:3] or [()]
        distance, size = min(
            (edit_distance(guesses[0], variant), len(variant)) for variant in variants
        )
        edits, length, wrong = edits + distance, length + size, wrong + (distance > 0)
        missed += set(guesses).isdisjoint(variants)
    return edits / length, wrong / len(words), missed / len(words)


def edit_distance(first: tuple[str, ...], second: tuple[str, ...]) -> int:
    row = list(range(len(second) + 1))
    for index, phone in enumerate(first, 1):
        above, row = row, [index]
        for place, other in enumerate(second):
            row.append(min(row[-1] + 1, above[place + 1] + 1, above[place] + (phone != other)))
    return row[-1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", nargs="?", type=Path, default=MODEL_FILE, help="an .npz file")
    output = parser.parse_args().output.with_suffix(".npz")
    training, held_out = split_cmudict()
    ngrams = train(training, output)
    print(f"{output}: {ngrams:,} n-grams of {len(training):,} words, {output.stat().st_size:,} B")
    model = GraphoneModel(output)
    for name, words in (("held-out", held_out), ("training", dict(list(training.items())[::50]))):
        phones, first, three = error_rates(model, words)
        print(
            f"{len(words):,} {name} words: {phones:.1%} phone errors, {first:.1%} word errors, "
            f"{three:.1%} with no right guess in three"
        )


if __name__ == "__main__":
    main()
