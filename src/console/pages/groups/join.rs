//! Adding ticked users to a group: a preview, and then all or nothing.

use jiff::Timestamp;

use super::choice::{GroupChoices, GroupField};
use crate::console::failure::only_takes_a_form;
use crate::console::pages::prelude::*;
use crate::console::pages::users::filter::UserFilter;
use crate::console::pages::users::ticks::{Tick, load_ticked};
use crate::service::{Effects, HoldingOf, HoldingRequest};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct JoinForm {
    user: Vec<Tick>,
    to_group: String,
    #[serde(flatten)]
    end: EndChoice,
    /// `group` if that is the page to go back to, and not the list of users that `filter` finds.
    from: String,
    #[serde(flatten)]
    filter: UserFilter,
    /// The fingerprint of the preview, once that has been shown.
    previewed: Option<String>,
}

impl JoinForm {
    fn back(&self) -> Address {
        if self.from == "group" { Address::group(&self.to_group) } else { self.filter.address() }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Joining {
    some_names: String,
    expires_at: Option<Timestamp>,
    effects: Effects,
    fingerprint: String,
}

#[server(input = Json)]
pub async fn load_group_choices() -> Result<GroupChoices, Error> {
    let caller = &use_viewer()?.caller;
    caller.require_at_all(MODIFY_MEMBERS).map(|()| GroupChoices::of(caller))
}

/// Its preview is `None` until a group is chosen.
#[server(input = Json)]
pub async fn add_to_group(form: JoinForm) -> Result<Outcome<Option<Joining>>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    caller.require_at_all(MODIFY_MEMBERS)?;
    if form.user.is_empty() {
        return Err(Error::invalid("user", "Select at least one user."));
    }
    if form.to_group.is_empty() {
        return Ok(Outcome::Preview(None));
    }
    let user_ids: Vec<String> = form.user.iter().map(|tick| tick.user_id.clone()).collect();
    let (of, action) = (HoldingOf::Group(&form.to_group), form.end.giving(service.now())?);
    let request = HoldingRequest { of, user_ids: &user_ids, action };
    let Some(shown) = &form.previewed else {
        let preview = service.preview_holding(caller, request).await?;
        let some_names = some_names(preview.changing.iter().filter(|user| caller.sees_user(user)));
        let (expires_at, effects, fingerprint) = (preview.expires_at, preview.effects.merged(), preview.fingerprint);
        return Ok(Outcome::Preview(Some(Joining { some_names, expires_at, effects, fingerprint })));
    };
    let count = service.change_holding_as_shown(caller, request, Some(shown)).await?.changed;
    Ok(Outcome::done(format!("Added {} to the group {}.", counted(count, "user"), quoted(&form.to_group)), form.back()))
}

#[component]
pub fn JoinPage() -> impl IntoView {
    whole_page(async {
        let (form, refusal) = use_sent::<JoinForm>().ok_or_else(only_takes_a_form)?;
        let (back, selected) = (form.back(), form.user.len());
        let under = (if form.from == "group" { form.to_group.clone() } else { "Users".into() }, back.clone());
        let JoinForm { user, to_group, end, from, filter, .. } = form;
        let filter = filter.address();
        let way_back = view! {
            <Hidden name="from" value=from />
            <HiddenFields fields=filter.query() />
        };
        let revisit = back.clone();
        let content = match use_outcome::<Option<Joining>>().flatten() {
            Some(joining) => view! {
                <Form>
                    {way_back}
                    {each(user, |tick| view! { <Hidden name="user" value=tick /> })}
                    <HiddenEnd end />
                    <Confirmation group=to_group selected joining back />
                </Form>
            }
            .into_any(),
            None if selected == 0 => view! {
                <Alerts refusal />
                <WayBack to=back />
            }
            .into_any(),
            None => {
                let (choices, people) = (load_group_choices().await?, load_ticked(user).await?);
                view! {
                    <Form refusal>
                        {way_back}
                        <Selected people />
                        <GroupField name="to_group" choices chosen=to_group />
                        <EndFields end />
                        <Buttons label="Preview" cancel=back />
                    </Form>
                }
                .into_any()
            }
        };
        Ok(view! {
            <Page title="Add to a group" under revisit>
                <NarrowCard>{content}</NarrowCard>
            </Page>
        })
    })
}

/// Still as ticks, so that someone who stands in the way can be left out.
#[component]
fn Selected(people: Vec<Person>) -> impl IntoView {
    let legend = format!("{} selected", counted(people.len(), "user"));
    let ticks = each(people, |person| {
        let (name, subtitle) = (person.name.clone(), Some(person.subtitle()).filter(|text| *text != person.name));
        let value = String::from(Tick { user_id: person.id, revision: person.revision });
        view! {
            <label class="tick">
                <input type="checkbox" name="user" value=value checked />
                <span>{name}{subtitle.map(|text| view! { <small>{text}</small> })}</span>
            </label>
        }
    });
    view! {
        <fieldset>
            <legend>{legend}</legend>
            <div class="ticks">{ticks}</div>
        </fieldset>
    }
}

#[component]
fn Confirmation(group: String, selected: usize, joining: Joining, back: Address) -> impl IntoView {
    let Joining { some_names, expires_at, effects, fingerprint } = joining;
    let users = counted(effects.people, "user");
    let already = match selected.saturating_sub(effects.people) {
        0 => String::new(),
        others => format!(" Nothing changes for {} of the {} selected.", number(others), number(selected)),
    };
    let buttons = match effects.people {
        0 => view! { <WayBack to=back /> }.into_any(),
        _ => view! { <Buttons label=format!("Add {users}") cancel=back /> }.into_any(),
    };
    view! {
        <Hidden name="to_group" value=group.clone() />
        <Hidden name="previewed" value=fingerprint />
        <p>
            <strong>{users}</strong>
            " will be in the group "
            <strong>{group}</strong>
            <Until end=expires_at />
            {already}
        </p>
        <Muted text=some_names />
        <EffectsOnMany effects />
        {buttons}
    }
}
