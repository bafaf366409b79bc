//! The OpenAPI document and its page.

use std::collections::BTreeSet;

use crate::harness::TestApp;
use crate::harness::world::text;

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

#[tokio::test]
async fn the_guides_table_has_every_route_with_its_rate_limit() {
    let app = TestApp::with(|config| config.rate_limits = Default::default()).await;
    let document = app.client().get("/openapi.json").await.json();
    let mut served = BTreeSet::new();
    for (path, item) in document["paths"].as_object().unwrap() {
        let Some(path) = path.strip_prefix("/v1/{organization}") else { continue };
        for (method, operation) in item.as_object().unwrap() {
            let too_many = operation["responses"]["429"]["description"].as_str();
            let limit = too_many.map_or("no limit", |sentence| sentence.split(' ').nth(2).unwrap());
            served.insert(format!("`{} {path}` `{}` {limit}", method.to_uppercase(), text(&operation["operationId"])));
        }
    }
    let routes = include_str!("../../../docs/api.md").split_once("| Per minute |").unwrap().1;
    let listed = routes.lines().skip(2).take_while(|line| !line.is_empty()).map(|line| {
        let cells: Vec<&str> = line.split('|').map(str::trim).collect();
        [cells[1], cells[2], cells[4]].join(" ")
    });
    assert_eq!(listed.collect::<BTreeSet<_>>(), served);
}

/// An optional group of fields that is flattened into its object would be described so, and no object fits that.
#[tokio::test]
async fn no_object_is_described_as_partly_null() {
    let document = TestApp::new().await.client().get("/openapi.json").await.json();
    let schemas = document["components"]["schemas"].as_object().unwrap();
    let parts_of = |name: &String| schemas[name]["allOf"].as_array().cloned().unwrap_or_default();
    assert!(schemas.keys().any(|name| !parts_of(name).is_empty()));
    for name in schemas.keys() {
        let choices = parts_of(name).into_iter().filter_map(|part| part["oneOf"].as_array().cloned());
        assert!(choices.flatten().all(|choice| choice["type"] != "null"), "{name}");
    }
}
