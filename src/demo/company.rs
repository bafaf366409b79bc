//! The demo's catalog, roles and groups.

use serde::Deserialize;

use crate::model::catalog::Permission;
use crate::model::role::FrontendView;
use crate::model::user_attribute::UserAttribute;
use crate::model::{Error, Result};
use crate::policy::{Action, Condition, Grant, Value};
use crate::service::{Base, NewResource, NewRole};

pub const REGIONS: [&str; 4] = ["eu", "uk", "us", "apac"];
pub const CHANNELS: [&str; 3] = ["chat", "email", "phone"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Company {
    pub user_attributes: Vec<UserAttribute>,
    pub permissions: Vec<Permission>,
    pub roles: Vec<Job>,
    pub groups: Vec<Circle>,
}

/// A group, and who is in it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Circle {
    pub name: String,
    pub description: String,
    pub roles: Vec<String>,
    pub from: Vec<String>,
    pub every: usize,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Job {
    name: String,
    description: String,
    is_base_role: bool,
    base: Option<String>,
    frontend_view: FrontendView,
    grants: Vec<Grant>,
    share: usize,
}

impl Company {
    /// With generated teams after the written roles, up to `roles` in all.
    pub fn with_roles(roles: usize) -> Result<Self> {
        let mut company: Self = serde_saphyr::from_str(include_str!("company.yaml")).map_err(Error::internal)?;
        company.roles.extend((1..=roles.saturating_sub(company.roles.len())).map(team));
        Ok(company)
    }

    /// Each role's name, as many times as its share.
    pub fn vacancies(&self) -> Vec<&str> {
        self.roles.iter().flat_map(|job| std::iter::repeat_n(job.name.as_str(), job.share)).collect()
    }
}

impl From<&Job> for NewRole {
    fn from(job: &Job) -> Self {
        Self {
            name: job.name.clone(),
            description: job.description.clone(),
            grants: job.grants.clone(),
            frontend_view: job.frontend_view,
            is_base_role: job.is_base_role,
            base: job.base.clone().map(Base::Named),
        }
    }
}

pub fn allow_in(region: &str, permission: &str) -> Grant {
    Grant::new(Action::Allow, permission).when("region", Condition::Equals { value: region.into() })
}

/// Some articles and conversations, as the application would tell of them.
pub fn resources() -> Vec<NewResource> {
    let new = |kind: &str, id: String, attributes: [(&str, Value); 3]| NewResource {
        kind: kind.into(),
        id,
        attributes: attributes.into_iter().map(|(name, value)| (name.into(), Some(value))).collect(),
    };
    let folders = ["help/", "help/billing/", "guides/", "legal/"];
    let article = |n: usize| {
        let (folder, language) = (folders[n % folders.len()], ["en", "de", "ja"][n % 3]);
        let attributes = [
            ("folder", folder.into()),
            ("language", language.into()),
            ("published", Value::Boolean(!n.is_multiple_of(5))),
        ];
        new("Article", format!("article-{n:02}"), attributes)
    };
    let conversation = |n: usize| {
        let (region, channel) = (REGIONS[n % REGIONS.len()], CHANNELS[n % CHANNELS.len()]);
        let attributes =
            [("region", region.into()), ("channel", channel.into()), ("flagged", Value::Boolean(n.is_multiple_of(7)))];
        new("Conversation", format!("conversation-{n:02}"), attributes)
    };
    (1..=20).map(article).chain((1..=60).map(conversation)).collect()
}

fn team(number: usize) -> Job {
    let (region, channel) = (REGIONS[number % REGIONS.len()], CHANNELS[number % CHANNELS.len()]);
    let on_channel = Condition::Equals { value: channel.into() };
    let mut grants = vec![
        allow_in(region, "Conversation:GetConversation"),
        allow_in(region, "Conversation:InteractWithConversation").when("channel", on_channel),
        Grant::new(Action::Deny, "Conversation:DeleteConversation"),
    ];
    let extras = ["Report:GetReport", "Billing:GetInvoice", "Billing:RequestRefund", "Conversation:CreateConversation"];
    grants.extend(extras.iter().take(number % 5).map(|permission| allow_in(region, permission)));
    Job {
        name: format!("Team {number:04}"),
        description: format!("Answers by {channel} in {}.", region.to_uppercase()),
        base: Some("Employee".into()),
        grants,
        share: 1,
        ..Job::default()
    }
}
