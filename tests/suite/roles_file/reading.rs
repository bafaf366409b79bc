//! Files as people save them, and what is said about faulty ones.

use super::*;

#[tokio::test]
async fn version_1_means_what_it_always_did() {
    let app = TestApp::new().await;
    assert_eq!(app.send(FIXTURE, APPLY).await.unwrap().expectations_met, 3);
    let caller = app.boss().await;
    let role = caller.role("Prüfer").unwrap();
    assert_eq!(role.description, "Approves invoices in Europe,\nbut never their own.");
    assert_eq!((role.substance.frontend_view.name(), &*role.base().unwrap().name), ("admin", "Staff"));
    let grant = |action, name, conditions, description| json!({"action": action, "permission_name": name, "conditions": conditions, "description": description});
    let in_europe = json!({
        "region": {"type": "In", "values": ["no", "eu", "010", "true"]},
        "level": {"type": "NotEquals", "value": -3},
    });
    let expected = json!([
        grant("Allow", "Invoice:Approve", in_europe, Some("Norway is “no”")),
        grant("Deny", "Invoice:Approve", json!({"owner_id": {"type": "Equals", "value": "{self_user_id}"}}), None),
        grant("Allow", "Invoice:Read", json!({"locked": {"type": "Equals", "value": false}}), None),
    ]);
    assert_eq!(json!(role.policy().grants()), expected);
    let region = &caller.catalog().unwrap().get("Invoice:Approve").unwrap().attributes["region"];
    assert_eq!(json!(region), json!({"type": "string", "suggestions": ["eu", "no", "010", "true"]}));
}

#[tokio::test]
async fn encodings_line_ends_and_json_give_the_same_plan() {
    let app = TestApp::new().await;
    let file = edited("payment", "payment 💶");
    let expected = app.send(&file, DRY_RUN).await.unwrap().fingerprint;
    let windows = format!("\u{feff}{}", file.replace('\n', "\r\n"));
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();

    let other = TestApp::new().await;
    other.send(&file, APPLY).await.unwrap();
    let document = other.service.export_definition(&other.boss().await).unwrap();
    let escape = |unit: u16| if unit < 128 { char::from(unit as u8).into() } else { format!("\\u{unit:04x}") };
    let ascii_json: String = json!(document).to_string().encode_utf16().map(escape).collect();
    let tabbed_json = serde_json::to_string_pretty(&document).unwrap().replace("  ", "\t");
    for json in [ascii_json, tabbed_json] {
        assert!(other.send(json, DRY_RUN).await.unwrap().is_empty());
    }
    let variants = [
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(&file, u16::to_le_bytes),
        format!("---\n{file}...\n").into(),
        format!("```yaml\n{file}```\n").into(),
        file.replace('\n', "\r").into(),
        windows.into(),
    ];
    for (index, variant) in variants.iter().enumerate() {
        assert_eq!(app.send(variant, DRY_RUN).await.unwrap().fingerprint, expected, "variant {index}");
    }
}

#[tokio::test]
async fn a_fault_names_its_line_and_field() {
    let app = TestApp::new().await;
    let approve = "roles[0].permission_grants[0]";
    let cases = [
        ("version: 1", "version: 2", 2, "version", "reads version 1"),
        ("version: 1", "version: '1'", 2, "version", "without quotes"),
        ("version: 1", "version:\u{a0}1", 2, "", "no-break space"),
        ("name: Invoice:Read", "name: Invoice", 4, "permissions[0].name", "Category:Action"),
        ("name: Invoice:Approve", "name: Invoice:Read", 10, "permissions[1].name", "permissions[0] already"),
        ("name: Invoice:Approve", "name: invoice:Approve", 10, "permissions[1]", "letter case"),
        ("name: Invoice:Approve", "name: Role:GetRole", 10, "permissions[1]", "built in"),
        ("*invoice", "{level: {type: string}}", 12, "permissions[1].attributes.level", "one type"),
        ("name: Prüfer", "name: '..'", 14, "roles[0].name", "cannot be a role's name"),
        ("name: Prüfer", "name: ' STAFF'", 30, "roles[1].name", "roles[0] already"),
        ("view: admin", "view: root", 18, "roles[0].frontend_view", "root"),
        ("frontend_view: admin", "description: Again", 18, "roles[0]", "duplicate"),
        ("from: Staff", "from: Stuff", 19, "roles[0].inherited_from", "no role named"),
        ("from: Staff", "from: DefaultSupportRole", 19, "roles[0].inherited_from", "not a base role"),
        (
            "- permission_name: Invoice:Approve",
            "- permission_name: Invoice:Aprove",
            21,
            &format!("{approve}.permission_name"),
            "Did you mean",
        ),
        ("conditions:", "condition:", 23, &format!("{approve}.condition"), "unknown field"),
        ("level: {type: NotEquals", "region: {type: NotEquals", 25, &format!("{approve}.conditions"), "duplicate"),
        ("value: -3", "value: 03", 25, &format!("{approve}.conditions.level"), "takes an integer"),
        ("value: -3", "value: 1.5", 25, &format!("{approve}.conditions.level"), "floating point"),
        ("value: -3", "value: ~", 25, &format!("{approve}.conditions.level"), "not null"),
        (
            "\"{self_user_id}\"}",
            "{self_user_id}}",
            29,
            "roles[0].permission_grants[1].conditions.owner_id",
            "in quotes",
        ),
        ("    description: Reads invoices that are not locked.\n", "", 30, "roles[1].description", "missing"),
        ("name: Staff", "name: DefaultSupportRole", 32, "roles[1].is_base_role", "fixed at creation"),
        (
            "          locked: {type: Equals, value: false}\n",
            "",
            36,
            "roles[1].permission_grants[0].conditions",
            "expected",
        ),
        ("value: false", "value: no", 37, "roles[1].permission_grants[0].conditions.locked", "true or false"),
        ("role: Prüfer", "role: Nobody", 39, "expectations[0].role", "no role named"),
        ("may: Invoice:Approve", "may: Invoice:*", 40, "expectations[0].may", "not a wildcard"),
        ("    may: Invoice:Approve\n", "", 39, "expectations[0]", "either may or may_not"),
        ("{locked: null}", "{lockd: null}", 47, "expectations[2].attributes.lockd", "Did you mean"),
        ("{locked: null}", "{locked: false}", 46, "expectations[2].may_not", "would be allowed"),
        ("owner_id: someone, ", "", 40, "expectations[0].may", "does not lift a Deny"),
        ("expectations:", "\0expectations:", 38, "", "not UTF-8 text"),
        ("expectations:", "---\nexpectations:", 39, "", "single YAML document"),
    ];
    let (before, mut wrong) = (app.export().await, Vec::new());
    for (old, new, line, field, words) in cases {
        let result = app.send(edited(old, new), APPLY).await;
        let fault = result.as_ref().err().and_then(|error| error.fields().first());
        let is_right = |message: &str| message.starts_with(&format!("Line {line}: ")) && message.contains(words);
        if !fault.is_some_and(|fault| fault.field == field && is_right(&fault.message)) {
            wrong.push(format!("{old:?} to {new:?}: {:?}", result.err()));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    let legacy = encoding_rs::WINDOWS_1252.encode(FIXTURE).0;
    assert!(refused(app.send(legacy, APPLY).await, "invalid").starts_with("Line 14: This is not UTF-8"));
    for nothing in ["", " \n", "# version: 1\n", "roles: []", "[]"] {
        assert!(refused(app.send(nothing, PRUNE).await, "invalid").contains("version"), "{nothing:?}");
    }
    assert_eq!(app.export().await, before);
}

#[tokio::test]
async fn bombs_and_deep_nesting_are_refused() {
    let app = TestApp::new().await;
    // Well-formed all the way, so that only its size can be the cause.
    let bomb = |value: &str| {
        let list = |first: String, alias: &str| format!("[{first}{}]", format!(", {alias}").repeat(900));
        let values = list(format!("&v {value}"), "*v");
        let grants = list(format!("&g {{permission_name: '*', conditions: {{org_id: {{values: {values}}}}}}}"), "*g");
        format!(
            "version: 1\nroles: {}",
            list(format!("&r {{name: a, description: a, permission_grants: {grants}}}"), "*r")
        )
    };
    for file in [bomb("a"), bomb(&"a".repeat(1_000))] {
        assert!(refused(app.send(file, APPLY).await, "invalid").contains("too complex"));
    }
    for opening in ["[", "{a: ", "- ", "? ", "{<<: ", "&a ["] {
        for start in ["", "version: 1\nroles:\n  ", "version: 1\n<<:\n  "] {
            refused(app.send(format!("{start}{}", opening.repeat(100_000)), APPLY).await, "invalid");
        }
    }
    refused(app.send("version: 1\nroles: &a [*a]", APPLY).await, "invalid");
    refused(app.send("version: 1\nroles: !include /roles.yaml", APPLY).await, "invalid");
    assert!(refused(app.send(vec![b' '; (8 << 20) + 1], APPLY).await, "too_large").contains("8 MiB"));
}

#[tokio::test]
async fn a_blank_value_counts_as_left_out() {
    let app = TestApp::new().await;
    let file = |blank: Option<&str>| {
        let key =
            |indent: usize, key: &str| blank.map(|blank| format!("{:indent$}{key}: {blank}\n", "")).unwrap_or_default();
        [
            "version: 1\npermissions:\n  - name: Bill:Read\n".into(),
            key(4, "description") + &key(4, "attributes"),
            "  - name: Bill:Pay\n    attributes:\n      region:\n        type: string\n".into(),
            key(8, "suggestions"),
            "roles:\n  - name: Clerk\n    description: Reads bills.\n".into(),
            key(4, "frontend_view") + &key(4, "is_base_role") + &key(4, "inherited_from"),
            "    permission_grants:\n      - permission_name: Bill:Read\n".into(),
            key(8, "description"),
            "expectations:\n  - role: Clerk\n    may: Bill:Read\n".into(),
            key(4, "may_not") + &key(4, "attributes"),
        ]
        .concat()
    };
    app.send(file(None), APPLY).await.unwrap();
    for blank in ["", "~", "null", "# later"] {
        assert!(app.send(file(Some(blank)), DRY_RUN).await.unwrap().is_empty(), "{blank}");
        let lists = format!("version: 1\npermissions: {blank}\nroles: {blank}\nexpectations: {blank}\n");
        assert!(app.send(lists, DRY_RUN).await.unwrap().is_empty(), "{blank}");
    }
}

#[tokio::test]
async fn a_blank_is_refused_where_a_value_is_needed_or_leaving_it_out_would_allow_more() {
    let app = TestApp::new().await;
    let cases = [
        ("action: Deny", "action:", "roles[0].permission_grants[1].action"),
        ("description: Reads invoices that are not locked.", "description:", "roles[1].description"),
        ("name: Invoice:Read", "name: ~", "permissions[0].name"),
    ];
    for (old, new, field) in cases {
        let error = app.send(edited(old, new), DRY_RUN).await.unwrap_err();
        let fault = &error.fields()[0];
        assert!(fault.field == field && fault.message.contains("needs a value"), "{fault:?}");
    }
}
