use crate::harness::Database;

/// Every command that does something, as the binary's own help lists them.
fn commands(database: &Database, parent: &[String]) -> Vec<Vec<String>> {
    let help = help(database, parent);
    let Some((_, list)) = help.split_once("Commands:\n") else { return vec![parent.into()] };
    let lines = list.lines().take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names = lines.map(|line| line.split_whitespace().next().unwrap()).filter(|name| *name != "help");
    names.flat_map(|name| commands(database, &[parent, &[name.into()]].concat())).collect()
}

fn help(database: &Database, command: &[String]) -> String {
    database.remit(&command.iter().map(String::as_str).chain(["--help"]).collect::<Vec<_>>()).ok()
}

#[test]
fn every_command_has_an_example_and_all_its_settings_are_documented() {
    let (database, manual) = (Database::sqlite(), include_str!("../../../docs/configuration.md"));
    let commands = commands(&database, &[]);
    assert!(commands.contains(&vec!["audit".into(), "verify".into()]), "{commands:?}");
    for command in commands {
        let (name, help) = (format!("remit {}", command.join(" ")), help(&database, &command));
        assert!(help.split_once("Example").is_some_and(|(_, examples)| examples.contains(&name)), "{help}");
        assert!(manual.contains(&name), "{name} is not in the manual");
        assert!(!help.contains(&database.url), "the database URL may hold a password: {help}");
        let words = help.split(|letter: char| !letter.is_ascii_uppercase() && letter != '_');
        for variable in words.filter(|word| word.starts_with("REMIT_")) {
            assert!(manual.contains(variable), "{variable} is not in the manual");
        }
    }
}

#[test]
fn a_usage_error_exits_with_one_and_names_the_cause() {
    let database = Database::sqlite();
    for (arguments, cause) in [
        ("", "Usage"),
        ("serv", "'serve'"),
        ("token --org acme", "--user"),
        ("maintenance maybe", "on, off"),
        ("demo --users 0", "--users"),
        ("serve --client-timeout 0", "--client-timeout"),
        ("serve --trusted-proxies 127.0.0.1,proxy", "proxy is neither an address nor a network"),
        ("serve --rate-limits list_rolls=1", "list_roles"),
        ("serve --public-url roles.example.com", "must start with https://"),
        ("serve --public-url https://example.com/remit?org=acme", "only the scheme, the host, the port and the path"),
        ("serve --public-url https://ada@example.com", "only the scheme, the host, the port and the path"),
        ("serve --public-url https://example.com//remit", "single slashes"),
        ("serve --public-url https://example.com/a;b", "only letters"),
        ("serve --metrics-token=", "--metrics-token"),
    ] {
        let finished = database.remit(&arguments.split_whitespace().collect::<Vec<_>>()).fails(cause);
        assert_eq!(finished.stdout, "");
    }
    assert!(!database.file().exists());
}

#[test]
fn the_version_says_whether_the_browser_bundle_is_inside() {
    let bundle = if cfg!(has_wasm) { "with" } else { "without" };
    let expected = format!("remit {} ({bundle} the browser bundle", env!("CARGO_PKG_VERSION"));
    assert!(Database::sqlite().remit(&["--version"]).ok().starts_with(&expected));
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = Database::sqlite().remit(&["completions", shell]).ok();
        assert!(script.contains("reset-password") && script.contains("trusted-proxies"), "{shell}");
    }
}
