"""The one path from a transcript's text to the phones that may have been said."""

import unicodedata
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from htkseg.core.annotation import SILENCE_SYMBOLS
from htkseg.core.errors import AlignmentError
from htkseg.core.transcript import SPOKEN_NOISE, Transcript, Word
from htkseg.phones.nearest import nearest_phones
from htkseg.text.arpabet import marks_stress
from htkseg.text.g2p import English
from htkseg.text.ipa import may_be_ipa, split_ipa, without_punctuation
from htkseg.text.lexicon import Lexicon
from htkseg.text.rewriting import rewrite
from htkseg.text.settings import TextSettings
from htkseg.text.sound_rules import parse_rules
from htkseg.text.stress import bare_phones, copy_stress, stress_on_vowels, written_phones
from htkseg.text.tokens import caseless_spelling, is_tag
from htkseg.text.transcribe import WordReader, transcribe_phones
from htkseg.text.unread import lacks_kanji_reader, unread_warning
from htkseg.text.variants import NOISE, Variants
from htkseg.text.vocabulary import Vocabulary

# The probability of a pause between two words. A language weighs its variants by it, since the
# sound hardly tells such allophones as b and β apart.
_PAUSE = 0.1


class Pronouncer:
    """Call it with a transcript's text: words or, with `phones` or no lexicon, phone symbols.

    `known` are the phones of the model, where they are fixed. A phone that differs from a known
    one only in its Unicode form becomes that one. With a language in the settings, any other
    phone becomes the nearest known one, and is recorded in `substituted`.
    """

    def __init__(
        self,
        settings: TextSettings,
        lexicon: Lexicon | None,
        phones: bool = False,
        known: Collection[str] = (),
    ) -> None:
        self.settings, self.lexicon, self._known = settings, lexicon, frozenset(known)
        self.substituted: dict[str, str] = {}
        self._known_forms = {
            unicodedata.normalize(form, phone): phone
            for phone in sorted(known)
            for form in ("NFC", "NFD")
            if unicodedata.normalize(form, phone) not in known
        }
        self._noises = settings.noise_of_tag
        self._whole = {*settings.silence, *settings.phones, *settings.noise_models}
        rules = settings.rewrite
        self._rules = parse_rules(rules.text, rules.file) if rules else None
        self._vocabulary = self._words = None
        if lexicon is not None and not phones:
            self._vocabulary = Vocabulary(lexicon, settings, known)
            self._words = WordReader(self._vocabulary, settings)
        # A model may tell stressed vowels apart, as one that is trained on such phones will.
        if self._words:  # the symbols are those of the user's lexicon and rules
            as_written = settings.stress is None and settings.split != "auto"
        else:
            as_written = not self._splits_ipa
        trains_on_symbols = as_written and not (known or settings.language)
        self._sets_stress_apart = not (marks_stress(known) or trains_on_symbols)
        self._without_stress: dict[Word, Word] = {}

    def __call__(self, text: str) -> Transcript:
        transcript = self._read_words(self._words, text) if self._words else self._read_phones(text)
        if self._sets_stress_apart:
            transcript = replace(transcript, words=tuple(map(self._bare, transcript.words)))
        if self._rules is not None:
            transcript = self._rewritten(transcript)
        if self._known_forms and not transcript.phones.isdisjoint(self._known_forms):
            transcript = _renamed(transcript, lambda phone: self._known_forms.get(phone, phone))
        if self._known and self._words and self.settings.language:
            transcript = self._in_known_phones(transcript)
        if self.settings.phones:
            transcript = within(transcript, self._whole, "recipe")
        return transcript

    def rewritten(self, labels: Sequence[str]) -> list[str]:
        """Return these phones, among which silence is empty, after the obligatory rules."""
        if self._rules is None or not any(labels):
            return [label for label in labels if label]
        marked = transcribe_phones(" ".join(label or "|pause|" for label in labels), ["|pause|"])
        return [
            p for word in rewrite(marked, self._rules).words for p in word.pronunciations[0].phones
        ]

    @property
    def guessed(self) -> dict[str, Variants]:
        """The words that needed G2P so far, with their variants before the `rewrite` rules."""
        return self._vocabulary.oov.predicted if self._vocabulary else {}

    @property
    def unexpected_oovs(self) -> dict[str, Variants]:
        """Those of `guessed` that are worth a note: none in a language that G2P mainly reads."""
        return {} if self.settings.language and not self.uses_english_g2p else self.guessed

    @property
    def phones(self) -> set[str]:
        """The phones that need a model even if no transcript has them."""
        listed: Collection[str] = self.settings.phones
        # A language's lexicon has only exceptions, whose symbols its rules may yet rewrite.
        if not listed and self._words and self.lexicon and not self.settings.convert:
            listed = self.lexicon.phones
            if self._sets_stress_apart:
                listed = bare_phones(stress_on_vowels(sorted(listed)))
        return {*listed, *self.settings.noise_models} - SILENCE_SYMBOLS

    @property
    def uses_english_g2p(self) -> bool:
        """Whether the settings read out-of-vocabulary words as English."""
        return any(isinstance(g2p, English) for g2p in self.settings.guess)

    @property
    def _splits_ipa(self) -> bool:
        return self.settings.split != "spaces"

    def _read_words(self, reader: WordReader, text: str) -> Transcript:
        transcript = reader.read(text)
        warning = unread_warning(transcript, self.settings)
        if self.settings.language and lacks_kanji_reader(transcript, self.settings):
            raise AlignmentError(warning)
        return replace(transcript, warning=warning)

    def _read_phones(self, text: str) -> Transcript:
        text = without_punctuation(text, self._whole) if self._splits_ipa else text
        symbols: Sequence[str] = text.split()
        split, stress = self.settings.split, self.settings.stress
        if split == "ipa" or (split == "auto" and may_be_ipa(text, self._whole)):
            # Whether IPA is already spaced is judged over the whole transcript.
            keeps_stress = split == "auto" if stress is None else stress
            symbols = split_ipa(text, self._whole, stress=keeps_stress)
        if self._sets_stress_apart:
            symbols = stress_on_vowels(symbols)
        return transcribe_phones(" ".join(map(self._phone, symbols)), self.settings.silence)

    def _phone(self, symbol: str) -> str:
        if noise := self._noises.get(caseless_spelling(symbol)) if self._noises else None:
            return noise
        is_noise = self._splits_ipa and symbol not in self._whole and is_tag(symbol)
        return SPOKEN_NOISE if is_noise and symbol[0] == "<" else symbol

    def _bare(self, word: Word) -> Word:
        """Return `word` with its stress moved from its pronunciations to its `stressed` forms."""
        if word not in self._without_stress:
            bare = word
            forms = [stress_on_vowels(own.phones) or own.phones for own in word.pronunciations]
            if any(map(marks_stress, forms)):
                pairs = zip(word.pronunciations, forms, strict=True)
                variants = dict.fromkeys(own._replace(phones=bare_phones(f)) for own, f in pairs)
                bare = word._replace(pronunciations=tuple(variants), stressed=tuple(forms))
            self._without_stress[word] = bare
        return self._without_stress[word]

    def _rewritten(self, transcript: Transcript) -> Transcript:
        assert self._rules is not None
        rewritten = rewrite(transcript, self._rules, _PAUSE if self.settings.language else 1.0)
        if self._words or not any(word.stressed for word in transcript.words):
            return rewritten
        # The words of a transcript of phones are made anew, and lose their stress.
        forms = [written_phones(transcript)]
        firsts = [word.pronunciations[0].phones for word in rewritten.words]
        stressed = iter(copy_stress(forms, [phone for phones in firsts for phone in phones]))
        words = (
            word._replace(stressed=(tuple(next(stressed) for _ in phones),))
            for word, phones in zip(rewritten.words, firsts, strict=True)
        )
        return replace(rewritten, words=tuple(words))

    def _in_known_phones(self, transcript: Transcript) -> Transcript:
        known = self._known | {*self.settings.noise_models}
        if lacking := transcript.phones - known - self.substituted.keys():
            # The alphabet is judged by the whole set, and a schwa marks this one as the IPA.
            own = transcript.phones | (set() if self.uses_english_g2p else {"ə"})
            nearest = nearest_phones(own, self._known)
            self.substituted |= {phone: nearest[phone] for phone in lacking if phone in nearest}
        if transcript.phones.isdisjoint(self.substituted):
            return transcript
        return _renamed(transcript, lambda phone: self.substituted.get(phone, phone))


def _renamed(transcript: Transcript, rename: Callable[[str], str]) -> Transcript:
    words = []
    for word in transcript.words:
        variants = (v._replace(phones=tuple(map(rename, v.phones))) for v in word.pronunciations)
        words.append(word._replace(pronunciations=tuple(dict.fromkeys(variants))))
    return replace(transcript, words=tuple(words))


def within(transcript: Transcript, phones: Collection[str], owner: str = "model") -> Transcript:
    """Return the transcript without the variants that need other phones than these.

    A bracket that cannot be words is then only a noise. Raises AlignmentError if another word has
    no variant left.
    """
    lacking = {phone for phone in transcript.phones if phone not in phones}
    if not lacking:
        return transcript
    words = []
    for word in _with_tags_as_noise(transcript.words, lacking):
        variants = tuple(
            variant for variant in word.pronunciations if lacking.isdisjoint(variant.phones)
        )
        if not variants:
            needed = " ".join(sorted(lacking.intersection(word.pronunciations[0].phones)))
            use = f", which '{word.label}' needs" if word.label else ""
            raise AlignmentError(f"the {owner} has no phone {needed}{use}")
        words.append(word._replace(pronunciations=variants))
    return replace(transcript, words=tuple(words))


def _with_tags_as_noise(words: Sequence[Word], lacking: set[str]) -> Iterator[Word]:
    """Yield the words, with its tag in place of each bracket that needs a `lacking` phone."""
    for tag, group in groupby(words, key=lambda word: word.tag):
        run = list(group)
        if tag and any(all(lacking.intersection(v.phones) for v in w.pronunciations) for w in run):
            yield Word(tag, NOISE, run[-1].pause_after, run[0].speaker)
        else:
            yield from run
