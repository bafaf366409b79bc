//! The OpenAPI document and its page.

use crate::harness::TestApp;

/// What stands between each `start` and the next quotation mark.
fn after<'a>(text: &'a str, start: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(start).skip(1).map(|rest| rest.split('"').next().unwrap())
}

#[tokio::test]
async fn the_page_shows_the_whole_document_and_loads_nothing() {
    let app = TestApp::new().await;
    let (document, page) = (app.client().get("/openapi.json").await, app.client().get("/docs").await.expect(200));
    let schemas = &document.json()["components"]["schemas"];
    for name in after(&document.text, "\"#/components/schemas/") {
        assert!(schemas.get(name).is_some(), "{name} is referred to and not defined");
    }
    let anchors: Vec<&str> = after(&page.text, " id=\"").collect();
    let links = after(&page.text, "href=\"").filter(|link| *link != "/openapi.json");
    let wanted = after(&document.text, "\"operationId\":\"").chain(links.map(|link| link.strip_prefix('#').unwrap()));
    for anchor in wanted {
        assert_eq!(anchors.iter().filter(|each| **each == anchor).count(), 1, "{anchor}");
    }
    assert!(anchors.contains(&"create_role") && anchors.contains(&"Grant"));
    assert!(page.header("content-security-policy").starts_with("default-src 'none'"));
    assert!(!page.text.contains("<script") && !page.text.contains(" src="));
}
