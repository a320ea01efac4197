//! PDFs: positions, rules, and files with nothing to read.

use crate::layouts::TESTS;
use crate::sheet::{Page, pdf, table};
use crate::{drafted, read, refused};

fn headed() -> Page {
    let mut page = Page::new();
    page.text(50.0, 80.0, 12.0, "7. Reliability");
    page
}

#[test]
fn a_table_is_read_with_or_without_its_rules() {
    for ruled in [true, false] {
        let mut page = headed();
        table(&mut page, 0..5, ruled);
        let file = pdf([Page::new(), page]);
        assert_eq!(read(&file), TESTS, "ruled: {ruled}");
        let (draft, profile) = drafted(&file);
        assert!(draft.text.contains("cycles = 40  # page 2"));
        assert_eq!(profile.tests[0].recovery.min.as_secs(), 3 * 3600);
    }
}

#[test]
fn a_table_goes_on_past_the_foot_and_head_of_a_page() {
    let mut pages = [Page::new(), headed(), Page::new()];
    table(&mut pages[1], 0..3, true);
    table(&mut pages[2], 3..5, true);
    for (page, number) in pages.iter_mut().zip(1..) {
        page.text(50.0, 30.0, 10.0, "Module QX 24H");
        page.text(50.0, 820.0, 10.0, &format!("Page {number}"));
    }
    assert_eq!(read(pdf(pages)), TESTS);
}

#[test]
fn a_turned_page_and_a_watermark_change_nothing() {
    let mut page = Page::new();
    page.0.transform([0.0, 1.0, -1.0, 0.0, 850.0, 100.0]);
    table(&mut page, 0..5, true);
    page.text(100.0, 170.0, 60.0, "DRAFT 2");
    page.0.transform([0.8, 0.6, -0.6, 0.8, 450.0, 0.0]);
    page.text(100.0, 200.0, 12.0, "Copy 7 of 9");
    assert_eq!(read(pdf([page])), TESTS);
}

#[test]
fn merged_cells_hold_for_each_of_their_rows() {
    let mut page = headed();
    page.cell([50.0, 100.0, 120.0, 40.0], "High temperature", true);
    page.cell([330.0, 100.0, 80.0, 40.0], "168h", true);
    for (y, mode, level) in [(100.0, "Storage", "75°C"), (120.0, "Operation", "65°C")] {
        page.cell([170.0, y, 80.0, 20.0], mode, true);
        page.cell([250.0, y, 80.0, 20.0], level, true);
    }
    assert_eq!(read(pdf([page])), [TESTS[0], "65 °C, 168 h, powered"]);
}

#[test]
fn a_raised_zero_is_a_degree_sign_and_doubled_letters_are_bold() {
    let mut page = headed();
    for x in [50.0, 50.3] {
        page.text(x, 120.0, 10.0, "High temperature storage");
        page.text(x + 180.0, 120.0, 10.0, "75");
        page.text(x + 191.2, 116.0, 6.0, "0");
        page.text(x + 194.6, 120.0, 10.0, "C 168h");
    }
    assert_eq!(read(pdf([page])), TESTS[..1]);
}

#[test]
fn recognised_text_is_in_doubt() {
    let mut page = Page::new();
    page.0
        .set_text_rendering_mode(pdf_writer::types::TextRenderingMode::Invisible);
    table(&mut page, 0..5, false);
    assert!(
        drafted(pdf([page]))
            .1
            .warnings()
            .iter()
            .any(|warning| warning.contains("scan with recognised text"))
    );
}

#[test]
fn a_scan_a_broken_file_and_too_many_pages_are_refused() {
    let mut scan = Page::new();
    scan.0.rect(50.0, 50.0, 400.0, 600.0).fill_nonzero();
    assert!(refused(pdf([scan])).contains("no text: it is a scan"));
    assert!(refused(b"%PDF-1.7\n1 0 obj <<").contains("damaged"));
    assert!(refused(pdf((0..501).map(|_| Page::new()))).contains("501 pages"));
}

#[test]
fn a_row_whose_condition_is_a_picture_is_listed() {
    let mut page = headed();
    table(&mut page, 0..5, true);
    page.cell([50.0, 320.0, 30.0, 90.0], "6", true);
    page.cell([80.0, 320.0, 150.0, 90.0], "Package drop", true);
    page.cell([230.0, 320.0, 170.0, 90.0], "", true);
    assert_eq!(read(pdf([page]))[5..], ["unread"]);
}

#[test]
fn a_name_goes_on_past_a_page_break() {
    let mut pages = [headed(), Page::new()];
    let rows = [
        (0, 100.0, "Low temperature storage", "-35°C, 168h"),
        (0, 140.0, "High temperature", "65°C, 168h"),
        (1, 100.0, "operation", ""),
        (1, 140.0, "High temperature storage", "75°C, 168h"),
    ];
    for (page, y, name, condition) in rows {
        pages[page].cell([80.0, y, 150.0, 40.0], name, true);
        pages[page].cell([230.0, y, 170.0, 40.0], condition, true);
    }
    assert_eq!(read(pdf(pages))[1..], ["65 °C, 168 h, powered", TESTS[0]]);
}

#[test]
fn tall_rows_with_broken_names_are_read_from_the_heading_on() {
    let mut pages = [headed(), Page::new()];
    let method = "Use the small oven\n".repeat(20);
    let rows = [
        ("High-\nTemperature\nStorage", "75°C, 168h"),
        ("Low-\nTemperature\nOperation", "-25°C, 72h"),
    ];
    for ((name, condition), y) in rows.into_iter().zip([100.0, 400.0]) {
        pages[0].cell([80.0, y, 150.0, 300.0], name, true);
        pages[0].cell([230.0, y, 170.0, 300.0], condition, true);
        pages[0].cell([400.0, y, 150.0, 300.0], &method, true);
    }
    table(&mut pages[1], 2..5, true);
    assert_eq!(read(pdf(pages)), TESTS);
}

#[test]
fn a_drawing_on_the_next_page_is_no_part_of_the_table() {
    for words in ["Scale 1:1", "46±0.3 104±0.3 6±0.1 2.5±0.1 41±0.3"] {
        let mut pages = [headed(), Page::new()];
        table(&mut pages[0], 0..5, true);
        pages[1].cell([80.0, 100.0, 150.0, 44.0], "Storage temperature", true);
        pages[1].cell([230.0, 100.0, 170.0, 44.0], "-35°C to 75°C", true);
        pages[1].text(300.0, 700.0, 10.0, words);
        assert_eq!(read(pdf(pages)), TESTS, "{words}");
    }
}

#[test]
fn notes_on_the_next_page_are_no_drawing() {
    let mut pages = [headed(), Page::new()];
    pages[0].text(50.0, 100.0, 10.0, "Hot storage: 85°C 500h");
    pages[1].text(
        50.0,
        100.0,
        10.0,
        "Note: Inspect the gray scale after 5 hours at room temperature.",
    );
    assert_eq!(
        drafted(pdf(pages)).1.tests[0].recovery.min.as_secs(),
        5 * 3600
    );
}
