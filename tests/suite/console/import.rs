//! Choosing what an import reads, and hearing how it was read.

use super::*;

struct Importer {
    app: TestApp,
    owner: Client,
    ada: User,
}

impl Importer {
    async fn new() -> Self {
        let app = TestApp::new().await;
        for role in ["Reader", "Spare", "Team è", "Team č", "column:B"] {
            app.add_role(role, json!([])).await;
        }
        let (ada, owner) = (app.add_user("ada@acme.example", "Reader").await, sign_in(&app, &app.owner).await);
        Self { app, owner, ada }
    }

    async fn upload(&self, file: impl AsRef<[u8]>) -> Reply {
        upload(&self.owner, "/import", file.as_ref()).await
    }

    /// Sends the choices as they are filled in, but for those that are `changed`.
    async fn choose(&self, page: &Reply, action: &str, changed: &[(&str, &str)]) -> Reply {
        let lists = ["user_column", "roles", "encoding"].map(|name| (name, selected(page, name)));
        let lists = lists.iter().filter_map(|(name, value)| Some((*name, value.as_deref()?)));
        let form = FilledForm::of(page, "/import/preview", &lists.chain(changed.iter().copied()).collect::<Vec<_>>());
        FilledForm { action: action.into(), ..form }.send(&self.owner).await
    }

    async fn preview(&self, page: &Reply, changed: &[(&str, &str)]) -> Reply {
        self.choose(page, "/import/preview", changed).await
    }

    /// Gives Ada's role afterwards.
    async fn apply(&self, preview: &Reply) -> String {
        let done = FilledForm::of(preview, "/import/apply", &[]).send(&self.owner).await.expect(200);
        assert!(done.text.contains("1 change applied"), "{done:?}");
        let api = self.app.as_owner().await;
        let found = api.get(&format!("/v1/acme/user/?user_id={}", self.ada.id)).await.expect(200).json();
        found["users"][0]["role_name"].as_str().unwrap().into()
    }
}

fn selected(page: &Reply, name: &str) -> Option<String> {
    let list = page.text.split("<select").skip(1).find(|list| list.contains(&format!(" name=\"{name}\"")))?;
    attributes(list.split("</select>").next().unwrap(), "<option", " selected", "value").pop()
}

#[track_caller]
fn assert_says(page: &Reply, words: &str) {
    assert!(unescaped(&page.text).contains(words), "{words} is not in {page:?}");
}

#[tokio::test]
async fn unknown_headings_get_a_guess_that_can_be_taken_or_changed() {
    let it = Importer::new().await;
    let asked = it.upload("Staff\nNo.;Today;Who;Tomorrow\n1;Reader;ada@acme.example;Spare\n").await.expect(200);
    assert_says(&asked, "is not a header");
    assert_says(&asked, "Column D: Tomorrow");
    let guess = ["user_column", "roles", "encoding"].map(|name| selected(&asked, name));
    assert_eq!(guess, [Some("C".into()), Some("column:B".into()), None]);
    assert_eq!(field(&asked, "first_line"), "3");

    let as_guessed = it.preview(&asked, &[]).await.expect(200);
    assert_says(&as_guessed, "0 changes, 1 unchanged, 0 errors.");
    let back = FilledForm { action: "/import/choose".into(), ..FilledForm::of(&as_guessed, "/import/apply", &[]) };
    let changed = it.preview(&back.send(&it.owner).await.expect(200), &[("roles", "column:D")]).await.expect(200);
    assert_says(&changed, "Skipped 1 line at the top: line 1 (\"Staff\").");
    assert_eq!(it.apply(&changed).await, "Spare");
}

#[tokio::test]
async fn a_choice_that_cannot_be_read_comes_back_with_the_file_and_the_cause() {
    let it = Importer::new().await;
    let asked = it.upload("Who,What\nada@acme.example,Spare\n").await.expect(200);
    for (choice, cause) in [(("roles", "column:A"), "in the same column"), (("first_line", "9"), "no rows from line 9")]
    {
        let refused = it.preview(&asked, &[choice]).await.expect(422);
        assert_says(&refused, cause);
        assert!(!refused.text.contains("user_column="), "{refused:?}");
        let mended = it.preview(&refused, &[("roles", "column:B"), ("first_line", "2")]).await.expect(200);
        assert_says(&mended, "Apply 1 change");
    }
}

#[tokio::test]
async fn a_file_that_no_choice_would_help_is_refused() {
    let it = Importer::new().await;
    for (file, cause) in [("", "is empty"), ("%PDF-1.7", "a PDF"), ("Email,Role\n", "no rows under it")] {
        let refused = it.upload(file).await.expect(422);
        assert_says(&refused, cause);
        assert_says(&refused, "type=\"file\"");
    }
}

#[tokio::test]
async fn a_file_without_roles_can_give_everyone_the_same_one() {
    let it = Importer::new().await;
    let asked = it.upload("userPrincipalName,department\nada@acme.example,Sales\n").await.expect(200);
    assert_says(&asked, "The role column is missing");
    assert_eq!(selected(&asked, "roles"), None);
    assert_says(&asked, "value=\"role:column:B\"");
    let preview = it.preview(&asked, &[("roles", "role:column:B")]).await.expect(200);
    assert_eq!(it.apply(&preview).await, "column:B");
}

#[tokio::test]
async fn each_sheet_gets_its_own_guess_and_the_preview_names_what_it_leaves_out() {
    let it = Importer::new().await;
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write_row_matrix(0, 0, [["Email", "Role"], ["ada@acme.example", "Team è"]]).unwrap();
    let second = workbook.add_worksheet().set_name("<Night> & day").unwrap();
    second.write_row(4, 1, ["Spare", "ada@acme.example"]).unwrap().set_row_hidden(4).unwrap();
    workbook.add_worksheet().set_name("Blank").unwrap();
    let asked = it.upload(workbook.save_to_buffer().unwrap()).await.expect(200);
    assert_eq!(attributes(&asked.text, "<button", "turn_to", "value"), ["Sheet1", "<Night> & day", "Blank"]);
    assert_eq!(field(&asked, "sheet"), "Sheet1");

    let blank = it.choose(&asked, "/import/choose", &[("turn_to", "Blank")]).await.expect(200);
    assert_says(&blank, "This sheet is empty");
    let night = it.choose(&asked, "/import/choose", &[("turn_to", "<Night> & day")]).await.expect(200);
    assert_eq!((selected(&night, "user_column"), field(&night, "first_line")), (Some("C".into()), "5".into()));
    let preview = it.preview(&night, &[]).await.expect(200);
    assert_says(&preview, "and not \"Sheet1\" (lists people).");
    assert_says(&preview, "includes 1 row that the sheet hides or filters out: line 5.");
    assert_eq!(it.apply(&preview).await, "Spare");
}

#[tokio::test]
async fn an_encoding_is_named_when_it_is_guessed_and_asked_for_when_it_cannot_be() {
    let it = Importer::new().await;
    let guessed = it.upload(b"Email,Role,City\nada@acme.example,Spare,Besan\xe7on\n").await.expect(200);
    assert_says(&guessed, "was read as Windows-1252");

    let asked = it.upload(b"Email,Role\nada@acme.example,Team \xe8\n").await.expect(200);
    assert_says(&asked, "does not say its encoding");
    assert_says(&it.preview(&asked, &[("encoding", "Shift_JIS")]).await.expect(422), "not valid Shift_JIS");
    let preview = it.preview(&asked, &[("encoding", "Windows-1250")]).await.expect(200);
    assert_eq!(it.apply(&preview).await, "Team č");
}

/// Presses one of a preview's switches.
async fn switched(client: &Client, preview: &Reply, switch: &str) -> Reply {
    assert!(
        attributes(&preview.text, "<button", "\"switch\"", "value").iter().any(|value| value == switch),
        "{preview:?}"
    );
    let form = FilledForm::of(preview, "/import/apply", &[("switch", switch)]);
    FilledForm { action: "/import/preview".into(), ..form }.send(client).await.expect(200)
}

#[tokio::test]
async fn the_export_lists_what_the_caller_sees_and_imports_back_unchanged() {
    let it = Importer::new().await;
    let api = it.app.as_owner().await;
    let post = async |path: &str, body| assert!(api.post(&format!("/v1/acme{path}"), body).await.status < 300);
    let export = async |client: &Client| client.get("/users.csv").await.expect(200).text;
    let plain = export(&it.owner).await;
    assert!(plain.contains("Email,First name,Last name,Role,User ID,Status\r\n"), "{plain}");
    post("/service_account/", json!({"name": "Robot", "role_name": "Reader"})).await;
    assert_eq!(export(&it.owner).await, plain);

    for name in ["=1+1", "a; \"b\", c", "Late (until 2030-01-31)", "Secret"] {
        post("/group/", json!({"name": name})).await;
        let members = format!("/group/{}/member/", crate::harness::world::encoded(name));
        post(&members, json!({"user_ids": [it.ada.id], "duration": (name != "=1+1").then_some("P1D")})).await;
    }
    post(&format!("/user/{}/role/", it.ada.id), json!({"role_name": "Team è", "duration": "PT1H"})).await;
    let secret = json!({"group_name": {"type": "Equals", "value": "Secret"}});
    let blind = json!({"action": "Deny", "permission_name": "User:GetGroup", "conditions": secret});
    let clerk =
        staff(&it.app, "clerk", json!([{"permission_name": "User:*"}, {"permission_name": "Role:*"}, blind])).await;

    for (client, sees_secret) in [(&it.owner, true), (&clerk, false)] {
        let file = export(client).await;
        assert!(file.contains("Status,Extra roles,Groups\r\n") && file.contains(",Team è (until 2"), "{file}");
        assert!(file.contains(r#","""=1+1""; ""a; """"b"""", c"" (until 2"#), "{file}");
        assert_eq!(file.contains("Secret"), sees_secret);
        let unread = upload(client, "/import", file.as_bytes()).await.expect(200);
        assert_says(&unread, "Column H (\"Groups\") was not read");
        let groups = switched(client, &unread, "groups=replace:H").await;
        let both = switched(client, &groups, "extra_roles=replace:G").await;
        assert_says(&both, "0 changes, 3 unchanged, 0 errors.");
        assert!(!both.text.contains("was not read"));
    }
}

#[tokio::test]
async fn a_file_of_groups_alone_is_guessed_and_its_preview_offers_the_rest() {
    let it = Importer::new().await;
    let api = it.app.as_owner().await;
    for name in ["Old", "New"] {
        api.post("/v1/acme/group/", json!({"name": name})).await.expect(201);
    }
    api.post("/v1/acme/group/Old/member/", json!({"user_ids": [it.ada.id]})).await.expect(200);
    let asked = it.upload("Email,Groups\nada@acme.example,New\n").await.expect(200);
    assert_eq!(["roles", "groups"].map(|name| selected(&asked, name).unwrap()), ["keep", "add:B"]);
    let adding = it.preview(&asked, &[("groups", "add:B")]).await.expect(200);
    assert_says(&adding, "Joins “New”");
    assert!(!adding.text.contains("Leaves") && !adding.text.contains("invite=on"));
    let nothing = it.preview(&asked, &[("groups", "")]).await.expect(422);
    assert_says(&nothing, "there is nothing to import");
    assert_eq!(field(&nothing, "file"), field(&asked, "file"));
    let replacing = switched(&it.owner, &adding, "groups=replace:B").await;
    assert_says(&replacing, "This takes away 1 membership");
    assert_eq!(it.apply(&replacing).await, "Reader");
    assert_eq!(api.get("/v1/acme/group/Old/member/").await.json()["members"], json!([]));

    let stranger = it.upload("Name,Email,Role\nKim Lee,kim@acme.example,Spare\n").await.expect(200);
    let inviting = switched(&it.owner, &stranger, "invite=on").await;
    assert_says(&inviting, "As Kim Lee");
    let done = FilledForm::of(&inviting, "/import/apply", &[]).send(&it.owner).await.expect(200);
    assert_says(&done, "1 new user without a password");
}
