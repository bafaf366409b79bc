//! The pages that audit entries lead to: only those that still exist, and that the viewer may open.

use std::collections::{BTreeSet, HashMap};

use crate::console::pages::prelude::*;
use crate::model::Window;
use crate::model::audit::{Entry, kind};
use crate::model::user::UserQuery;

/// A target's kind and id.
type Subject = (String, String);

const USER: &str = "user";
const API_KEY: &str = "api_key";
const REQUEST: &str = "request";

pub struct Links {
    org_id: String,
    addresses: HashMap<Subject, Address>,
}

/// An entry about a request has the requester as its target, and the request's id as its `after`.
fn request_id(entry: &Entry) -> Option<&str> {
    let kinds = [kind::CREATE_REQUEST, kind::APPROVE_REQUEST, kind::REJECT_REQUEST, kind::WITHDRAW_REQUEST];
    kinds.contains(&entry.event.kind.as_str()).then_some(entry.event.after.as_str())
}

fn subjects(entries: &[Entry]) -> BTreeSet<Subject> {
    let mut subjects = BTreeSet::new();
    for entry in entries {
        let target = &entry.event.target;
        let named = [
            (USER, entry.actor.user_id.as_str()),
            (target.kind.as_str(), target.id.as_str()),
            (REQUEST, request_id(entry).unwrap_or_default()),
        ];
        subjects.extend(named.iter().filter(|(_, id)| !id.is_empty()).map(|&(kind, id)| (kind.into(), id.into())));
    }
    subjects
}

fn ids_of(subjects: &BTreeSet<Subject>, wanted: &str) -> Vec<String> {
    subjects.iter().filter(|(kind, _)| kind == wanted).map(|(_, id)| id.clone()).collect()
}

impl Links {
    pub async fn of(viewer: &Viewer, entries: &[Entry]) -> Result<Self> {
        let Viewer { service, caller, .. } = viewer;
        let (subjects, mut addresses) = (subjects(entries), HashMap::<Subject, Address>::new());
        let ids = ids_of(&subjects, USER);
        if !ids.is_empty() {
            let (window, query) = (Window { offset: 0, limit: ids.len() }, UserQuery { ids, ..UserQuery::default() });
            for user in service.users(caller, &query, window).await?.items {
                addresses.insert((USER.into(), user.id.clone()), Address::user(&user.id));
            }
        }
        if caller.may_at_all(GET_KEY) && !ids_of(&subjects, API_KEY).is_empty() {
            for listed in service.keys(caller).await? {
                addresses.insert((API_KEY.into(), listed.key.id.clone()), "/keys".into());
            }
        }
        for (kind, id) in subjects {
            if let Some(address) = page_of(viewer, &kind, &id).await {
                addresses.insert((kind, id), address);
            }
        }
        Ok(Self { org_id: caller.org().id.clone(), addresses })
    }

    fn to(&self, kind: &str, id: &str) -> Option<Address> {
        self.addresses.get(&(kind.to_owned(), id.to_owned())).cloned()
    }

    /// Someone of another organization can have the same id as a user of this one.
    pub fn actor(&self, entry: &Entry) -> Option<Address> {
        self.to(USER, &entry.actor.user_id).filter(|_| entry.actor.org_id == self.org_id)
    }

    pub fn target(&self, entry: &Entry) -> Option<Address> {
        self.to(&entry.event.target.kind, &entry.event.target.id)
    }

    pub fn request(&self, entry: &Entry) -> Option<Address> {
        self.to(REQUEST, request_id(entry)?)
    }
}

/// For the kinds that are not read in one go. It asks what the page itself would ask.
async fn page_of(viewer: &Viewer, kind: &str, id: &str) -> Option<Address> {
    let Viewer { service, caller, .. } = viewer;
    match kind {
        "role" => caller.role(id).ok().map(|role| Address::role(&role.name)),
        "group" => caller.group(id).ok().map(|group| Address::group(&group.name)),
        "guardrail" => caller.guardrail(id).ok().map(|guardrail| Address::guardrail(&guardrail.name)),
        "permission" => caller.catalog().ok()?.get(id).map(|permission| Address::permission(&permission.name)),
        "user_attribute" => {
            let (list, name) = (Address::from("/user-attributes"), &caller.catalog().ok()?.user_attribute(id)?.name);
            Some(if caller.may(MODIFY_CATALOG, ActionTarget::ORG) { list.join(name) } else { list })
        }
        REQUEST => service.request(caller, id).await.is_ok().then(|| Address::from("/requests").join(id)),
        "review" => service.review_by_id(caller, id).await.is_ok().then(|| Address::from("/reviews").join(id)),
        "webhook" => {
            service.webhook_deliveries(caller, id).await.is_ok().then(|| Address::from("/settings/webhooks").join(id))
        }
        "directory_token" => caller.is_owner().then(|| "/settings/directory".into()),
        "organization" => {
            (id == caller.org().id && caller.may(MODIFY_ORG, ActionTarget::ORG)).then(|| "/settings".into())
        }
        _ => None,
    }
}
