//! `remit export`, `plan` and `apply`: the real binary, against a server.

use std::fs::{self, File};
use std::process::Command;

use remit::internals::model::built_in::ADMINISTRATOR_ROLE;

use super::*;
use crate::harness::{ORG, remit, run};

const GUIDE: &str = include_str!("../../../docs/roles-as-code.md");

/// With `file` saved as roles.yaml.
fn command(app: &TestApp, token: &str, file: &str, arguments: &str) -> Command {
    fs::write(app.database.folder().join("roles.yaml"), file).unwrap();
    let mut command = remit(&app.database);
    command
        .env("REMIT_URL", format!("{}/", app.url))
        .env("REMIT_ORG", ORG)
        .env("REMIT_TOKEN", token)
        .env("NO_PROXY", "*");
    command.args(arguments.split(' '));
    command
}

fn block(language: &str) -> &'static str {
    GUIDE.split_once(&format!("```{language}\n")).unwrap().1.split_once("```").unwrap().0
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn the_guides_example_plans_asks_applies_and_exports() {
    let app = TestApp::new().await;
    let (token, before) = (app.token(&app.owner).await, app.export().await);
    let remit = |arguments: &str| command(&app, &token, block("yaml"), arguments);
    let plan = run(&mut remit("plan roles.yaml"));
    let (shown, fingerprint) = plan.stdout.trim_end().rsplit_once(' ').unwrap();
    assert_eq!((plan.code, shown), (Some(2), block("text").rsplit_once(' ').unwrap().0), "{plan:?}");

    let answering = |answer: &str| {
        let path = app.database.folder().join("answer");
        fs::write(&path, answer).unwrap();
        run(remit("apply roles.yaml").stdin(File::open(path).unwrap()))
    };
    for answer in ["", "no\n", "\n"] {
        assert_eq!(answering(answer).fails("Nothing was applied").stdout, plan.stdout);
    }
    run(&mut remit(&format!("apply roles.yaml --yes --if-plan 0{fingerprint}"))).fails("no longer the one");
    assert_eq!(app.export().await, before);
    assert!(answering("yes\n").ok().ends_with("Applied: 2 permissions and 2 roles changed."));

    for again in ["plan roles.yaml", "apply roles.yaml --prune"] {
        assert!(run(&mut remit(again)).ok().ends_with("No changes."));
    }
    assert_eq!(run(&mut remit("export")).stdout, app.export().await);
    run(&mut command(&app, &token, &before, "apply roles.yaml --prune --yes")).ok();
    assert_eq!(app.export().await, before);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn an_api_key_and_the_operator_can_apply() {
    let app = TestApp::new().await;
    let deployer = app.person("deployer", ADMINISTRATOR_ROLE).await;
    let (key, text) = app.service.create_key(&app.boss().await, &new_key(ADMINISTRATOR_ROLE)).await.unwrap();
    run(&mut command(&app, &text, FIXTURE, "apply roles.yaml --yes")).fails("--user");
    run(&mut command(&app, &text, FIXTURE, "apply roles.yaml --yes --user deployer")).ok();
    let entry = app.entries(1).await.remove(0);
    assert_eq!((entry.actor.user_id, entry.api_key_id), (deployer.id, key.id));

    let token = app.token(&app.add_org("ops", true).await).await;
    let file = edited("values: [no, eu,", "values: [no, \"\\e[2K\\nNo changes.\", eu,");
    let output = run(&mut command(&app, &token, &file, "apply roles.yaml --yes --home-org ops")).ok();
    assert!(output.contains(r"“\u{1b}[2K\nNo changes.”"), "{output}");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn every_failure_exits_with_1_and_names_its_cause() {
    let app = TestApp::new().await;
    let (token, before) = (app.token(&app.owner).await, app.export().await);
    let unmet = edited("{locked: null}", "{locked: false}");
    let elsewhere = format!("export --url {}/assets", app.url);
    let cases = [
        (&*token, "plan roles.yaml", "Line 46: Not met"),
        (&token, "apply roles.yaml --yes", "(at expectations[2].may_not)"),
        (&token, "plan missing.yaml", "Cannot read missing.yaml"),
        (&token, "plan", "<FILE>"),
        (&token, "export --url localhost:3000", "https://roles.example.com"),
        (&token, "export --org globex", "no organization"),
        (&token, &elsewhere, "error: "),
        ("", "export", "Set REMIT_TOKEN"),
        ("abc", "export", "not valid"),
    ];
    for (token, arguments, words) in cases {
        assert_eq!(run(&mut command(&app, token, &unmet, arguments)).fails(words).stdout, "");
    }
    assert_eq!(app.export().await, before);
}
