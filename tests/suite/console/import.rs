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
