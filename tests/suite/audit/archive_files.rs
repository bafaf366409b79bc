//! Archives are verified together with the log, whatever has happened to the files.

use std::fs;
use std::path::PathBuf;

use super::{archive, grow, seqs, trim, verify};
use crate::harness::office::*;

/// Entries 1 to 5, 6 to 7 and 8 to 9. The log is left with entry 10.
async fn three_archives(app: &TestApp) -> [PathBuf; 3] {
    let mut files = Vec::new();
    for name in ["First", "Second", "Third"] {
        if !files.is_empty() {
            grow(app, name).await;
        }
        let file = archive(app, &format!("{name}.jsonl")).await;
        trim(app, &file).await.unwrap();
        files.push(file);
    }
    files.try_into().unwrap()
}

#[tokio::test]
async fn several_verify_in_any_order_and_a_gap_is_named() {
    let app = office().await;
    let [a, b, c] = &three_archives(&app).await;
    for files in [vec![a, b, c], vec![c, a, b], vec![b, a, c, b]] {
        let chain = verify(&app, &files).await.unwrap();
        assert_eq!((chain.trimmed, chain.entries, chain.fault), (9, 1, None));
    }
    for (files, gap) in [([b, c], "Entries 1 to 5 "), ([a, c], "Entries 6 to 7 "), ([a, b], "Entries 8 to 9 ")] {
        assert!(refused(verify(&app, &files).await, "bad_request").starts_with(gap), "{gap}");
    }
    assert_eq!(app.service.verify_archives(ORG, &[b.clone(), c.clone()], 6).await.unwrap().fault, None);
    let untied = app.service.verify_archives(ORG, &[a.clone(), c.clone()], 8).await;
    assert!(refused(untied, "bad_request").starts_with("Entries 6 to 7 "));
}

#[tokio::test]
async fn they_may_overlap_each_other_and_the_log_but_a_trim_skips_none() {
    let app = office().await;
    let short = archive(&app, "short.jsonl").await;
    grow(&app, "Late").await;
    let long = archive(&app, "long.jsonl").await;
    assert_eq!(verify(&app, &[&long, &short]).await.unwrap().fault, None);

    let text = fs::read_to_string(&long).unwrap();
    let lines = Vec::from_iter(text.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()));
    let mut header = lines[0].clone();
    header["after"] = json!({"seq": 5, "hash": lines[5]["hash"]});
    let tail = app.database.folder().join("tail.jsonl");
    fs::write(&tail, format!("{header}\n{}\n", lines[6])).unwrap();
    assert!(refused(trim(&app, &tail).await, "bad_request").contains("earlier archive first"));

    assert_eq!(trim(&app, &short).await.unwrap().removed, 5);
    assert_eq!(trim(&app, &long).await.unwrap().removed, 1);
    assert_eq!(verify(&app, &[&long, &tail, &short]).await.unwrap().fault, None);
}

#[tokio::test]
async fn a_damaged_file_is_refused_and_trims_nothing_but_a_copy_from_windows_is_read() {
    let app = office().await;
    app.define(new_role("Équipe 日本", &[])).await;
    let file = archive(&app, "old.jsonl").await;
    let text = fs::read_to_string(&file).unwrap();
    let lines = Vec::from_iter(text.split_inclusive('\n'));
    let only = |numbers: &[usize]| String::from_iter(numbers.iter().map(|&number| lines[number]));
    let damages = [
        (String::new(), "is empty"),
        ("\u{feff}\r\n".into(), "is empty"),
        (only(&[0]), "cut short before entry 1"),
        (only(&[0, 1, 2, 3]), "cut short before entry 4"),
        (text[..text.len() - 20].into(), "line 7 is cut short or altered"),
        (only(&[1, 2, 3, 4, 5, 6]), "does not begin as an audit archive"),
        (only(&[0, 1, 2, 4, 5, 6]), "entry 3 is missing"),
        (only(&[0, 1, 2, 2, 3, 4, 5, 6]), "entry 2 is out of place"),
        (text.repeat(2), "goes on past its last entry, at line 8"),
        (text.replace("Équipe", "Equipe"), "entry 6 was edited"),
        (text.replacen("\"channel\"", "\"note\":\"Approved\",\"channel\"", 1), "line 2 is cut short or altered"),
        (text.replacen("\"seq\":0", "\"seq\":-1", 1), "its header was altered"),
        (text.replacen("_archive\":1", "_archive\":2", 1), "newer release"),
    ];
    let utf16 = Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes));
    let damages = damages.map(|(text, words)| (text.into_bytes(), words));
    for (bytes, words) in damages.into_iter().chain([(utf16, "UTF-16")]) {
        fs::write(&file, bytes).unwrap();
        for result in [verify(&app, &[&file]).await.map(drop), trim(&app, &file).await.map(drop)] {
            let message = refused(result, "bad_request");
            assert!(message.contains(words) && message.contains("old.jsonl"), "{words}: {message}");
        }
    }
    for path in [app.database.folder().join("none.jsonl"), app.database.folder().into()] {
        assert!(refused(trim(&app, &path).await, "bad_request").starts_with("Cannot read"));
    }
    assert_eq!(seqs(&app).await.len(), 6);

    fs::write(&file, format!("\u{feff}{}\r\n", text.replace('\n', "\r\n"))).unwrap();
    assert_eq!(trim(&app, &file).await.unwrap().removed, 6);
    assert_eq!(verify(&app, &[&file]).await.unwrap().fault, None);
}

#[tokio::test]
async fn a_sound_file_of_another_organization_or_installation_is_refused() {
    let (app, twin) = (office().await, office().await);
    app.add_org("globex", false).await;
    let foreign = app.database.folder().join("globex.jsonl");
    app.service.archive_audit("globex", app.clock.now(), &foreign).await.unwrap().unwrap();
    assert!(refused(trim(&app, &foreign).await, "bad_request").contains("archive of “globex”, not of “acme”"));
    refused(verify(&app, &[&foreign]).await, "bad_request");

    let (own, lookalike) = (archive(&app, "own.jsonl").await, archive(&twin, "twin.jsonl").await);
    assert!(refused(trim(&app, &lookalike).await, "conflict").contains("another installation"));
    grow(&twin, "Late").await;
    let longer = archive(&twin, "longer.jsonl").await;
    assert!(refused(trim(&app, &longer).await, "bad_request").contains("past the log's last entry, 5"));

    assert_eq!(trim(&app, &own).await.unwrap().removed, 5);
    assert!(verify(&app, &[&lookalike]).await.unwrap().fault.unwrap().contains("twin.jsonl"));
    let rest = archive(&app, "rest.jsonl").await;
    trim(&app, &rest).await.unwrap();
    assert!(refused(verify(&app, &[&lookalike, &rest]).await, "bad_request").contains("twin.jsonl"));
}

/// Archives outlive releases, and others check them by the manual.
#[tokio::test]
async fn the_format_and_the_hash_are_as_the_manual_has_them() {
    use sha2::{Digest, Sha256};
    let app = office().await;
    let text = fs::read_to_string(archive(&app, "old.jsonl").await).unwrap();
    let lines = Vec::from_iter(text.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()));
    let mut hash = String::new();
    for entry in &lines[1..] {
        assert_eq!(entry.as_object().unwrap().len(), 12, "a further field would make older archives unreadable");
        let at: jiff::Timestamp = entry["at"].as_str().unwrap().parse().unwrap();
        let numbers = format!("{} {} {}", entry["seq"], at.as_microsecond(), u8::from(entry["refused"] == true));
        let fields = "/channel /api_key_id /actor/org_id /actor/user_id /actor/label /target/type /target/id \
                      /target/label /kind /summary /before /after";
        let fields = fields.split(' ').map(|field| entry.pointer(field).unwrap().as_str().unwrap());
        let mut hasher = Sha256::new();
        for field in [hash.as_str(), ORG, numbers.as_str()].into_iter().chain(fields) {
            hasher.update((field.len() as u64).to_be_bytes());
            hasher.update(field);
        }
        hash = hex::encode(hasher.finalize());
        assert_eq!(entry["hash"], hash);
    }
    let (after, last) = (json!({"seq": 0, "hash": ""}), json!({"seq": 5, "hash": hash}));
    assert_eq!(lines[0], json!({"remit_audit_archive": 1, "org_id": ORG, "after": after, "last": last}));
}
