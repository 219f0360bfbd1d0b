import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.errors import HtksegError, InputError
from htkseg.engines.htk.config import (
    contexts_cross_words,
    feature_settings,
    format_config,
    stored_kind,
)
from htkseg.features.settings import FeatureSettings
from htkseg.formats.htk_config import parse_config
from tests.damage import damaged
from tools.make_parity_fixtures import FRONT_ENDS

MINIMUM = "TARGETKIND = MFCC_0\nSOURCERATE = 625\nTARGETRATE = 100000.0\n"


def settings_of(text, path, *kind_and_rate):
    return feature_settings(parse_config(text, path), *kind_and_rate)


@pytest.mark.parametrize("settings", FRONT_ENDS.values(), ids=FRONT_ENDS)
def test_what_is_written_reads_back(settings):
    assert settings_of(format_config(settings), "config", settings.kind) == settings


def test_hcopy_is_not_asked_to_drop_the_energy():
    settings = FeatureSettings(kind="MFCC_E_N_D")
    assert settings_of(format_config(settings), "c").kind == stored_kind(settings) == "MFCC_E_D"


@pytest.mark.parametrize("given", [{"kind": "MFCC_0_E_D"}, {"cepstra": 1}])
def test_what_htk_cannot_compute_is_named(given):
    with pytest.raises(HtksegError, match=f"HTK cannot compute .*{next(iter(given))}"):
        format_config(FeatureSettings(**given))


def test_absent_keys_take_the_defaults_of_htk():
    assert settings_of(MINIMUM, "c") == FeatureSettings(kind="MFCC_0", window_ms=25.6, channels=20)


def test_a_config_as_people_write_it():
    text = (
        "# Coding parameters\r\n\r\nSOURCEFORMAT = WAVE\nSOURCERATE=907.02947845804988\n"
        '\tTARGETKIND = "PLP_0_D_A_Z_K"\ntargetrate = 1e5  # 10 ms\nSAVECOMPRESSED = T\n'
        "HParm: NUMCHANS = 24\nNUMCHANS = 30\nHREC: NUMCEPS = 3\nHNET:TRACE = 1\n"
        "USEPOWER = F\nUSEPOWER = TRUE\nLOFREQ = -1\nADDDITHER = 0.0\nALLOWXWRDEXP = T"
    )
    assert settings_of(text, "c") == FeatureSettings(
        kind="PLP_0_D_A_Z", rate=11025, window_ms=25.6, channels=24, use_power=True
    )


def test_the_callers_kind_and_rate_come_first():
    settings = settings_of(MINIMUM, "c", "MFCC_D_A_0", 8000)
    assert (settings.kind, settings.rate) == ("MFCC_D_A_0", 8000)
    with pytest.raises(InputError, match="line 1: TARGETKIND is MFCC_0, but the models are PLP"):
        settings_of(MINIMUM, "c", "PLP_0")


@pytest.mark.parametrize(("period", "rate"), [(453, 22050), (227, 44100), (1000, 10000)])
def test_a_rounded_period_means_the_usual_rate(period, rate):
    assert settings_of(f"{MINIMUM}SOURCERATE = {period}", "c").rate == rate


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("CMEANDIR = means", "CMEANDIR is not supported"),
        ("HPARM: SIMPLEDIFFS = T", "SIMPLEDIFFS = T is not supported"),
        ("WARPFREQ = 1.1", "WARPFREQ = 1.1 is not supported"),
        ("TARGETKIND = FBANK", "TARGETKIND = FBANK is not supported"),
        ("TARGETKIND = MFCC_D_A_T", "'_T' is not one of"),
        ("NUMCEPS = 30", "NUMCEPS = 30 is not supported"),
        ("HIFREQ = 9000", "HIFREQ = 9000.* is not supported"),
        ("NUMCHANS = 2.5", "NUMCHANS must be a whole number"),
        ("USEPOWER = yes", "USEPOWER must be T or F"),
        ("PREEMCOEF = 0,97", "PREEMCOEF must be a number with a decimal point"),
        ("ESCALE = nan", "ESCALE = nan is not supported"),
        ("SOURCERATE = 0", "not a sample period"),
        ("HWAVEFILTER = 'sox $ -'", "HWAVEFILTER is not supported"),
        pytest.param("ESCALE = 1" + " " * 100_000 + "1", "1,000 characters", id="long"),
        ("NUMCHANS 20", "expected KEY = VALUE"),
        ('#include "more"', "#include names more: does not exist"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name_and_line(line, cause):
    with pytest.raises(InputError, match=f"^config, line 4: .*{cause}"):
        settings_of(MINIMUM + line, "config")


@pytest.mark.parametrize("key", ["TARGETKIND", "SOURCERATE", "TARGETRATE"])
def test_a_key_without_a_default_is_asked_for(key):
    with pytest.raises(InputError, match=f"has no {key}"):
        settings_of(MINIMUM.replace(key, "#"), "config")


def test_a_config_pasted_from_a_document():
    text = "# note\u2028TARGETKIND\u00a0= “MFCC_0”\vSOURCERATE = 625\u200b\n"
    text += "TARGETRATE = 1e5\nLOFREQ = −1"
    assert settings_of(text, "c") == settings_of(MINIMUM, "c")


def test_keys_of_the_network_are_read_like_any_other():
    assert (
        contexts_cross_words(parse_config('HNET:\u00a0FORCECXTEXP = TRUE\nALLOWXWRDEXP = "F"', "c"))
        is False
    )
    assert contexts_cross_words(parse_config("ALLOWXWRDEXP = T", "c")) is None


PIECES = [*"=#\"'\n-.:", "nan", "1e999", "9" * 400, "_N", "_E"]


@given(st.text() | damaged(format_config(FeatureSettings()), PIECES))
def test_any_text_is_refused_or_round_trips(text):
    try:
        settings = settings_of(text, "c")
        again = settings_of(format_config(settings), "c", settings.kind, settings.rate)
    except HtksegError as error:
        assert str(error).startswith(("c", "HTK cannot"))
    else:
        assert again.model_dump() == pytest.approx(settings.model_dump())
