//! `/docs`: the OpenAPI document as one page, with no script and nothing to load.

mod shape;

use axum::body::Bytes;
use axum::http::header::CONTENT_SECURITY_POLICY;
use axum::response::{Html, IntoResponse};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use indexmap::IndexMap;
use serde_json::Value;
use sha2::{Digest, Sha256};
use shape::{entries, items, prose, text};

const STYLE: &str = include_str!("style.css");
const BASE: &str = "/v1/{organization}";

struct Operation<'a> {
    method: &'a str,
    path: &'a str,
    declared: &'a Value,
}

pub fn page(document: &Value, base_path: &str) -> impl IntoResponse + Clone + Send + Sync + use<> {
    let mut by_tag: IndexMap<String, Vec<Operation>> = IndexMap::new();
    for (path, item) in entries(&document["paths"]) {
        for (method, declared) in entries(item) {
            by_tag.entry(text(&declared["tags"][0])).or_default().push(Operation { method, path, declared });
        }
    }
    let (mut contents, mut sections) = (String::new(), String::new());
    for (tag, operations) in &by_tag {
        contents += &format!("<h2>{tag}</h2><ul>{}</ul>", operations.iter().map(link).collect::<String>());
        sections +=
            &format!("<h2>{tag}</h2>{}", operations.iter().map(|each| section(each, document)).collect::<String>());
    }
    let schemes: String = entries(&document["components"]["securitySchemes"])
        .map(|(name, scheme)| shape::row(name, &text(&scheme["scheme"]), &prose(&scheme["description"])))
        .collect();
    let types: String = entries(&document["components"]["schemas"])
        .map(|(name, schema)| format!("<section id=\"{name}\"><h3>{name}</h3>{}</section>", shape::definition(schema)))
        .collect();
    let (title, version) = (text(&document["info"]["title"]), text(&document["info"]["version"]));
    let html = format!(
        "<!doctype html><html lang=\"en\"><head><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"><title>{title}</title>\
         <style>{STYLE}</style></head><body><header><h1>{title} <small>{version}</small></h1>\
         <p>Paths start with <code>{base_path}{BASE}</code>. Every error has the form <a href=\"#Error\">Error</a>. \
         For client generators there is \
         <a href=\"{base_path}/openapi.json\">openapi.json</a>.</p></header><nav aria-label=\"Routes\">{contents}</nav>\
         <main><h2>Credentials</h2><dl>{schemes}</dl>{sections}<h2>Types</h2>{types}</main></body></html>"
    );
    let style_hash = BASE64_STANDARD.encode(Sha256::digest(STYLE));
    let policy = format!("default-src 'none'; style-src 'sha256-{style_hash}'; frame-ancestors 'none'");
    ([(CONTENT_SECURITY_POLICY, policy)], Html(Bytes::from(html)))
}

fn link(Operation { declared, .. }: &Operation) -> String {
    format!("<li><a href=\"#{}\">{}</a></li>", text(&declared["operationId"]), text(&declared["summary"]))
}

fn section(Operation { method, path, declared }: &Operation, document: &Value) -> String {
    let (id, summary) = (text(&declared["operationId"]), text(&declared["summary"]));
    let shown = path.strip_prefix(BASE).map_or_else(|| format!("{path} <i>at the server's root</i>"), String::from);
    let parameter = |each: &Value| {
        let required = if each["required"] == true { ", required" } else { "" };
        let kind = format!("{} in the {}{required}", shape::name(&each["schema"]), text(&each["in"]));
        shape::row(&text(&each["name"]), &kind, &prose(&each["description"]))
    };
    let is_own = |each: &&Value| each["in"] != "path" && each["name"] != "X-ORG-ID";
    let response = |(status, each): (&str, &Value)| {
        let body = if status.starts_with('2') && each.get("content").is_some() {
            format!("→ {}", bodies(each))
        } else {
            String::new()
        };
        format!("<dt><code>{status}</code></dt><dd>{} {body}</dd>", prose(&each["description"]))
    };
    let parts = [
        ("Parameters", "", items(&declared["parameters"]).filter(is_own).map(parameter).collect()),
        ("Answers", " class=\"answers\"", entries(&declared["responses"]).map(response).collect::<String>()),
    ];
    let [parameters, responses] = parts.map(|(title, class, rows)| match rows.is_empty() {
        true => rows,
        false => format!("<h4>{title}</h4><dl{class}>{rows}</dl>"),
    });
    let body = declared.get("requestBody").map(|body| {
        let reference = body["content"]["application/json"]["schema"]["$ref"].as_str();
        let schema = reference.and_then(|reference| document.pointer(reference.trim_start_matches('#')));
        format!("<h4>Body</h4><p>{}</p>{}", bodies(body), schema.map(shape::definition).unwrap_or_default())
    });
    format!(
        "<section id=\"{id}\"><h3>{summary} <small>{id}</small></h3>\
         <p class=\"route\"><b class=\"{method}\">{method}</b> <code>{shown}</code></p><p>{}</p>\
         {parameters}{}{responses}</section>",
        prose(&declared["description"]),
        body.unwrap_or_default(),
    )
}

fn bodies(holder: &Value) -> String {
    let body = |(media_type, content): (&str, &Value)| match media_type {
        "application/json" => shape::name(&content["schema"]),
        other => format!("<code>{other}</code>"),
    };
    format!("<span class=\"kind\">{}</span>", entries(&holder["content"]).map(body).collect::<Vec<_>>().join(" or "))
}
