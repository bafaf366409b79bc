//! JSON schemas as HTML.

use serde_json::Value;

pub fn entries(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    value.as_object().into_iter().flatten().map(|(name, value)| (name.as_str(), value))
}

pub fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

pub fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

/// Text in which backticks mark code.
pub fn prose(value: &Value) -> String {
    let piece = |(index, piece)| if index % 2 == 1 { format!("<code>{piece}</code>") } else { String::from(piece) };
    text(value).split('`').enumerate().map(piece).collect()
}

pub fn row(name: &str, kind: &str, description: &str) -> String {
    format!("<dt><code>{name}</code></dt><dd><span class=\"kind\">{kind}</span> {description}</dd>")
}

fn joined(names: impl Iterator<Item = String>, separator: &str) -> String {
    names.collect::<Vec<_>>().join(separator)
}

/// A type in one line.
pub fn name(schema: &Value) -> String {
    if let Some((_, name)) = text(&schema["$ref"]).rsplit_once('/') {
        return format!("<a href=\"#{name}\">{name}</a>");
    }
    if let Some(choices) = schema.get("enum") {
        return joined(items(choices).map(|choice| format!("<code>&quot;{}&quot;</code>", text(choice))), " or ");
    }
    for (keyword, separator) in [("oneOf", " or "), ("allOf", " and ")] {
        if let Some(parts) = schema.get(keyword) {
            return joined(items(parts).map(name), separator);
        }
    }
    let one = |kind: &Value| match kind.as_str() {
        Some("array") => format!("[{}]", name(&schema["items"])),
        Some("object") if schema["additionalProperties"].is_object() => {
            format!("{{ name: {} }}", name(&schema["additionalProperties"]))
        }
        Some("object") if schema.get("properties").is_some() => {
            let field = |(field, schema): (&str, &Value)| format!("<code>{field}</code>: {}", name(schema));
            format!("{{ {} }}", joined(entries(&schema["properties"]).map(field), ", "))
        }
        Some("string") => text(schema.get("format").unwrap_or(kind)),
        Some(other) => other.into(),
        None => "any value".into(),
    };
    match &schema["type"] {
        Value::Array(kinds) => joined(kinds.iter().map(one), " or "),
        kind => one(kind),
    }
}

/// A named type, field by field.
pub fn definition(schema: &Value) -> String {
    let description = schema.get("description").map(|text| format!("<p>{}</p>", prose(text))).unwrap_or_default();
    let choices = items(&schema["oneOf"]).map(|choice| format!("<li>{}</li>", name(choice)));
    match choices.collect::<String>() {
        choices if choices.is_empty() => description + &fields(schema),
        choices => format!("{description}<p>One of:</p><ul class=\"kind\">{choices}</ul>"),
    }
}

fn fields(schema: &Value) -> String {
    if let Some(parts) = schema.get("allOf") {
        return items(parts).map(fields).collect();
    }
    let field = |(field, declared): (&str, &Value)| {
        let optional = if items(&schema["required"]).any(|name| name == field) { "" } else { ", optional" };
        // The description of a nullable reference sits on the reference.
        let described =
            [declared].into_iter().chain(items(&declared["oneOf"])).find_map(|part| part.get("description"));
        row(field, &format!("{}{optional}", name(declared)), &described.map(prose).unwrap_or_default())
    };
    match schema.get("properties") {
        Some(properties) => format!("<dl>{}</dl>", entries(properties).map(field).collect::<String>()),
        None if schema.get("$ref").is_some() => format!("<p class=\"kind\">The fields of {}</p>", name(schema)),
        None => format!("<p class=\"kind\">{}</p>", name(schema)),
    }
}
