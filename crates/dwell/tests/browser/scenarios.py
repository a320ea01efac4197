"""What a technician does in a browser. Usage: scenarios.py PROGRAM SCENARIO, in an empty folder."""

import csv
import re
import sys
from pathlib import Path

from bench import PATIENCE_MS, bench, launch, png, type_in_turn
from playwright.sync_api import expect

PROFILE = Path(__file__).with_name("profile.toml")
DRAFT = "draft = true\n" + PROFILE.read_text() + """
[[test]]
id = "ghost"
kind = "image-sticking"
temperature = "25 °C"
duration = "1 min"
look_within = "1 h"
"""
MARKUP, CHINESE = "<b>\"A\"&'1'</b>", "样品-二"
NOTE = "<script>alert(\"门\")</script> it's 开着"


def button(page, name):
    return page.get_by_role("button", name=name)


def says(page, text, where="main"):
    expect(page.locator(where)).to_contain_text(text)
    # The text may be of a new page, whose controls are hidden until its script has run.
    page.wait_for_load_state()


def follow(page, link):
    with page.expect_navigation():
        page.get_by_role("link", name=link).press("Enter")


def journal(page, kind):
    entries = page.request.get("/api/v1/runs/latest/journal").json()["entries"]
    return [entry["text"] for entry in entries if entry["kind"] == kind]


def saved(name, text):
    """A file as a Western spreadsheet or editor saves it."""
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode("cp1252")}


def fill_in_own_profile(page, test, profile=PROFILE):
    page.goto("/start")
    page.get_by_label("Or a profile's file").set_input_files(profile)
    page.get_by_role("checkbox", name=test).press("Space")


def start(page):
    button(page, "Check the run").press("Enter")
    says(page, "Someone must be there")
    button(page, "Start now").dblclick()
    page.wait_for_url(re.compile("/runs/"))


def inspect(page, serial, stage):
    says(page, f"Inspect {serial}", "#task")
    says(page, stage, "#viewing")


def record(page):
    page.get_by_label("I have looked at it").press("Space")
    button(page, "Record the inspection").press("Enter")


def ready(page):
    """Waits until a key would count: the pause after the last answer is over."""
    expect(page.locator("body")).not_to_have_attribute("aria-disabled", "true")


def pass_inspection(page, serial, stage):
    inspect(page, serial, stage)
    ready(page)
    record(page)


def fire(page, count, key):
    says(page, count, "#esd")
    expect(button(page, "Fired: nothing changed")).to_be_enabled()
    page.keyboard.press(key)


def tap(page, across, down):
    panel = page.locator("#marks svg")
    box = panel.bounding_box()
    panel.click(position={"x": box["width"] * across, "y": box["height"] * down})


def esd(program):
    with bench(program) as it:
        it.account("engineer")
        it.account("viewer")
        it.start()
        it.audit(it.visit(), "sign-in")
        page = it.visit("/start", "engineer")
        assert page.evaluate("document.cookie") == ""
        fill_in_own_profile(page, "Electrostatic discharge")
        page.get_by_label("Lot", exact=True).fill("批次 <7>")
        page.get_by_label("Slot 1").focus()
        page.keyboard.type(f"{MARKUP}\n{CHINESE}\n")
        expect(page.get_by_label("Slot 3")).to_be_focused()
        start(page)
        assert len(page.request.get("/api/v1/runs").json()["runs"]) == 1
        follow(page, "A person is needed now")

        pass_inspection(page, MARKUP, "baseline")
        inspect(page, CHINESE, "baseline")
        page.get_by_label("From the left").fill("30")
        page.get_by_label("From the top").fill("20")
        page.keyboard.press("Enter")
        says(page, "Bright dot at (30.0, 20.0) mm")
        says(page, "Within the limits")
        pass_inspection(page, CHINESE, "baseline")

        expect(page.get_by_label("Generator")).to_be_focused()
        type_in_turn(page, "ESD-30, no. 4711", "23", "72")
        it.audit(page, "esd-setup")
        button(page, "The generator is ready").click()
        discharges(it, page)
        final_inspections(it, page)

        says(page, "The run has ended")
        follow(page, "Results and charts")
        says(page, "Simulated fail", "#standing")
        expect(page.locator("#charts svg").first).to_be_visible()
        it.audit(page, "run-ended")
        follow(page, "Report")
        says(page, "SIMULATED FAIL")
        for text in (MARKUP, CHINESE, "批次 <7>", "bright dots: at most 1", "ESD-30, no. 4711", "72 %RH, against 30"):
            says(page, text)
        tests = page.request.get("/api/v1/runs/latest").json()["tests"]
        found = [(sample["serial"], sample["grade"], sample["verdict"]) for sample in tests[0]["samples"]]
        assert found == [(MARKUP, "B", "pass"), (CHINESE, "D", "fail")], found
        assert len(journal(page, "discharged")) == 12
        history(it, page)


def discharges(it, page):
    viewer = it.visit("/runs/latest/task", "viewer")
    expect(button(viewer, "Fired: nothing changed")).to_be_disabled()
    button(viewer, "Sign out").click()
    expect(viewer.get_by_label("Password")).to_be_visible()
    viewer.close()

    button(page, "Fired: nothing changed").dblclick(delay=50)
    says(page, "Right of the bezel", "#aim")
    expect(button(page, "Fired: nothing changed")).to_be_enabled()
    assert len(journal(page, "discharged")) == 1
    it.audit(page, "esd")

    # A second person, whose page is held on this shot, answers it too.
    other = page.context.new_page()
    other.goto(page.url)
    other.route("**/task", lambda route: route.abort())
    fire(page, "1 of 6", "2")
    says(page, "−4 kV", "#aim")
    button(other, "Fired: nothing changed").click()
    says(other, "is not open", "#message")
    other.close()

    it.kill()
    says(page, "Connection lost", "#connection")
    it.start()
    expect(page.locator("#connection")).to_be_empty()
    assert len(journal(page, "discharged")) == 2
    for done in range(2, 6):
        fire(page, re.compile(f"b>{done} of 6"), "1")
    fire(page, f"{CHINESE}0 of 6", "3")
    button(page, "Yes, it works").click()
    says(page, f"{CHINESE}1 of 6C", "#esd")
    for done in range(1, 6):
        fire(page, f"{CHINESE}{done} of 6", "Space")


def hold_pattern(page, name):
    """Chooses a pattern, and waits until several readings in a row were taken on it."""
    button(page, name).click()
    expect(button(page, name)).to_have_attribute("aria-pressed", "true")
    for _ in range(PATIENCE_MS // 500):
        rows = csv.DictReader(page.request.get("/api/v1/runs/latest/readings.csv").text().splitlines())
        if [row["slot_2_pattern"] for row in rows][-3:] == [name.lower()] * 3:
            return
        page.wait_for_timeout(500)
    raise AssertionError(f"the panel did not stay on {name}")


def final_inspections(it, page):
    pass_inspection(page, MARKUP, "after recovery")
    inspect(page, CHINESE, "after recovery")
    says(page, "The window closes in")
    says(page, "Bright dot at (30.0, 20.0) mm", "#baseline")
    hold_pattern(page, "Black")
    hold_pattern(page, "Green")
    tap(page, 0.2, 0.25)
    says(page, "Bright dot at (3", "#marks")
    tap(page, 0.7, 0.6)
    says(page, "Rule: bright dots: at most 1", "#ruling")
    button(page, "Remove mark 2").press("Enter")
    says(page, "Within the limits", "#ruling")
    tap(page, 0.7, 0.6)
    photographs = page.get_by_label("Photographs")
    photographs.set_input_files(png("vast.png", 8000, 6501))
    says(page, "megapixels", "#message")
    photographs.set_input_files(png("亮点 <1>.png", 64, 48))
    says(page, "亮点 <1>.png", "#attached")

    it.kill()
    it.start()
    page.reload()
    says(page, "Fails. 2 bright dots", "#ruling")
    expect(page.locator("#attached img")).to_have_js_property("naturalWidth", 64)
    it.audit(page, "inspection")
    record(page)


def history(it, page):
    page.goto("/history")
    for label, value, found in [
        ("Serial", "样品", "1 run"),
        ("Lot", "批次 <7>", "1 run"),
        ("Module", "GUIDED", "1 run"),
        ("From", "2020-01-01", "1 run"),
        ("To", "2020-01-02", "No run matches"),
    ]:
        page.get_by_label(label, exact=True).fill(value)
        with page.expect_navigation():
            button(page, "Find").press("Enter")
        says(page, found)
    for query in ("serial=other", "lot=8", "module=wks", "verdict=pass", "from=2999-01-01"):
        page.goto(f"/history?{query}")
        says(page, "No run matches")
    page.goto("/history?verdict=fail")
    says(page, MARKUP)
    it.audit(page, "history")


def chamber(program):
    with bench(program) as it:
        it.start()
        page = it.visit("/start")
        it.audit(page, "modules")
        follow(page, "WKS")
        page.get_by_role("checkbox").first.check()
        page.get_by_label("Slot 2").fill("B")
        button(page, "Check the run").click()
        expect(page.get_by_label("Slot 1", exact=True)).to_be_focused()
        page.keyboard.type("A\n\nC\n")
        page.get_by_label("Later, at").fill("2999-01-07T08:00")
        page.reload()
        expect(page.get_by_label("Slot 3")).to_have_value("C")
        button(page, "Check the run").click()
        says(page, "asks for 5 to 10 samples", "#message")
        page.get_by_label("Slot 4").focus()
        page.keyboard.type("D\nE\n")
        button(page, "Check the run").click()
        says(page, "inspect after the test", "#review")
        it.audit(page, "start")
        button(page, "Start on Mon 7 Jan 2999 08:00").click()
        says(page, "Scheduled")

        samples = [MARKUP, CHINESE, *"XYZ"]
        asked = {"profile": "wks70003", "tests": ["thermal-cycle"], "samples": samples, "lot": "L-7"}
        run = page.request.post("/api/v1/runs", data=asked).json()["run"]
        page.goto(f"/runs/{run}")
        says(page, "Tolerance", "#charts")
        notes(page)
        button(page, "Pause").click()
        says(page, "Paused by the operator")
        button(page, "Resume").click()
        says(page, "Running", "#standing")
        it.audit(page, "run")
        follow(page, "10 min")
        says(page, "Minutes from", "#charts")
        checklist(it, it.visit())

        button(page, "Abort…").click()
        button(page, "Keep it running").press("Enter")
        assert page.request.get(f"/api/v1/runs/{run}").json()["reason"] is None
        button(page, "Abort…").click()
        page.keyboard.type("wrong lot")
        it.audit(page, "abort")
        button(page, "Abort the run").click()
        says(page, "Aborted: wrong lot")
        follow(page, "The whole journal")
        says(page, NOTE)
        approval(it, page, run)
        lot(it, page)


def approval(it, page, run):
    page.goto(f"/runs/{run}")
    says(page, "Not approved", "#standing")
    follow(page, "Approval")
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_label("Your name").fill("engineer")
    page.get_by_text("If the PDF lacks a font").click()
    page.get_by_label("despite warnings").check()
    button(page, "Approve").click()
    says(page, "Original")
    page.get_by_label("The correction").fill(MARKUP)
    page.get_by_label("Why it is made").fill("A slip")
    page.get_by_label("Your name").fill("engineer")
    page.get_by_text("If the PDF lacks a font").click()
    page.get_by_label("despite warnings").check()
    button(page, "Issue amendment 1").dblclick()
    says(page, "Approved, amendment 1", "#standing")
    says(page, MARKUP)
    follow(page, "Verify the record")
    says(page, "No fault found.")
    it.audit(page, "approval")


def notes(page):
    def lose_the_reply(route):
        route.fetch()
        route.abort()

    page.route("**/notes", lose_the_reply, times=1)
    page.get_by_label("Note").fill(NOTE)
    button(page, "Add the note").click()
    says(page, "did not reply", "#message")
    page.reload()
    expect(page.get_by_label("Note")).to_have_value(NOTE)
    button(page, "Add the note").click()
    expect(page.get_by_label("Note")).to_be_empty()
    says(page, NOTE, "#entries")
    assert journal(page, "noted") == [NOTE]


def checklist(it, page):
    fill_in_own_profile(page, "Vibration")
    start(page)
    page.goto("/")
    says(page, CHINESE)
    expect(page.get_by_role("link", name="A person is needed now")).to_be_visible()
    it.audit(page, "lab")
    follow(page, "A person is needed now")
    expect(page.get_by_label("Slot 1")).to_be_focused()
    page.keyboard.type("V-1\n")
    button(page, "They are in their slots").click()
    inspect(page, "V-1", "baseline")
    page.get_by_label("Glass crack").check()
    says(page, "Unfit for the test", "#ruling")
    pass_inspection(page, "V-1", "baseline")
    page.get_by_label("Serial of the new sample").fill("V-2")
    button(page, "It is in the slot").click()
    pass_inspection(page, "V-2", "baseline")
    for step in range(1, 5):
        says(page, f"Step {step} of 4")
        if step == 3:
            says(page, "Keep it going for")
            it.audit(page, "vibration")
        button(page, "Done").click()
    pass_inspection(page, "V-2", "after recovery")
    says(page, "Simulated pass")


def lot(it, page):
    follow(page, "Lot acceptance")
    page.get_by_label("Module").select_option("wks70003")
    page.get_by_label("Units in the lot").fill("500")
    page.keyboard.press("Enter")
    major, minor = (page.get_by_role("group", name=name) for name in ("Major", "Minor"))
    expect(major.locator("strong")).to_have_text(["80", "1", "2"])
    expect(minor.locator("strong")).to_have_text(["50", "2", "3"])
    major.get_by_label("Units inspected").fill("80")
    minor.get_by_label("Units inspected").fill("50")
    major.get_by_label("Nonconforming").fill("1")
    for found, decision in (("", "No decision"), ("2", "Accept the lot"), ("3", "Reject the lot")):
        minor.get_by_label("Nonconforming").fill(found)
        with page.expect_navigation():
            button(page, "Decide").click()
        says(page, decision)
    it.audit(page, "lot")


def wired(program):
    """A lab file's own slots, and instruments that fall silent."""
    instruments, _ = launch(program, "sim", PROFILE, "--output", "lab.toml", ready="SIMULATED lab")
    try:
        with bench(program, site=("--lab", "lab.toml")) as it:
            it.start()
            page = it.visit()
            fill_in_own_profile(page, "Vibration", saved("draft.toml", DRAFT))
            page.get_by_label("Slot 1").fill(CHINESE)
            page.get_by_label("confirm the draft").fill("engineer")
            it.audit(page, "draft")
            start(page)
            assert journal(page, "draft-confirmed") == ["engineer confirmed the draft profile."]
            page.goto("/")
            says(page, CHINESE)
            says(page, re.compile(r"set 2\d\.\d"))
            instruments.kill()
            says(page, "No reading.")
            says(page, "not read")
            it.audit(page, "silent")
    finally:
        instruments.kill()


def sticking(program):
    """Serial numbers and light from files, numbers with decimal commas, and the look for a ghost."""
    with bench(program) as it:
        it.start()
        page = it.visit()
        fill_in_own_profile(page, "ghost", saved("draft.toml", DRAFT))
        says(page, "This profile is a draft.")
        page.get_by_label("Or from a list").set_input_files(saved("lot.csv", "Prüflinge\nNr;S/N\n1;A-01\n"))
        expect(page.get_by_label("Slot 1")).to_have_value("A-01")
        start(page)
        page.goto(page.url + "/task")
        inspect(page, "A-01", "baseline")
        page.get_by_text("Luminance", exact=True).click()
        table = "S/N;Lv (cd/m²);x;y\nB;1;;\nA-01;312,5;0,313;0,329\n"
        page.get_by_label("Or from a CSV table").set_input_files(saved("light.csv", table))
        expect(page.get_by_label("White y")).to_have_value("0.329")
        black = page.get_by_label("Black (cd")
        black.fill("1,250")
        assert "thousands" in black.evaluate("field => field.validationMessage")
        black.fill("\uff10,\uff12\uff15")
        it.audit(page, "light")
        ready(page)
        with page.expect_request(re.compile("/answer$")) as sent:
            record(page)
        assert sent.value.post_data_json["light"] == {"white_cd_m2": 312.5, "black_cd_m2": 0.25, "xy": [0.313, 0.329]}
        says(page, "Go to the samples.")
        ready(page)
        button(page, "Done").click()
        says(page, "Slot 1 shows grey.")
        it.audit(page, "ghost")
        ready(page)
        button(page, "A ghost remains").click()
        says(page, "The run has ended")
        report = page.request.get("/api/v1/runs/latest/report.html").text()
        for text in ("Seen at inspection: Image sticking", "a draft, not confirmed"):
            assert text in report, text


def slow_script(page, control):
    """A control is offered only once the script listens to it."""
    held = []
    page.route("**/main.js", lambda route: held.append(route), times=1)
    page.reload(wait_until="commit")
    control.wait_for(state="attached")
    expect(control).to_be_hidden()
    expect(page.get_by_role("heading", level=1)).to_be_visible()
    while not held:
        page.wait_for_timeout(50)
    held[0].continue_()
    page.wait_for_load_state()
    assert control.is_visible()


def datasheet(program):
    """A pasted table becomes a draft, which is edited, saved and run."""
    with bench(program) as it:
        it.start()
        page = it.visit()
        page.goto("/start")
        follow(page, "Import a datasheet")
        slow_script(page, page.get_by_label("A datasheet as PDF"))
        broken = {"name": "broken.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.7"}
        page.get_by_label("A datasheet as PDF").set_input_files(broken)
        says(page, "broken.pdf: the PDF is damaged", "#message")
        table = "High temperature storage\t75°C, 8h\nThermal shock\t<script>to be agreed</script>"
        page.get_by_label("Or paste").fill(table)
        button(page, "Read the table").click()
        says(page, "Not read")
        says(page, "<script>to be agreed", "div.sheet")
        it.audit(page, "import")
        draft = page.get_by_label("The draft")
        draft.fill(draft.input_value().replace('"75 C"', '"65 C"'))
        with page.expect_download() as saved:
            button(page, "Save the draft").click()
        assert '"65 C"  # line 1' in Path(saved.value.path()).read_text()
        button(page, "Set up a run").click()
        says(page, "This profile is a draft.")
        page.get_by_role("checkbox", name="65 °C").press("Space")
        start(page)


if __name__ == "__main__":
    scenarios = {"esd": esd, "chamber": chamber, "wired": wired, "sticking": sticking, "datasheet": datasheet}
    scenarios[sys.argv[2]](sys.argv[1])
