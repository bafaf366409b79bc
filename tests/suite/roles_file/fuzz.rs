//! Any text survives an export, and any damage to a file gives a plan or a short message.

use fastrand::Rng;
use remit::internals::policy::{Condition, Grant, Value};

use super::*;
use crate::harness::rounds;
use crate::naive::random::pick;

const WORDS: &str = "no Yes ON y ~ null NULL true 010 0x1F 0o7 1_000 1e3 .inf .NaN -0 +1 1:30 2026-01-02 = << a é 💶 \
                     9223372036854775808 - -- --- ... ? : , # & * ! !! | > % @ ` ' \" \\ [ ] { } &a *a *invoice \
                     !!str !!binary !!null {own_id} name: type: values: conditions: roles: is_base_role:";
const SPACES: [&str; 16] = [
    " ", " ", "  ", "\n", "\n", "\n  ", "\r", "\r\n", "\t", "\u{1b}", "\u{7f}", "\u{85}", "\u{a0}", "\u{2028}",
    "\u{feff}", "\u{ffff}",
];

fn text(rng: &mut Rng) -> String {
    let words: Vec<&str> = WORDS.split(' ').collect();
    let piece = |rng: &mut Rng| if rng.u8(..3) == 0 { pick(rng, &SPACES) } else { pick(rng, &words) };
    (0..pick(rng, &[0, 1, 1, 1, 2, 2, 3, 5, 60])).map(|_| piece(rng)).collect()
}

#[tokio::test]
async fn any_text_keeps_its_type_and_spelling() {
    let app = office().await;
    for seed in 0..rounds(20) as u64 {
        let rng = &mut Rng::with_seed(seed);
        let grant = |rng: &mut Rng| {
            let values = (0..10).map(|_| Value::String(text(rng))).collect();
            let described = Grant { description: Some(text(rng)), ..allow(READ) };
            described.when("owner_id", is(&text(rng))).when("region", Condition::In { values })
        };
        let grants: Vec<Grant> = (0..10).map(|_| grant(rng)).collect();
        let mut role = new_role(&text(rng), &[]);
        role.description = text(rng);
        let created = app.service.create_role(&app.boss().await, role).await;
        app.service.modify_role(&app.boss().await, "Reader", regrant(&grants)).await.unwrap();
        let file = app.export().await;
        let plan = app.send(&file, DRY_RUN).await;
        assert!(plan.as_ref().is_ok_and(Plan::is_empty), "seed {seed}: {plan:?}\n{file}");
        if let Ok(role) = created {
            app.service.delete_role(&app.boss().await, &role.name, None).await.unwrap();
        }
    }
}

#[tokio::test]
async fn a_description_with_stray_carriage_returns_is_no_endless_change() {
    let app = TestApp::new().await;
    app.send(edited("Reads invoices that are not locked.", r#""One\r\r\ntwo""#), APPLY).await.unwrap();
    assert!(app.send(app.export().await, DRY_RUN).await.unwrap().is_empty());
}

fn damage(rng: &mut Rng, file: &mut Vec<u8>) {
    let mut lines: Vec<Vec<u8>> = file.split_inclusive(|&byte| byte == b'\n').map(Vec::from).collect();
    let (Some(here), Some(there)) = (rng.choice(0..lines.len()), rng.choice(0..lines.len())) else { return };
    let start = rng.usize(..lines[here].len());
    let end = lines[here].len().min(start + pick(rng, &[0, 0, 1, 2, 8]));
    match rng.u8(..10) {
        0 => drop(lines.remove(here)),
        1 => lines.insert(here, lines[there].clone()),
        2 => lines.swap(here, there),
        3 => lines.truncate(here),
        4 => lines[here][start] = rng.u8(..),
        5 => {
            let value = lines[here].iter().rposition(|&byte| byte == b':').map_or(0, |colon| colon + 1);
            lines[here].splice(value.., format!(" {}\n", text(rng)).into_bytes());
        }
        _ => drop(lines[here].splice(start..end, text(rng).into_bytes())),
    }
    *file = lines.concat();
}

#[tokio::test]
async fn a_damaged_file_gives_a_plan_or_a_line() {
    let app = TestApp::new().await;
    app.send(FIXTURE, APPLY).await.unwrap();
    let caller = app.boss().await;
    let as_json = serde_json::to_string_pretty(&app.service.export_definition(&caller).unwrap()).unwrap();
    let (samples, mut plans) = ([FIXTURE, FIXTURE, &app.export().await, &as_json], 0);
    for seed in 0..rounds(400) as u64 {
        let rng = &mut Rng::with_seed(seed);
        let mut file = Vec::from(pick(rng, &samples));
        (0..rng.u8(1..=2)).for_each(|_| damage(rng, &mut file));
        let result = app.service.apply_definition(&caller, &file, ApplyOptions { prune: rng.bool(), ..DRY_RUN }).await;
        let context = format!("seed {seed}: {result:?}\n{}", String::from_utf8_lossy(&file));
        assert!(["ok", "invalid", "conflict"].contains(&code(&result)), "{context}");
        let last_line = 2 + file.iter().filter(|byte| b"\r\n".contains(byte)).count();
        for fault in result.as_ref().err().iter().flat_map(|error| error.fields()) {
            let line = fault.message.strip_prefix("Line ").and_then(|rest| rest.split(':').next()?.parse().ok());
            assert!(
                line.is_some_and(|line| (1..=last_line).contains(&line)) && fault.message.len() < 2_000,
                "{context}"
            );
        }
        plans += usize::from(result.is_ok());
    }
    assert!(plans > rounds(20), "only {plans} files were read to their end");
}
