//! The headers, titles and totals of other products' exports.

use super::*;

#[test]
fn headings_of_directories_and_hr_systems() {
    let headings = [
        "Employee Email",
        "UPN",
        "Email - Primary Work",
        "Primary Work Email Address",
        "Worker Email",
        "User name [userPrincipalName] Required",
        "Member object ID or user principal name [memberObjectIdOrUpn] Required",
        "Email Address [Required]",
        "Member Email",
        "user.login",
        "PrimarySmtpAddress",
        "メールアドレス",
        "이메일",
    ];
    for heading in headings {
        let file = format!(
            "Employee ID,Manager Email,{heading},Home Email,Role\n7,m@x.example,a@x.example,h@y.example,Editor"
        );
        assert_eq!(rows(&reading(file)), ["2 a@x.example Editor"], "{heading}");
    }
    for heading in ["Member Role", "Remit role", "Rôle", "Função", "Роль"] {
        assert_eq!(rows(&reading(format!("Email,{heading}\na@x.example,Editor"))), ["2 a@x.example Editor"]);
    }
}

#[test]
fn a_plain_heading_comes_before_a_likely_one() {
    let file = "UPN,Employee Email,Email,Account role,Role\nu@x.example,e@x.example,a@x.example,Viewer,Editor";
    assert_eq!(rows(&reading(file)), ["2 a@x.example Editor"]);
    assert_eq!(rows(&reading("User,Staff email,Role\nu-7,e@x.example,Editor")), ["2 u-7 Editor"]);
    assert_eq!(rows(&reading("User,Staff email,Role\nAnn Lee,e@x.example,Editor")), ["2 e@x.example Editor"]);
}

#[test]
fn an_empty_email_falls_back_to_the_sign_in_name() {
    let file = "userPrincipalName,mail,Role\nu@x.example,a@x.example,Editor\nb@x.example,,Viewer\nc,,Viewer";
    let read = reading(file);
    assert_eq!(rows(&read), ["2 a@x.example Editor", "3 b@x.example Viewer", "4  Viewer"]);
    let note = "Used column A (\"userPrincipalName\") for 1 row with no email: line 3.";
    assert_eq!(notes(&read, NoteKind::Columns), [note]);
    assert_eq!(rows(&reading("Login,Email,User ID,Role\nb@x.example,,u-7,Viewer")), ["2 u-7 Viewer"]);
}

#[test]
fn a_missing_column_is_named() {
    let none = Choice::default();
    assert!(refusal("Export\nUPN,Name\na@x.example,Ann", &none).starts_with("The role column is missing: line 2"));
    assert!(refusal("Name,Role\nAnn,Editor", &none).starts_with("The user column is missing: line 1"));
}

#[test]
fn lines_above_the_header_are_noted() {
    let read = reading("version:v1.0\nEmail:,hr@x.example\nRole filter:,Editor\nUPN,Role\na@x.example,Editor");
    assert_eq!(rows(&read), ["5 a@x.example Editor"]);
    assert!(
        notes(&read, NoteKind::SkippedLines)[0].starts_with("Skipped 3 lines at the top: line 1 (\"version:v1.0\"), ")
    );
}

#[test]
fn a_person_sorted_above_the_header_is_an_error() {
    for file in ["a@x.example,Editor\nEmail,Role\nz@x.example,Viewer", "a-1,Editor\nUser ID,Role\nz-1,Viewer"] {
        assert_eq!(rows(&reading(file))[0], "1: This row is above the header. Move the header to the top.");
    }
}

#[test]
fn totals_footers_and_fences_are_skipped_with_a_note() {
    let lines = [
        "Total,1",
        "Grand Total,",
        ",Total: 1",
        "Editor Count,1",
        "(1 row)",
        "Итого,1",
        "```",
        "-----,-----",
        ",-",
        "(required),(one of the roles)",
        "Generated on 2026-03-01 by HR",
        "Page 1 of 1",
        "# the end",
        "Email,Role",
    ];
    for line in lines {
        let read = reading(format!("Email,Role\na@x.example,Editor\n{line}"));
        assert_eq!(rows(&read), ["2 a@x.example Editor"], "{line}");
        assert!(notes(&read, NoteKind::SkippedLines)[0].starts_with("Skipped 1 line with no person: line 3 ("));
    }
    let table = reading("```markdown\n| User ID | Role |\n|:---|---|\n| u-7 | Editor |\n| **Total** | 1 |\n```");
    assert_eq!(rows(&table), ["4 u-7 Editor"]);
}

#[test]
fn a_row_that_could_be_a_person_is_never_skipped() {
    for row in ["total,Editor", "total,Edtor", "total@x.example,3", "Ann Lee,", "count-7,3", "7,"] {
        assert_eq!(reading(format!("User,Role\na@x.example,Editor\n{row}")).entries.len(), 2, "{row}");
    }
    let for_all = Choice { role: Some("Editor".into()), ..Choice::default() };
    let read = chosen("Name,User ID\nPage Turner,7\nCount Basie,8\nTotal,2", &for_all);
    assert_eq!(rows(&read), ["2 7 Editor", "3 8 Editor"]);
}
