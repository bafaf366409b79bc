//! Questions about the resources that Remit knows.

use std::borrow::Cow;

use super::{Question, permission};
use crate::model::built_in::CHECK_ACCESS;
use crate::model::catalog::AttributeType;
use crate::model::resource::{RESOURCE_ID, Resource};
use crate::model::{Error, Page, Result};
use crate::policy::{Filter, Halves, ORG_ID, ROLE_NAME, Value, fold};
use crate::service::{Caller, Service};

impl Service {
    /// The question with the id of the resource that it names, and with the stored attributes that it does not give.
    pub(in crate::service) async fn completed<'q>(
        &self,
        caller: &Caller,
        question: &'q Question,
    ) -> Result<Cow<'q, Question>> {
        if question.resource_id.is_none() && !caller.org().has_resources {
            return Ok(Cow::Borrowed(question));
        }
        let permission = permission(caller.catalog()?, &question.permission_name)?;
        let given = |name: &str| question.attributes.get(name).and_then(Option::as_ref);
        let mut whole = Cow::Borrowed(question);
        if let (Some(id), Some(declared)) = (&question.resource_id, permission.attribute(RESOURCE_ID)) {
            match (declared.kind.read(id), given(RESOURCE_ID)) {
                (id, None) => drop(whole.to_mut().attributes.insert(RESOURCE_ID.into(), Some(id))),
                (id, Some(other)) if id == *other => {}
                _ => return Err(Error::invalid(RESOURCE_ID, "attributes.resource_id names another resource.")),
            }
        }
        let may_learn = caller.org().has_resources
            && !caller.is_built_in(&permission.name)
            && permission.attributes.keys().any(|name| name != RESOURCE_ID && given(name).is_none());
        let id = || question.resource_id.clone().or_else(|| given(RESOURCE_ID).map(Value::to_string));
        let Some(id) = may_learn.then(id).flatten() else { return Ok(whole) };
        let kind = Halves::of(&permission.name).category;
        // Boxed, so that the usual request does not carry its future's size.
        let stored = Box::pin(async { self.store.reader().resource(&caller.org().id, kind, &id).await }).await?;
        for (name, value) in stored.iter().flat_map(|resource| resource.attributes_for(permission)) {
            whole.to_mut().attributes.entry(name.clone()).or_default().get_or_insert_with(|| value.clone());
        }
        Ok(whole)
    }

    /// The known resources, by id from after `after`, on which a check with the question's attributes would allow the user.
    pub async fn reached_resources(
        &self,
        caller: &Caller,
        user: Option<&str>,
        question: &Question,
        (after, limit): (&str, usize),
        is_use: bool,
    ) -> Result<Page<Resource>> {
        caller.request(question)?;
        caller.require_at_all(CHECK_ACCESS)?;
        let (permission, org_id) = (permission(caller.catalog()?, &question.permission_name)?, &caller.org().id);
        let mut filter = self.filter_for(caller, user, &permission.name, is_use).await?;
        for (name, value) in question.attributes.iter().filter_map(|(name, value)| Some((name, value.as_ref()?))) {
            filter = match (name.as_str(), value) {
                (ORG_ID, _) if value.as_str() != Some(org_id) => Filter::Never,
                (ROLE_NAME, Value::String(text)) => filter.given(name, &fold(text).into()),
                _ => filter.given(name, value),
            };
        }
        // A check cannot name a resource whose id is not of the type that the permission now takes.
        if permission.attribute(RESOURCE_ID).is_some_and(|declared| declared.kind != AttributeType::String) {
            filter = Filter::all([filter, Filter::NotIn { attribute: RESOURCE_ID.into(), values: Vec::new() }]);
        }
        if filter == Filter::Never || caller.is_built_in(&permission.name) {
            return Ok(Page { items: Vec::new(), has_more: false });
        }
        self.store.reader().resources_passing(org_id, permission, &filter, after, limit).await
    }
}
