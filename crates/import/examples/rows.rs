//! Prints each file's module, rails, criteria and rows, for scoring the importer on many datasheets.
//!
//! `cargo run -p dwell-import --example rows -- FILE...`

use dwell_profile::Profile;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for file in std::env::args().skip(1) {
        println!("== {file}");
        let draft = match dwell_import::draft(&std::fs::read(&file)?, &file) {
            Ok(draft) => draft,
            Err(refusal) => {
                println!("refused: {refusal}");
                continue;
            }
        };
        let profile = Profile::parse(&draft.text)?;
        let surroundings = draft.text.lines().skip_while(|line| *line != "[module]");
        surroundings
            .take_while(|line| !line.starts_with('#'))
            .filter(|line| !line.is_empty())
            .for_each(|line| println!("  | {line}"));
        for row in &draft.rows {
            println!("{}: {}", row.place, row.text);
            for test in profile
                .tests
                .iter()
                .filter(|test| row.tests.contains(&test.id))
            {
                let (rest, samples) = (test.recovery.min.as_secs() / 60, test.samples.min);
                println!("    {}: {}", test.id, test.condition());
                let details = details(&draft.text, &test.id);
                println!("        recovery {rest} min, samples {samples}{details}");
            }
            row.doubts
                .iter()
                .for_each(|doubt| println!("    doubt: {doubt}"));
            row.unread
                .iter()
                .for_each(|cause| println!("    NOT READ: {cause}"));
        }
    }
    Ok(())
}

/// The keys of the test `id` that its condition does not show.
fn details(draft: &str, id: &str) -> String {
    let start = format!("id = \"{id}\"");
    let own = draft
        .lines()
        .skip_while(|line| *line != start)
        .take_while(|line| !line.is_empty());
    let keys = [
        "count",
        "transfer",
        "ramp",
        "check_every",
        "axes",
        "corners",
        "edges",
        "faces",
    ];
    own.filter(|line| keys.iter().any(|key| line.starts_with(key)))
        .filter_map(|line| Some(format!(", {}", line.split("  #").next()?)))
        .collect()
}
