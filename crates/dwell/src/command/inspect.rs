//! `dwell inspect`

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use dwell_engine::Verdict;
use dwell_inspection::{Baseline, Mark, Photo, SHOTS, Sighting, Viewing, judge};
use dwell_profile::{MAX_FILE_BYTES, Pattern, Profile};
use serde_json::json;

use super::photograph::ImageFile;
use crate::{Context, Exit, Failure, files};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("input").required(true).args(["photographs", "marks", "patterns"]))]
pub(crate) struct Args {
    /// A profile's file, or a built-in id
    profile: String,
    /// A folder of black, markers, red, green, blue and grey, each a .png or .jpg
    photographs: Option<PathBuf>,
    /// The same sample's photographs from before the stress
    #[arg(long, value_name = "FOLDER", requires = "photographs")]
    baseline: Option<PathBuf>,
    /// Write the marked-up picture to a .png or .jpg file
    #[arg(long, short, value_name = "FILE", requires = "photographs")]
    output: Option<PathBuf>,
    /// Judge a JSON list of defects, with their places and sizes
    #[arg(long, value_name = "FILE")]
    marks: Option<PathBuf>,
    /// Only write the six patterns, for the panel to show while it is photographed
    #[arg(long, value_name = "FOLDER")]
    patterns: Option<PathBuf>,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let profile = &files::profile(&self.profile)?;
        if let Some(folder) = &self.patterns {
            return write_patterns(profile, folder, cx);
        }
        let output = self.output.as_deref().map(ImageFile::new).transpose()?;
        let mut seen = Sighting::default();
        if let Some(file) = &self.marks {
            seen.marks = marks(file)?;
        }
        if let Some(folder) = &self.photographs {
            let before = self
                .baseline
                .as_deref()
                .map(|folder| baseline(profile, folder));
            let picture;
            (seen, picture) = view(profile, folder, before.transpose()?)?;
            output.map_or(Ok(()), |file| file.write(&picture))?;
        }
        Ok(tell(profile, &seen, self.baseline.is_some(), cx)?.into())
    }
}

fn tell(profile: &Profile, seen: &Sighting, after: bool, cx: &Context) -> Result<Verdict, Failure> {
    let breaches = judge(profile, &seen.marks)?.breaches.into_iter();
    let (waived, breaches): (Vec<_>, Vec<_>) =
        breaches.partition(|b| b.class.is_waived(profile, after));
    let faults: Vec<_> = seen.faults.iter().map(ToString::to_string).collect();
    let doubts: Vec<_> = seen.doubts.iter().map(ToString::to_string).collect();
    let verdict = if !faults.is_empty() || !breaches.is_empty() {
        Verdict::Fail
    } else if seen
        .doubts
        .iter()
        .any(|doubt| doubt.matters(profile, after))
    {
        Verdict::Pending
    } else {
        Verdict::Pass
    };
    let document = json!({
        "verdict": verdict, "faults": faults, "breaches": breaches, "waived": waived,
        "marks": seen.marks, "doubts": doubts, "brightness": seen.brightness,
    });
    cx.print(&document, || {
        let mut lines = vec![match verdict {
            Verdict::Pending => "PENDING: a person must look".to_owned(),
            verdict => verdict.to_string().to_uppercase(),
        }];
        lines.extend(faults.iter().map(|fault| format!("  Fails: {fault}")));
        lines.extend(breaches.iter().map(|breach| format!("  Fails: {breach}")));
        lines.extend(
            waived
                .iter()
                .map(|breach| format!("  Waived after stress: {breach}")),
        );
        lines.extend(seen.marks.iter().map(|mark| format!("  Seen: {mark}")));
        lines.extend(
            seen.brightness
                .map(|share| format!("  Brightness: {:.0} % of its baseline", share * 100.0)),
        );
        lines.extend(doubts.iter().map(|doubt| format!("  {doubt}")));
        lines.join("\n")
    });
    Ok(verdict)
}

fn baseline(profile: &Profile, folder: &Path) -> Result<Baseline, Failure> {
    let (seen, _) = view(profile, folder, None)?;
    let faults = seen
        .faults
        .iter()
        .map(|fault| format!("It shows a {fault}."));
    let why: Vec<_> = faults
        .chain(seen.doubts.iter().map(ToString::to_string))
        .collect();
    seen.baseline.ok_or_else(|| {
        about(
            folder,
            format!("it cannot serve as a baseline. {}", why.join(" ")),
        )
    })
}

fn view(
    profile: &Profile,
    folder: &Path,
    baseline: Option<Baseline>,
) -> Result<(Sighting, Photo), Failure> {
    let entries = fs::read_dir(folder)
        .map_err(|cause| about(folder, format!("{cause}; give a folder of photographs")))?;
    let entries: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    let paths = SHOTS
        .iter()
        .map(|pattern| photograph_of(*pattern, folder, &entries));
    let mut viewing = Viewing::new(profile, baseline);
    for path in paths.collect::<Result<Vec<_>, _>>()? {
        let taken =
            Photo::decode(&read(path, Photo::MOST_BYTES)?).and_then(|photo| viewing.take(photo));
        taken.map_err(|cause| about(path, cause))?;
    }
    Ok(viewing.finish(profile)?)
}

fn photograph_of<'a>(
    pattern: Pattern,
    folder: &Path,
    entries: &'a [PathBuf],
) -> Result<&'a Path, Failure> {
    let is_it = |path: &&PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let name = name.to_lowercase().replace("gray", "grey");
        matches!(
            name.strip_prefix(pattern.name()),
            Some(".png" | ".jpg" | ".jpeg")
        )
    };
    match entries.iter().filter(is_it).collect::<Vec<_>>()[..] {
        [path] => Ok(path),
        [] => Err(about(
            folder,
            format!("there is no {pattern}.png or {pattern}.jpg; photograph that pattern too"),
        )),
        _ => Err(about(
            folder,
            format!("there are several photographs of {pattern}; keep one"),
        )),
    }
}

fn marks(path: &Path) -> Result<Vec<Mark>, Failure> {
    let text = dwell_profile::decode(&read(path, MAX_FILE_BYTES)?);
    let text = text.map_err(|problems| Failure::in_file(path.display(), problems))?;
    let example = r#"[{"kind": "dark-dot", "x_mm": 31.5, "y_mm": 12}]"#;
    serde_json::from_str(&text)
        .map_err(|cause| about(path, format!("{cause}; write a list such as {example}")))
}

fn write_patterns(profile: &Profile, folder: &Path, cx: &Context) -> Result<Exit, Failure> {
    let paths = SHOTS.map(|pattern| folder.join(format!("{pattern}.png")));
    // The photographs have the same names.
    if let Some(path) = paths.iter().find(|path| path.exists()) {
        return Err(about(path, "it is there already; choose another folder"));
    }
    fs::create_dir_all(folder).map_err(|cause| about(folder, cause))?;
    let (width, height) = profile.module.resolution;
    for (pattern, path) in SHOTS.into_iter().zip(&paths) {
        let pixels = dwell_panel_driver::render(pattern, width, height).pixels();
        ImageFile::new(path)?.write(&Photo::from_rgb(
            width,
            height,
            pixels.flatten().collect(),
        )?)?;
    }
    let names = paths.map(|path| path.display().to_string());
    cx.print(&json!({"patterns": names}), || {
        format!("Wrote {}", names.join(", "))
    });
    Ok(Exit::Success)
}

/// One byte past `most` is enough for the file to be refused.
fn read(path: &Path, most: usize) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(most as u64 + 1).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|cause| about(path, cause))
}

fn about(path: &Path, cause: impl std::fmt::Display) -> Failure {
    Failure::new(format!("{}: {cause}", path.display()))
}
