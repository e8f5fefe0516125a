"""See: the first screen, the timeline, and the views that share its selection."""
import re
from pathlib import Path

import numpy as np
import pytest
import tapes
import worn
from page import DESKTOP, PHONE
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys
from worn import ADDRESS, PROGRAM

DOUBTS = [3, 20, 21, 22, 60, 61, 130, 199]


def in_view(page):
    """The times at the timeline's edges."""
    times = re.findall(r"(\d+):([\d.]+)", page.script(
        "return document.querySelector('#in-view').textContent"))
    return [60 * int(minutes) + float(seconds) for minutes, seconds in times]


def selected(page):
    return int(page.text("#byte-name"), 16) - ADDRESS


def drawn_byte(page, offset):
    """The value that the selected byte's waveform spells, by the cycles drawn in each bit."""
    page.until(lambda: page.all("#trace[data-shows=samples]"))
    heights = np.array(page.script("""
        const canvas = document.querySelector("#trace"), { width } = canvas;
        const [top, rows] = [28, canvas.height - 88];
        const { data } = canvas.getContext("2d").getImageData(0, top, width, rows);
        return Array.from({ length: width }, (_, x) => {
          let sum = 0, weight = 1e-9;
          for (let y = 0; y < rows; y++) {
            const [red, green, , alpha] = data.subarray(4 * (y * width + x));
            const trace = green - red > 60 && alpha > 100 ? alpha : 0;
            [sum, weight] = [sum + trace * y, weight + trace];
          }
          return sum / weight;
        });"""))
    times = np.linspace(*in_view(page), len(heights))
    start = worn.start_of(worn.FIRST_BYTE + offset) / tapes.RATE
    bits = []
    for bit in range(1, 9):
        cell = (times > start + bit / 300) & (times < start + (bit + 1) / 300)
        wave = heights[cell] - heights[cell].mean()
        space, mark = (abs(wave @ np.exp(2j * np.pi * hz * times[cell])) for hz in (1200, 2400))
        bits.append(int(mark > space))
    return sum(bit << i for i, bit in enumerate(bits))


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_the_first_screen_names_the_damaged_file_and_what_to_do(page, size):
    good = [np.append(tapes.tones(tapes.jbug_chars(tapes.noise_bytes(9, n), 0)), tapes.silence(3))
            for n in range(9)]
    page.resize(size)
    page.open(tapes.write_wav("side.wav", *good, worn.jbug(DOUBTS)))
    assert page.text("#verdict") == "10 files, 1 damaged"
    assert "8 bytes doubtful" in page.text("#files [aria-current=true]")
    assert page.text("#advice h3") == "What to do next with File 10"
    assert all(map(page.is_in_sight, ["#files [aria-current=true]", "#do-mend", "#trace"]))


def test_every_damage_mark_opens_its_own_byte(page):
    sound = worn.jbug(DOUBTS)
    sound[worn.start_of(worn.FIRST_BYTE + 90):worn.start_of(worn.FIRST_BYTE + 100)] = 0
    page.open(tapes.write_wav("tape.wav", sound))
    opened = set()

    def open_marks(path):
        """A mark that stands for several spreads them out."""
        for index in range(len(page.all(".mark"))):
            mark = page.all(".mark")[index]
            label, count = map(mark.get_dom_attribute, ("aria-label", "data-count"))
            offset = int(re.search(r"\b[0-9A-F]{4}\b", label)[0], 16) - ADDRESS
            if offset not in opened or (count != "1" and not path):
                mark.click()
                page.settle()
                assert selected(page) == offset
                assert page.text("#byte-state") in ("doubtful", "missing")
                assert page.is_in_sight("#trace") and page.is_in_sight("#rows .chosen")
                opened.add(offset)
                if count != "1":
                    open_marks([*path, index])
                page.click("#show-all")
                for step in path:
                    page.all(".mark")[step].click()
                    page.settle()

    open_marks([])
    assert opened >= {*DOUBTS, 90}


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_stepping_reaches_every_doubtful_byte_with_the_terminals_odds(kcs, page, size):
    tapes.write_wav("tape.wav", worn.jbug(DOUBTS))
    shown = kcs("show", "tape.wav", status=1).text
    page.resize(size)
    page.open("tape.wav").click("#do-mend")
    for number, offset in enumerate(DOUBTS, 1):
        assert page.text("#position") == f"{number} of 8 doubtful" and selected(page) == offset
        [line] = [line for line in shown.splitlines() if f"{ADDRESS + offset:04X} is " in line]
        values, odds = zip(*re.findall(r"(\w\w) \(([\d.]+)%\)", line))
        assert page.texts(".choice b") == list(values)
        # WebAssembly has no fused multiply-add, so a chance may be rounded the other way.
        assert [float(text[:-1]) for text in page.texts(".choice .odds")] == pytest.approx(
            [float(text) for text in odds], abs=1)
        assert all(map(page.is_in_sight, ["#rows .chosen", "#trace", "#choice-1 .odds", "#accept"]))
        page.click("#next") if number % 2 else page.press("n")
    assert selected(page) == DOUBTS[0]
    assert page.script("return document.documentElement.scrollWidth") == size[0]


def test_the_views_and_the_waveform_share_one_selection(page):
    page.open(tapes.write_wav("tape.wav", tapes.tones(tapes.jbug_chars(PROGRAM, ADDRESS))))
    page.click("#tab-bytes", '.values [data-offset="77"]')
    assert drawn_byte(page, 77) == PROGRAM[77]
    page.press(Keys.ARROW_DOWN, Keys.ARROW_LEFT)
    assert selected(page) == 92 and drawn_byte(page, 92) == PROGRAM[92]
    pointer = ActionChains(page.driver, duration=0)
    pointer.move_to_element_with_offset(page.one("#trace"), 400, 0).click().perform()
    page.settle()
    assert selected(page) == 93

    for size in (PHONE, DESKTOP):
        before = in_view(page)
        page.resize(size)
        page.settle()
        assert selected(page) == 93 and page.is_in_sight("#rows .chosen")
        assert in_view(page) == before
    page.press(Keys.HOME, *[Keys.ARROW_RIGHT] * 4)
    page.click("#view-code")
    assert "LDAA #$4B" in page.text("#rows .current")

    page.press(*"+++++")
    assert in_view(page)[1] - in_view(page)[0] < 3 / 1200
    page.press("w")
    assert in_view(page)[0] == 0 and in_view(page)[1] > 11


def test_a_listing_is_text_and_is_not_disassembled(page):
    page.open(tapes.write_wav("tape.wav", tapes.tones(b'10 PRINT "HI"\r\n\0\0\x0020 GOTO 10\r\n')))
    page.click("#tab-bytes")
    assert [row.replace("\n", "").strip() for row in page.texts("#rows .row")] == [
        '10 PRINT "HI"', "20 GOTO 10"]
    assert not page.is_in_sight("#view-code")


def test_a_byte_that_was_cut_out_has_no_sound_of_another(page):
    sound = tapes.tones(tapes.s1_chars(PROGRAM[:48], ADDRESS))
    page.open(tapes.write_wav("tape.wav", np.delete(
        sound, slice(worn.start_of(70), worn.start_of(78)))))
    page.click("#do-mend")
    page.until(lambda: page.text("#byte-state") == "missing" or page.click("#next"))
    assert "no sound of its own" in page.text("#why")


def test_a_byte_that_its_checksum_mended_says_so(page):
    chars = tapes.s1_chars(bytes([0x12] * 16), ADDRESS)
    page.open(tapes.write_wav("tape.wav", worn.smudged(chars, [(14 + 2 * 5 + 1, 0)])))
    assert page.text("#verdict") == "1 file, intact"
    page.click("#tab-bytes", ".values .mended")
    assert selected(page) == 5 and page.text("#byte-value") == "12"
    assert "checksum" in page.text("#why") and "reads as 13" in page.text("#why")


def test_the_page_follows_the_colour_scheme(page):
    for scheme in ("dark", "light"):
        page.prefer(scheme)
        red = int(page.one("body").value_of_css_property("background-color")[5:].split(",")[0])
        assert (red < 128) == (scheme == "dark")


def test_every_control_has_a_name_for_a_screen_reader(page):
    page.click("#sample")
    for tab in ("tape", "bytes", "run", "save", "play", "record"):
        page.click(f"#tab-{tab}")
        nodes = page.driver.execute_cdp_cmd("Accessibility.getFullAXTree", {})["nodes"]
        controls = [node for node in nodes if not node["ignored"] and node["role"]["value"] in (
            "button", "tab", "combobox", "textbox", "checkbox", "grid", "image", "progressbar")]
        assert len(controls) > 10
        assert [node["role"]["value"] for node in controls if not node["name"]["value"]] == []


def test_a_report_shows_the_damage_without_the_core(kcs, page, root):
    kcs("report", tapes.write_wav("tape.wav", worn.jbug(DOUBTS)), "--from", 0.5, status=1)
    slot = re.compile(r'<script id="report".*?</script>')
    report = slot.search(Path("tape.html").read_text())[0]
    bare = tapes.tool(root / "web/page.sh").decode()
    Path("bare.html").write_text(slot.sub(lambda _: report, bare, 1))
    page.visit("bare.html")
    assert "kcs show tape.wav --from 0.5 --file 1" in page.text("#advice")
    page.click("#do-mend")
    assert selected(page) == 3 and "LDAA #$4B" in page.text("#choice-1")
    assert not page.all("#accept") and not page.is_in_sight("#tab-run")
    page.click('.values [data-offset="77"]')
    assert drawn_byte(page, 77) == PROGRAM[77]


def test_the_report_of_a_45_minute_side_is_under_10_mb_and_whole(kcs, page):
    data = tapes.noise_bytes(int(45 * 60 / tapes.CHAR_SECONDS))
    Path("side.bin").write_bytes(data)
    kcs("encode", "side.bin", "--format", "raw", "--rate", 8000, "-o", "side.wav")
    kcs("report", "side.wav")
    Path("side.wav").unlink()
    assert Path("side.html").stat().st_size < 10_000_000
    page.visit("side.html").click("#tab-bytes")
    page.press(Keys.END)
    assert page.text("#byte-value") == f"{data[-1]:02X}" and len(page.all("#rows .row")) < 100
    page.one("#trace[data-shows=samples]")
    page.click("#tab-save")
    assert page.download("#save-bin").read_bytes() == data
