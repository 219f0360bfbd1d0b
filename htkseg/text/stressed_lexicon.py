"""A view of a lexicon in which every pronunciation has its stress."""

from collections.abc import Callable

from htkseg.core.stress import is_arpabet_vowel
from htkseg.text.arpabet import is_arpabet, marks_stress
from htkseg.text.english_words import stress_english
from htkseg.text.lexicon import Layered, Lexicon
from htkseg.text.settings import TextSettings
from htkseg.text.stress import Phones, copy_stress, stress_by_rule, stress_on_vowels
from htkseg.text.variants import Variants


class StressedLexicon(Layered):
    """Gives the same variants as `lexicon`, in the same order, with stress on their vowels.

    Where an entry has no stress, it comes from a lower layer that has the word, from the
    language's rule, or from `predict`, which the caller may set to its G2P.
    """

    def __init__(self, lexicon: Lexicon, settings: TextSettings) -> None:
        super().__init__([lexicon])
        self._settings = settings
        self.predict: Callable[[str], Variants] = lambda word: ()

    @property
    def phones(self) -> set[str]:
        bare = super().phones
        if marks_stress(bare) or not any(map(is_arpabet_vowel, bare)):
            return bare
        digits = {phone: "012" if is_arpabet_vowel(phone) else [""] for phone in bare}
        return {phone + digit for phone in bare for digit in digits[phone]}

    def lookup(self, word: str) -> Variants:
        variants = super().lookup(word)
        return tuple(own._replace(phones=self._stressed(word, own.phones)) for own in variants)

    def _stressed(self, word: str, phones: Phones) -> Phones:
        settings = self._settings
        if marks_stress(phones):
            return phones
        if forms := self.stressed_forms(word):
            return copy_stress(list(map(stress_on_vowels, forms)), phones)
        if settings.stress_rule != "none":
            return stress_by_rule(word, phones, settings.stress_rule, settings.unstressed)
        if any(map(is_arpabet_vowel, phones)) and is_arpabet(phones):
            return stress_english(word, phones)
        forms = [variant.phones for variant in self.predict(word)]
        return copy_stress(forms, phones) if any(map(marks_stress, forms)) else phones
