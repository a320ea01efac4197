//! Workbooks, encodings and sizes.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::layouts::TESTS;
use crate::{drafted, read, refused};

/// A workbook of one sheet, whose cells are split at `|`.
fn workbook(rows: &[&str], merged: &str) -> Vec<u8> {
    let cell = |(text, column): (&str, char), row: usize| match text.parse::<f64>() {
        Ok(_) => format!("<c r='{column}{row}'><v>{text}</v></c>"),
        Err(_) => format!("<c r='{column}{row}' t='inlineStr'><is><t>{text}</t></is></c>"),
    };
    let row = |(cells, row): (&&str, usize)| {
        format!(
            "<row r='{row}'>{}</row>",
            cells
                .split('|')
                .zip('A'..)
                .map(|it| cell(it, row))
                .collect::<String>()
        )
    };
    let rows: String = rows.iter().zip(1..).map(row).collect();
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let relation = |to: &str, target: &str| {
        format!(
            "<Relationships><Relationship Id='r1' Type='{kind}/{to}' Target='{target}'/></Relationships>"
        )
    };
    let parts = [
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml")),
        (
            "xl/workbook.xml",
            format!(
                "<workbook xmlns:r='{kind}'><sheets><sheet name='S' sheetId='1' r:id='r1'/></sheets></workbook>"
            ),
        ),
        (
            "xl/_rels/workbook.xml.rels",
            relation("worksheet", "worksheets/sheet1.xml"),
        ),
        (
            "xl/worksheets/sheet1.xml",
            format!(
                "<worksheet><sheetData>{rows}</sheetData><mergeCells><mergeCell ref='{merged}'/></mergeCells></worksheet>"
            ),
        ),
    ];
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in parts {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_workbook_has_merged_cells_and_bare_numbers() {
    let rows = [
        "Module QX",
        "",
        "Test|Temp. (°C)|RH (%)|Hours",
        "High temperature storage|75||168",
        "Low temperature operation|-25||72",
        "Damp heat operation|55|0.93|",
    ];
    let file = workbook(&rows, "D5:D6");
    assert_eq!(
        read(&file),
        [TESTS[0], TESTS[1], "55 °C, 93 %RH, 72 h, powered"]
    );
    assert!(drafted(&file).0.text.contains("\"-25 C\"  # row 5"));
    assert!(refused(&file[..file.len() / 2]).contains("not an XLSX workbook"));
}

#[test]
fn text_is_read_in_the_encodings_that_people_save() {
    let text = "High temperature storage\t75°C\t168h\r\n";
    let utf16: Vec<_> = format!("\u{FEFF}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let western: Vec<_> = text.chars().map(|c| c as u8).collect();
    let gbk = b"\xB8\xDF\xCE\xC2\xB4\xE6\xB4\xA2,75\xA1\xE6,168h".to_vec();
    for file in [utf16, western, gbk] {
        assert_eq!(read(file), TESTS[..1]);
    }
}

#[test]
fn what_is_empty_or_past_a_limit_is_refused() {
    assert!(refused("").contains("empty"));
    assert!(refused(vec![b'x'; dwell_import::MAX_BYTES + 1]).contains("32 MiB"));
    assert!(refused(vec![b'x'; (4 << 20) + 1]).contains("4 MiB"));
    assert!(refused("\n".repeat(200_001)).contains("200000 lines"));
    assert!(refused("Hot storage\t85°C 500h\n".repeat(101)).contains("100 rows"));
    assert!(refused("Hot storage\t85°C 500h\n".repeat(2000)).contains("100 rows"));
}

#[test]
fn a_table_may_be_turned_have_its_names_last_or_hold_exponents() {
    for file in [
        "Temperature (°C),Humidity (%RH),Time (h),Test\n85,,500,Hot storage\n55,93,96,Damp heat operation\n",
        "85°C 500h\tHot storage\n55°C 93%RH 96h\tDamp heat operation\n",
        "Test;Hot storage;Damp heat operation\nTemperature (°C);85;55\nHumidity (%RH);;93\nTime (h);500;96\n",
        "Test,Temperature (°C),Humidity (%RH),Time (h)\nHot storage,8.50E+01,,5.00E+02\nDamp heat operation,5.5e1,9.3e1,9.6e1\n",
    ] {
        assert_eq!(
            crate::read(file),
            ["85 °C, 500 h, unpowered", "55 °C, 93 %RH, 96 h, powered"],
            "{file}"
        );
    }
}
