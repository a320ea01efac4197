//! Lists the files in `profiles/`, so that adding a built-in profile needs no code.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?).join("../../profiles");
    println!("cargo::rerun-if-changed={}", folder.display());
    let mut rows = Vec::new();
    for entry in fs::read_dir(&folder)? {
        let path = entry?.path();
        let name = path.file_name().and_then(|name| name.to_str());
        if let Some(id) = name.and_then(|name| name.strip_suffix(".toml")) {
            rows.push(format!("({id:?}, include_str!({path:?}))"));
        }
    }
    rows.sort();
    let list = PathBuf::from(env::var("OUT_DIR")?).join("builtin.rs");
    Ok(fs::write(list, format!("&[{}]", rows.join(",")))?)
}
