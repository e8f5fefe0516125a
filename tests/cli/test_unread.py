"""Sound that gives no bytes is listed, and damages the file that it touches."""
import numpy as np
import pytest
from tapes import (CHAR_SECONDS, RATE, jbug_chars, noise_bytes, s1_chars, silence, tones,
                   write_wav)

DATA = noise_bytes(60)
TEXT = b"The quick brown fox jumps over the lazy dog, 0123456789 times.\r\n"


def turbo(seconds):
    hz = np.random.default_rng(1).choice([1500, 3900], int(seconds * 1000))
    hz = np.repeat(hz, round(RATE / 1000))
    return 0.5 * np.sin(2 * np.pi * np.cumsum(hz) / RATE)


def test_a_clean_tape_has_nothing_unread(kcs):
    write_wav("a.wav", silence(1), tones(DATA), silence(1))
    assert kcs("list", "a.wav", "--json").json["unread"] == []


def test_sound_elsewhere_is_listed_and_does_no_damage(kcs):
    write_wav("a.wav", turbo(2), silence(2), tones(DATA))
    unread = kcs("list", "a.wav", "--json").json["unread"]
    assert unread[0]["heard"] == "tones"
    assert unread[0]["start"] < 0.2 and unread[-1]["end"] == pytest.approx(2, abs=0.2)
    assert sum(each["end"] - each["start"] for each in unread) == pytest.approx(2, abs=0.3)
    assert b"s of tones at 0:00" in kcs("list", "a.wav").stdout


@pytest.mark.parametrize("demod", ["matched", "pulse"])
def test_sound_that_touches_a_file_damages_it(kcs, demod):
    write_wav("a.wav", tones(DATA)[:round((1 + len(DATA) * CHAR_SECONDS) * RATE)], turbo(2))
    result = kcs("decode", "a.wav", "--demod", demod, "-o", "-", status=1)
    assert result.stdout.startswith(DATA)
    assert "gave no characters" in result.stderr


@pytest.mark.parametrize("chars", [TEXT, s1_chars(DATA, 0x100), jbug_chars(DATA, 0x100)],
                         ids=["text", "s1", "jbug"])
def test_a_backward_recording_is_named(kcs, chars):
    write_wav("a.wav", tones(chars)[::-1])
    assert "backwards" in kcs("decode", "a.wav", "-o", "-", status=1).stderr
