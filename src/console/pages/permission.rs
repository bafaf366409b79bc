//! Adding, changing and deleting one permission.

use indexmap::IndexMap;

use super::common::*;
use super::permissions::{href, used_by};
use crate::model::catalog::{Attribute, AttributeType, Permission};
use crate::model::limits::ATTRIBUTES_PER_PERMISSION;

const TYPES: [(AttributeType, &str); 3] =
    [(AttributeType::String, "string"), (AttributeType::Integer, "integer"), (AttributeType::Boolean, "boolean")];
const BLANK_ROWS: usize = 2;

fn type_name(attribute: &Attribute) -> &'static str {
    TYPES.iter().find(|each| each.0 == attribute.kind).map_or("", |each| each.1)
}

/// As a text field shows them.
fn suggestions(attribute: &Attribute) -> String {
    attribute.suggestions.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ").replace(['\r', '\n'], "")
}

/// The number of rows up to the last that has a name or suggestions.
fn rows_in(fields: &Fields) -> usize {
    let is_filled =
        |row: &usize| ["attribute", "suggestions"].iter().any(|name| fields.filled(&format!("{name}.{row}")).is_some());
    (0..ATTRIBUTES_PER_PERMISSION + BLANK_ROWS).rfind(is_filled).map_or(0, |last| last + 1)
}

fn attributes(fields: &Fields, stored: Option<&Permission>) -> Result<IndexMap<String, Attribute>> {
    let mut attributes = IndexMap::new();
    for row in 0..rows_in(fields) {
        let (field, text) = (format!("attribute.{row}"), fields.get(&format!("suggestions.{row}")));
        let Some(name) = fields.filled(&field) else { continue };
        let kind = TYPES
            .iter()
            .find(|each| each.1 == fields.get(&format!("type.{row}")))
            .map(|each| each.0)
            .unwrap_or_default();
        // A suggestion that holds a comma survives as long as the field is left alone.
        let untouched = stored
            .and_then(|stored| stored.attributes.get(name))
            .filter(|old| old.kind == kind && suggestions(old) == text);
        let typed = text.split(',').map(str::trim).filter(|part| !part.is_empty()).map(|part| kind.read(part));
        if attributes
            .insert(
                name.to_owned(),
                untouched.cloned().unwrap_or_else(|| Attribute { kind, suggestions: typed.collect() }),
            )
            .is_some()
        {
            return Err(Error::invalid(field, "This attribute is listed twice."));
        }
    }
    Ok(attributes)
}

/// The service names an attribute; the form has rows.
fn failed(fields: Fields, error: Error) -> Form {
    let error = form::rename_fields(error, |field| {
        let name = field.strip_prefix("attributes.")?;
        (0..rows_in(&fields)).map(|row| format!("attribute.{row}")).find(|row| fields.filled(row) == Some(name))
    });
    Form::failed(fields, error)
}

fn editor(viewer: &Viewer, form: &Form, is_new: bool) -> AnyView {
    let rows = each(0..rows_in(&form.fields) + BLANK_ROWS, |row| {
        let [name, kind, suggestions] = ["attribute", "type", "suggestions"].map(|field| format!("{field}.{row}"));
        view! {
            <div class="fields three repeated" role="group" aria-label=format!("Attribute {}", row + 1)>
                {form.input(Input::optional(&name, "Attribute"))}
                {form.select(&kind, "Type", "", form::fixed(TYPES.map(|(_, name)| (name, name))))}
                {form.input(Input::optional(&suggestions, "Suggestions"))}
            </div>
        }
        .into_any()
    });
    let name = Input {
        hint: "Category:Action, such as Invoice:Approve. It cannot be changed later.",
        has_focus: true,
        ..Input::new("name", "Name")
    };
    let fields = view! {
        {is_new.then(|| form.input(name))}
        {form.input(Input::optional("description", "Description"))}
        <h2>"Attributes"</h2>
        <p class="hint">
            "What your application sends with a request. Every permission has org_id already. Suggestions, with commas between, are offered in the editor. To remove an attribute, clear its name."
        </p>
        {rows}
    };
    let buttons = view! {
        {form::submit("primary", if is_new { "Add permission" } else { "Save" })}
        <button class="button" name="more" value="rows" formnovalidate>
            "More rows"
        </button>
        {link_button("quiet", "/permissions", "Cancel")}
    };
    form.post(&viewer.path, fields, buttons)
}

pub async fn show_new(viewer: Viewer) -> Reply {
    viewer.caller.require(MODIFY_CATALOG, ActionTarget::ORG)?;
    draw_new(&viewer, Form::default())
}

fn draw_new(viewer: &Viewer, form: Form) -> Reply {
    viewer.page_with(
        form.status(),
        Head::new("Add a permission").under("Permissions", "/permissions"),
        sheet(editor(viewer, &form, true)),
    )
}

pub async fn create(viewer: Viewer, fields: Fields) -> Reply {
    if fields.has("more") {
        return draw_new(&viewer, fields.into());
    }
    let (name, description) = (fields.get("name").trim().to_owned(), fields.get("description").into());
    let created = async {
        let permission = Permission { name: name.clone(), description, attributes: attributes(&fields, None)? };
        viewer.service.create_permission(&viewer.caller, &permission).await
    };
    match created.await {
        Ok(()) => viewer.done(format!("Added {name}."), "/permissions").await,
        Err(error) => draw_new(&viewer, failed(fields, error)),
    }
}

fn stored<'a>(viewer: &'a Viewer, name: &str) -> Result<&'a Permission> {
    viewer
        .caller
        .catalog()?
        .get(name)
        .ok_or_else(|| Error::NotFound(format!("There is no permission {}.", quoted(name))))
}

pub async fn show(viewer: Viewer, Path(name): Path<String>) -> Reply {
    let permission = stored(&viewer, &name)?;
    let mut fields = Fields::of([("description", &permission.description)]);
    for (row, (name, attribute)) in permission.attributes.iter().enumerate() {
        fields = (fields.with(&format!("attribute.{row}"), name).with(&format!("type.{row}"), type_name(attribute)))
            .with(&format!("suggestions.{row}"), suggestions(attribute));
    }
    draw(&viewer, permission, fields.into())
}

fn draw(viewer: &Viewer, permission: &Permission, form: Form) -> Reply {
    let caller = &viewer.caller;
    let may_edit = !is_permission(&permission.name) && caller.may(MODIFY_CATALOG, ActionTarget::ORG);
    let main = if may_edit {
        view! { <div class="card">{editor(viewer, &form, false)}</div> }.into_any()
    } else {
        let lines = each(
            permission.attribute_names().filter_map(|name| Some((name, permission.attribute(name)?))),
            |(name, attribute)| {
                view! {
                    <li>
                        <span>
                            <code>{name.to_owned()}</code>
                            <small>{suggestions(attribute)}</small>
                        </span>
                        {badge("", type_name(attribute))}
                    </li>
                }
                .into_any()
            },
        );
        view! {
            {form.alert()}
            {card("Attributes", view! { <ul class="lines spread">{lines}</ul> })}
        }
        .into_any()
    };
    let roles: Vec<AnyView> =
        used_by(caller, &permission.name).map(|role| view! { <li>{role_link(caller, role)}</li> }.into_any()).collect();
    let roles = if roles.is_empty() {
        muted("No role that you may see.")
    } else {
        view! { <div class="lines">{parts::folded(roles)}</div> }.into_any()
    };
    let head = Head::new(&permission.name)
        .under("Permissions", "/permissions")
        .intro(&permission.description)
        .action(may_edit, link_button("quiet", format!("{}/delete", href(&permission.name)), "Delete"));
    viewer.page_with(
        form.status(),
        head,
        view! {
            <div class="columns">
                <div class="stack">{main}</div>
                {card("Used by", roles)}
            </div>
        },
    )
}

pub async fn modify(viewer: Viewer, Path(name): Path<String>, fields: Fields) -> Reply {
    let permission = stored(&viewer, &name)?;
    if fields.has("more") {
        return draw(&viewer, permission, fields.into());
    }
    let description =
        Some(fields.get("description")).filter(|text| *text != permission.description.replace(['\r', '\n'], ""));
    let modified = async {
        viewer
            .service
            .modify_permission(
                &viewer.caller,
                &name,
                &crate::service::PermissionEdit {
                    description: description.map(Into::into),
                    attributes: Some(attributes(&fields, Some(permission))?),
                    if_revision: None,
                },
            )
            .await
    };
    match modified.await {
        Ok(()) => viewer.done(format!("Saved {name}."), &href(&name)).await,
        Err(error) => draw(&viewer, permission, failed(fields, error)),
    }
}

pub async fn ask_delete(viewer: Viewer, Path(name): Path<String>) -> Reply {
    viewer.caller.require(MODIFY_CATALOG, ActionTarget::ORG)?;
    draw_delete(&viewer, &name, Form::default())
}

fn draw_delete(viewer: &Viewer, name: &str, form: Form) -> Reply {
    let name = &stored(viewer, name)?.name;
    let names_it = |role: &&std::sync::Arc<crate::model::role::Role>| {
        role.substance.grants.iter().any(|grant| grant.permission_name == *name)
    };
    let blockers: Vec<_> = viewer.caller.roles().filter(names_it).collect();
    let head = Head::new(format!("Delete {name}")).under(name, href(name));
    if !blockers.is_empty() {
        let advice = view! {
            "First remove it from the grants of "
            {role_links(&viewer.caller, blockers)}
            "."
        };
        return viewer.page_with(form.status(), head, sheet(notice(Tone::Warning, advice)));
    }
    let effect = view! { <p>"Applications that ask about it will get an error."</p> };
    let content = form.post(&viewer.path, effect, form::submit_or_cancel("danger", "Delete permission", &href(name)));
    viewer.page_with(form.status(), head, sheet(content))
}

pub async fn delete(viewer: Viewer, Path(name): Path<String>) -> Reply {
    match viewer.service.delete_permission(&viewer.caller, &name).await {
        Ok(()) => viewer.done(format!("Deleted {name}."), "/permissions").await,
        Err(error) => draw_delete(&viewer, &name, Form::failed(Fields::default(), error)),
    }
}
