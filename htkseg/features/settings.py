"""What a front end computes. The meanings and most defaults are HTK's."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from htkseg.core.settings import Settings

BASES = ("MFCC", "PLP", "LPCEPSTRA")
QUALIFIERS = "E0NDAZ"


class FeatureSettings(Settings):
    """The recipe's `features` keys: the kind of cepstra, their framing and their normalisation."""

    kind: str = "MFCC_0_D_A"
    rate: int = Field(default=16000, ge=4000, le=192000)
    shift_ms: float = Field(default=10, ge=0.5, le=100)
    window_ms: float = Field(default=25, ge=2, le=200)
    cepstra: int = Field(default=12, ge=1, le=100)
    channels: int = Field(default=26, ge=2, le=200)
    lpc_order: int = Field(default=12, ge=2, le=100)
    compression: float = Field(default=0.33, gt=0, lt=1)
    low_hz: float = Field(default=0, ge=0)
    high_hz: float | None = Field(default=None, gt=0)
    preemphasis: float = Field(default=0.97, ge=0, le=1)
    hamming: bool = True
    lifter: int = Field(default=22, ge=0, le=1_000_000)
    use_power: bool = False
    zero_mean: bool = False
    raw_energy: bool = True
    normalise_energy: bool = True
    energy_scale: float = Field(default=0.1, ge=-100, le=100)
    silence_floor_db: float = Field(default=50, ge=-1000)
    delta_window: int = Field(default=2, ge=1, le=50)
    acceleration_window: int = Field(default=2, ge=1, le=50)
    normalise: Literal["none", "speaker"] = "none"
    speech_only: bool = False
    times: Literal["centred", "raw"] = "centred"

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, kind: str) -> str:
        base, *qualifiers = kind.upper().split("_")
        if base not in BASES:
            raise ValueError(f"'{base}' is not one of {', '.join(BASES)}")
        for qualifier in qualifiers:
            if len(qualifier) != 1 or qualifier not in QUALIFIERS:
                raise ValueError(f"'_{qualifier}' is not one of _{' _'.join(QUALIFIERS)}")
        if base == "LPCEPSTRA" and "0" in qualifiers:
            raise ValueError("LPCEPSTRA has no _0; use _E")
        if "A" in qualifiers and "D" not in qualifiers:
            raise ValueError("_A needs _D")
        if "N" in qualifiers and not ("D" in qualifiers and {"E", "0"} & set(qualifiers)):
            raise ValueError("_N needs _D, and _E or _0")
        return kind.upper()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.window_ms < self.shift_ms:
            raise ValueError("window_ms is shorter than shift_ms")
        if self.base == "MFCC" and self.cepstra > self.channels:
            raise ValueError("there are more cepstra than channels")
        if self.base != "MFCC" and self.cepstra > self.lpc_order:
            raise ValueError("there are more cepstra than lpc_order")
        if not self.low_hz < (self.high_hz or self.rate / 2) <= self.rate / 2:
            raise ValueError("low_hz and high_hz must rise, and stay within half the rate")
        if self.normalise == "speaker" and self.has("N"):
            raise ValueError("speaker normalisation needs the energy that _N leaves out")
        return self

    @property
    def base(self) -> str:
        return self.kind.split("_")[0]

    def has(self, qualifier: str) -> bool:
        return qualifier in self.kind.split("_")[1:]

    @property
    def shift(self) -> int:
        """The frame shift in samples, rounded down as HTK does.

        Times come from this, so they never drift.
        """
        return int(self.rate * self.shift_ms / 1000 + 1e-6)

    @property
    def window(self) -> int:
        """The length of a window in samples."""
        return int(self.rate * self.window_ms / 1000 + 1e-6)

    @property
    def statics(self) -> int:
        return self.cepstra + self.has("0") + self.has("E")

    @property
    def size(self) -> int:
        return self.statics * (1 + self.has("D") + self.has("A")) - self.has("N")

    @property
    def frame_shift(self) -> float:
        """Seconds from one frame to the next."""
        return self.shift / self.rate

    @property
    def origin(self) -> float:
        """The time of the boundary before frame 0.

        That before frame `n` is `n` frame shifts later.
        """
        return (self.window - self.shift) / 2 / self.rate if self.times == "centred" else 0.0

    def at_rate(self, rate: int) -> Self:
        """Return the same front end for audio at another rate, with its band cut to what that
        holds."""
        high_hz = self.high_hz and min(self.high_hz, rate / 2)
        return self.model_copy(update={"rate": rate, "high_hz": high_hz})

    def frames_in(self, samples: int) -> int:
        return max(0, (samples - self.window) // self.shift + 1)
