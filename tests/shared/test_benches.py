"""The independent benches in ../shared, each of which fails past its own allowances."""
import os
import shlex
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
KCS = os.environ.get("KCS", str(ROOT / "build" / "kcs"))
DECODE = shlex.quote(KCS) + " decode {} --format raw -o -"
PULSE = DECODE + " --demod pulse"

FAIR_RECORDINGS = ("jbug-mame,et3400-segmenttest,osi-superboard,abc123-short,bbc-300,casio-fx502p,"
                   "nascom-mastermind")

BENCHES = {
    "real": ["realbench", DECODE],
    "real-pulse": ["realbench", PULSE, "--only", FAIR_RECORDINGS],
    "real-told": ["realbench", DECODE + " --baud {baud}", "--only", FAIR_RECORDINGS],
    "wear-pulse": ["tapebench", "wear", PULSE, "--only",
                   "clean,square,8khz-8bit,quiet,slow-25,fast-25,drift-25"],
    "family": ["familybench", KCS],
    "cases": ["casebench", KCS],
    "trust": ["trustbench", KCS, "--tapes", "200", "--silent", "0", "--exact", "0.96",
              "--listed", "0.98", "--lost", "0.04"],
    "mishaps": ["mishapbench", KCS, "--tapes", "15", "--share", "0.9", "--silent", "0"],
    "noise": ["tapebench", "noise", DECODE, "--within", "10.8"],
    "wear": ["tapebench", "wear", DECODE],
    "rescue": ["rescuebench", KCS],
}


@pytest.mark.parametrize("name", BENCHES)
def test_bench(name):
    program, *arguments = BENCHES[name]
    done = subprocess.run([SHARED / "bench" / program, *arguments], stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, done.stdout
