"""Applies the rules of the key `convert` to one pronunciation at a time."""

from htkseg.core.transcript import Pronunciation, Transcript, Word
from htkseg.text.arpabet import marks_stress
from htkseg.text.lexicon import Lexicon
from htkseg.text.rewriting import rewrite
from htkseg.text.settings import TextSettings
from htkseg.text.sound_rules import parse_rules
from htkseg.text.stress import Phones, bare_phones, copy_stress, is_nucleus
from htkseg.text.variants import Variants

TONE_LETTERS = "˥˦˧˨˩"


class Converter:
    """Turns what a recipe's own lexicons and G2P give into the phones of the results.

    The rules see bare phones, and a vowel keeps its stress through them.
    """

    def __init__(self, settings: TextSettings) -> None:
        rules = settings.convert
        self._rules = parse_rules(rules.text, rules.file) if rules else None

    def __call__(self, variant: Pronunciation) -> Variants:
        """Return the variants that one pronunciation becomes."""
        variants: Variants = (variant,)
        if self._rules is not None:
            word = Word("word", (variant._replace(phones=bare_phones(variant.phones)),))
            variants = rewrite(Transcript((word,)), self._rules).words[0].pronunciations
            if marks_stress(variant.phones):
                forms = [variant.phones]
                variants = tuple(v._replace(phones=copy_stress(forms, v.phones)) for v in variants)
        return tuple(own._replace(phones=_tones_on_vowels(own.phones)) for own in variants)

    def lexicon(self, lexicon: Lexicon) -> Lexicon:
        """Return one of the recipe's own lexicons with all its entries converted."""
        return lexicon if self._rules is None else lexicon.map_variants(self)


def _tones_on_vowels(symbols: Phones) -> Phones:
    """Rules write a tone after its syllable, as spelling does, and it belongs to the vowel."""
    phones: list[str] = []
    for symbol in symbols:
        vowels = [] if symbol.strip(TONE_LETTERS) else list(map(is_nucleus, phones))
        if any(vowels):
            phones[-1 - vowels[::-1].index(True)] += symbol
        else:
            phones.append(symbol)
    return tuple(phones)
