//! The examples in `docs/`, run as a reader would run them.
//!
//! In a page, every `sh` block below the line [`MARKER`] runs, in order and in one shell, in an empty folder beside a
//! fresh `remit demo`. A `json` or `text` block that directly follows one is what it must print. JSON may leave out
//! fields, and a string that ends in `…` is a prefix. A block that must not run is marked `console`.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::harness::{Database, Process, remit, run};

const MARKER: &str = "<!-- The sh blocks below are run by the tests. -->";
const DOCUMENTED_URL: &str = "http://127.0.0.1:3000";
const END_OF_BLOCK: &str = "--- the end of a block ---";

struct Example<'a> {
    script: &'a str,
    /// The block's language, and its text.
    output: Option<(&'a str, &'a str)>,
}

fn examples(page: &str) -> Vec<Example<'_>> {
    // Prose and blocks alternate.
    let pieces: Vec<&str> = page.split("\n```").collect();
    let block = |index: usize| pieces.get(index).and_then(|block| block.split_once('\n'));
    let example = |index: usize| {
        let script = block(index).filter(|(language, _)| *language == "sh")?.1;
        let is_output = |(language, _): &(&str, &str)| ["json", "text"].contains(language);
        Some(Example {
            script,
            output: block(index + 2).filter(is_output).filter(|_| pieces[index + 1].trim().is_empty()),
        })
    };
    (1..pieces.len()).step_by(2).filter_map(example).collect()
}

fn agrees(shown: &Value, printed: &Value) -> bool {
    match (shown, printed) {
        (Value::Object(shown), Value::Object(printed)) => {
            shown.iter().all(|(name, shown)| printed.get(name).is_some_and(|printed| agrees(shown, printed)))
        }
        (Value::Array(shown), Value::Array(printed)) => {
            shown.len() == printed.len() && shown.iter().zip(printed).all(|(shown, printed)| agrees(shown, printed))
        }
        (Value::String(shown), Value::String(printed)) => {
            shown.strip_suffix('…').map_or(shown == printed, |start| printed.starts_with(start))
        }
        _ => shown == printed,
    }
}

fn run_page(name: &str, page: &str) {
    // As for a reader, the database is the demo's default one, in the working directory.
    let database = Database::sqlite();
    let demo = Process::start(remit(&database).env_remove("REMIT_DATABASE_URL").arg("demo"));
    let page = page.replace(DOCUMENTED_URL, &demo.url);
    let examples = examples(&page);
    assert!(!examples.is_empty(), "{name} has the marker and no example");
    let script: String = examples.iter().map(|each| format!("{}\necho '{END_OF_BLOCK}'\n", each.script)).collect();

    let binaries = Path::new(env!("CARGO_BIN_EXE_remit")).parent().unwrap();
    let mut shell = Command::new("bash");
    shell.env_clear().env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()));
    // The commands that call a server must not fall back on the default port, where another may be running.
    shell.env("REMIT_URL", &demo.url);
    let finished = run(shell.current_dir(database.folder()).args(["-euo", "pipefail", "-c", &script]));
    let outputs: Vec<&str> = finished.stdout.split(END_OF_BLOCK).map(str::trim).collect();
    if let Some(failed) = examples.get(outputs.len() - 1) {
        panic!("in {name}, this failed:\n{}\n{}\n{}", failed.script, outputs[outputs.len() - 1], finished.stderr);
    }
    for (Example { script, output }, printed) in examples.iter().zip(outputs) {
        let is_right = match *output {
            Some(("json", shown)) => serde_json::from_str(printed)
                .is_ok_and(|printed| agrees(&serde_json::from_str(shown).unwrap(), &printed)),
            Some((_, shown)) => shown.trim() == printed,
            None => true,
        };
        assert!(is_right, "in {name}, this:\n{script}\nprints something else than the page shows:\n{printed}");
    }
}

#[test]
fn the_examples_in_the_docs_run_and_print_what_the_pages_show() {
    let mut pages = 0;
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "md")
            && let Some((_, rest)) = fs::read_to_string(&path).unwrap().split_once(MARKER)
        {
            run_page(&path.display().to_string(), rest);
            pages += 1;
        }
    }
    assert!(pages >= 2, "the guides to the API and to integration have lost their marker");
}
