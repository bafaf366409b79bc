//! A month of questions that Acme's product might have asked. The answers are Remit's own.

use fastrand::Rng;
use jiff::civil::Weekday;
use jiff::tz::TimeZone;

use super::company::{CHANNELS, REGIONS};
use super::founder::Founder;
use crate::model::clock::days;
use crate::model::usage::{day_of, start_of};
use crate::model::user::{User, UserQuery, UserState};
use crate::model::{Result, Window};
use crate::policy::{UserValue, Value};
use crate::service::Question;

const DAYS: i64 = 30;
/// However large the company is, only so many are at work.
const PEOPLE: Window = Window { offset: 0, limit: 200 };
/// One in so many never asks anything, so that there is unused access to find.
const IDLE: usize = 12;

const READ: &str = "Conversation:GetConversation";
const REPLY: &str = "Conversation:InteractWithConversation";
const REFUND: &str = "Billing:RequestRefund";

/// What the holders of a role do. It leaves out some of what they may.
fn habits(role: &str) -> &'static [&'static str] {
    match role {
        "Support Agent" | "Support Agent EU" => &[READ, READ, REPLY, REPLY, REFUND, "Article:GetArticle"],
        "Support Lead" => {
            &[READ, REPLY, REFUND, "Report:GetReport", "Conversation:ExportConversation", "Travel:BookTrip"]
        }
        "Billing Manager" => &["Billing:GetInvoice", "Billing:ApproveRefund", "Report:GetReport"],
        "Content Moderator" => &[READ, READ, "Conversation:ModifyConversation"],
        "Knowledge Editor" => &["Article:GetArticle", "Article:EditArticle", "Article:PublishArticle"],
        "Analyst" => &["Report:GetReport", "Report:GetReport", "Report:ExportReport"],
        "Employee" => &["Article:GetArticle"],
        _ => &[READ, "Article:GetArticle"],
    }
}

fn pick<T: Copy>(random: &mut Rng, all: &[T]) -> T {
    all[random.usize(..all.len())]
}

fn question(random: &mut Rng, user: &User) -> Question {
    let permission = pick(random, habits(&user.role_name));
    let region: Value = match user.attributes.get("regions") {
        Some(UserValue::Many(own)) if !own.is_empty() && random.u8(..12) > 0 => {
            own[random.usize(..own.len())].clone().into()
        }
        _ => pick(random, &REGIONS).into(),
    };
    let attributes: Vec<(&str, Value)> = match permission.split_once(':').unwrap_or_default() {
        ("Conversation", action) => vec![
            ("region", region),
            ("channel", pick(random, &CHANNELS).into()),
            ("flagged", Value::Boolean(action == "ModifyConversation" && random.u8(..8) > 0)),
        ],
        ("Article", _) => vec![
            ("folder", pick(random, &["help/", "help/", "help/billing/", "guides/", "legal/"]).into()),
            ("language", pick(random, &["en", "en", "en", "de", "ja"]).into()),
            ("published", Value::Boolean(true)),
        ],
        ("Billing", "RequestRefund" | "ApproveRefund") => {
            vec![("region", region), ("amount", Value::Integer(pick(random, &[20, 20, 50, 50, 80, 250])))]
        }
        ("Report", _) => {
            vec![("region", region), ("topic", pick(random, &["volume", "satisfaction", "revenue"]).into())]
        }
        _ => vec![("region", region)],
    };
    let attributes = attributes.into_iter().map(|(name, value)| (name.into(), Some(value))).collect();
    Question { permission_name: permission.into(), attributes, resource_id: None }
}

impl Founder<'_> {
    pub async fn add_usage(&self) -> Result<()> {
        let (service, caller, now) = (self.service, self.caller().await?, self.service.now());
        if caller.org().usage.since.is_some() {
            return Ok(());
        }
        let query = UserQuery { state: Some(UserState::Active), ..UserQuery::default() };
        let people = service.users(&caller, &query, PEOPLE).await?.items;
        let (mut random, mut all) = (Rng::with_seed(1), Vec::new());
        for day in (0..DAYS).rev().map(|ago| now - days(ago)) {
            let is_weekend = matches!(TimeZone::UTC.to_datetime(day).weekday(), Weekday::Saturday | Weekday::Sunday);
            let at_work = if is_weekend { 0.12 } else { 0.55 };
            for (_, user) in people.iter().enumerate().filter(|(place, _)| place % IDLE != IDLE - 1) {
                if random.f64() < at_work {
                    all.push((user.id.clone(), question(&mut random, user), random.i64(5..60), day));
                }
            }
        }
        service.make_up_usage(&caller, start_of(day_of(now) - DAYS + 1), all).await
    }
}
