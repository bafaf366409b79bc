//! Questions about access: may this user do this, on what may they do it, and how do two roles compare?

pub mod explanation;
mod resources;
mod who;

use std::sync::Arc;

use indexmap::IndexMap;
use serde::Serialize;
use utoipa::ToSchema;

use self::explanation::{Explanation, explanation};
use super::authority::held_access::within_budget;
use super::not_found::no_such_user;
use super::roster::known::Known;
use super::{Caller, Service, UserAccess};
use crate::model::built_in::CHECK_ACCESS;
use crate::model::catalog::{Catalog, Permission};
use crate::model::error::Faults;
use crate::model::limits::VALUE_CHARS;
use crate::model::usage::Answer;
use crate::model::{Error, Result, names, validate};
use crate::policy::{Comparison, Filter, Grant, Policy, Request, Value};

/// With a quicker hash than the usual one, which would take a tenth of a batch's time.
pub type AskedValues = IndexMap<String, Option<Value>, foldhash::fast::RandomState>;

/// A permission and attribute values. A null counts as missing.
#[derive(Clone, Debug, Default)]
pub struct Question {
    pub permission_name: String,
    pub attributes: AskedValues,
    /// A resource of the permission's category. If Remit knows it, it has the attributes that are missing here.
    pub resource_id: Option<String>,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Decision {
    pub allowed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explanation: Option<Explanation>,
}

/// One side of a comparison.
#[derive(Clone, Debug)]
pub enum Term {
    Role(String),
    Grants(Vec<Grant>),
}

fn permission<'a>(catalog: &'a Catalog, name: &str) -> Result<&'a Permission> {
    let unknown = || match name.ends_with('*') {
        true => "Ask about one permission, not a wildcard.".into(),
        false => validate::unknown_permission(name, catalog),
    };
    catalog.get(name).ok_or_else(|| Error::invalid("permission_name", unknown()))
}

impl Question {
    /// Refuses what the catalog does not know, so that a typing error never reads as an answer.
    pub(super) fn request(&self, catalog: &Catalog, org_id: &str) -> Result<Request> {
        let permission = permission(catalog, &self.permission_name)?;
        let mut faults = Faults::default();
        for (name, value) in &self.attributes {
            let checked = validate::attribute_type(permission, name).and_then(|kind| {
                let Some(value) = value else { return Ok(()) };
                validate::value(name, kind, value)?;
                Ok(names::at_most(value.as_str().unwrap_or_default(), VALUE_CHARS)?)
            });
            if let Err(fault) = checked {
                faults.add(format!("attributes.{name}"), fault);
            }
            if faults.is_full() {
                break;
            }
        }
        faults.finish()?;
        let given = self.attributes.iter().filter_map(|(name, value)| Some((name.clone(), value.clone()?)));
        Ok(Request::new(&permission.name, org_id, given))
    }
}

impl Caller {
    pub(super) fn request(&self, question: &Question) -> Result<Request> {
        question.request(self.catalog()?, &self.org().id)
    }

    pub fn compare(&self, a: &Term, b: &Term) -> Result<Comparison> {
        let mut faults = Faults::default();
        for (field, term) in [("a.permission_grants", a), ("b.permission_grants", b)] {
            if let Term::Grants(grants) = term {
                validate::grants(grants, self.catalog()?, field, &mut faults);
            }
        }
        faults.finish()?;
        let policy = |term: &Term| match term {
            Term::Role(name) => self.role(name).map(|role| role.policy().clone()),
            Term::Grants(grants) => Ok(Arc::new(Policy::new(grants.clone()))),
        };
        let (a, b) = (policy(a)?, policy(b)?);
        within_budget(self.comparison_context(), |context| {
            Ok(context.comparer().compare(a.as_ref().into(), b.as_ref().into())?)
        })
    }
}

impl Service {
    /// `None` is the caller: anyone may ask about themselves.
    pub(super) async fn asked_about(&self, caller: &Caller, user: Option<&str>) -> Result<Option<Arc<UserAccess>>> {
        let Some(id_or_email) = user else { return Ok(None) };
        let access = self.user_access(caller, id_or_email).await?.ok_or_else(|| unknown(caller, id_or_email))?;
        if caller.is(&access.user) {
            return Ok(None);
        }
        caller.require_asking_about(&access.user.id, &access.user.attributes).map(|()| Some(access))
    }

    /// The same from the roster, with what `answer` makes of the person.
    async fn about<T>(
        &self,
        caller: &Caller,
        user: Option<&str>,
        answer: impl Fn(&Known) -> T + Sync,
    ) -> Result<Option<T>> {
        let Some(id_or_email) = user else { return Ok(None) };
        let unless_oneself = |person: &Known| {
            let holder = person.holder();
            if own_id(caller) == Some(holder.user_id) {
                return Ok(None);
            }
            caller.require_asking_about(holder.user_id, holder.attributes).map(|()| Some(answer(person)))
        };
        self.with_person(caller, id_or_email, unless_oneself).await?.ok_or_else(|| unknown(caller, id_or_email))?
    }

    /// An application's question, which counts as usage. `user` is an id or an email; without one it is about the caller.
    pub fn ask(
        &self,
        caller: &Caller,
        user: Option<&str>,
        question: &Question,
        explain: bool,
    ) -> impl Future<Output = Result<Decision>> {
        self.decide(caller, user, question, (explain, true))
    }

    /// The same for someone who is trying things out.
    pub fn check(
        &self,
        caller: &Caller,
        user: Option<&str>,
        question: &Question,
        explain: bool,
    ) -> impl Future<Output = Result<Decision>> {
        self.decide(caller, user, question, (explain, false))
    }

    async fn decide(
        &self,
        caller: &Caller,
        user: Option<&str>,
        question: &Question,
        (explain, is_use): (bool, bool),
    ) -> Result<Decision> {
        let question = self.completed(caller, question).await?;
        let request = caller.request(&question)?;
        let noted = |user_id: Option<&str>, allowed: bool| {
            if let Some(user_id) = user_id.filter(|_| is_use) {
                self.note_use(caller.org(), user_id, &question, allowed.into());
            }
            allowed
        };
        let own = || noted(own_id(caller), caller.allows(&request));
        if !explain {
            let theirs = |person: &Known| noted(Some(person.holder().user_id), person.allows(&request));
            let allowed = self.about(caller, user, theirs).await?.unwrap_or_else(own);
            return Ok(Decision { allowed, explanation: None });
        }
        let access = Box::pin(self.asked_about(caller, user)).await?;
        let allowed = access.as_ref().map_or_else(own, |access| noted(Some(&access.user.id), access.allows(&request)));
        Ok(Decision { allowed, explanation: Some(explanation(caller, access.as_deref(), &request, allowed)) })
    }

    /// The condition that a resource must meet for the user to have the permission on it. It counts as usage if
    /// `is_use`.
    pub async fn filter_for(
        &self,
        caller: &Caller,
        user: Option<&str>,
        permission_name: &str,
        is_use: bool,
    ) -> Result<Filter> {
        permission(caller.catalog()?, permission_name)?;
        let noted = |user_id: Option<&str>, filter: Filter| {
            if let Some(user_id) = user_id.filter(|_| is_use) {
                let question = Question { permission_name: permission_name.into(), ..Question::default() };
                self.note_use(caller.org(), user_id, &question, Answer::Filter);
            }
            filter
        };
        let theirs = |person: &Known| noted(Some(person.holder().user_id), person.filter(permission_name));
        Ok(self
            .about(caller, user, theirs)
            .await?
            .unwrap_or_else(|| noted(own_id(caller), caller.filter(permission_name))))
    }
}

/// The caller's id, if they are a user of the organization that they act in.
fn own_id(caller: &Caller) -> Option<&str> {
    let me = &caller.0.access.as_ref()?.user;
    (me.org_id == caller.org().id).then_some(&me.id)
}

/// Someone who may ask about nobody is not told who exists.
fn unknown(caller: &Caller, id_or_email: &str) -> Error {
    caller.require_at_all(CHECK_ACCESS).err().unwrap_or_else(|| no_such_user(id_or_email))
}
