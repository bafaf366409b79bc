//! What giving and taking one user's extra role or membership have in common.

use jiff::Timestamp;

use crate::console::pages::prelude::*;
use crate::service::{Effects, HoldingAction, HoldingOf, HoldingPreview, HoldingRequest};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct HoldingForm {
    pub user_id: String,
    /// One of these two.
    pub role: String,
    pub group: String,
    #[serde(flatten)]
    pub end: EndChoice,
    /// Filled to make the role eligible.
    pub max_duration: String,
    /// `group` if that is the page to go back to, and not the user's.
    pub from: String,
    previewed: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShownHolding {
    pub is_change: bool,
    pub expires_at: Option<Timestamp>,
    pub effects: Effects,
    pub fingerprint: String,
}

impl HoldingForm {
    pub fn is_filled(&self) -> bool {
        !self.role.is_empty() || self.is_of_group()
    }

    pub fn is_of_group(&self) -> bool {
        !self.group.is_empty()
    }

    pub fn name(&self) -> &str {
        if self.is_of_group() { &self.group } else { &self.role }
    }

    pub fn back(&self) -> Address {
        match self.from == "group" && self.is_of_group() {
            true => Address::group(&self.group),
            false => Address::user(&self.user_id),
        }
    }

    pub fn giving(&self, now: Timestamp) -> Result<HoldingAction> {
        let lasts = self.end.lasts(now)?;
        let most = read_length("max_duration", &self.max_duration)?;
        Ok(most.map_or(HoldingAction::Give(lasts), |max_duration| HoldingAction::MakeEligible { lasts, max_duration }))
    }

    fn request(&self, action: HoldingAction) -> Result<HoldingRequest<'_>> {
        if !self.is_filled() {
            return Err(Error::BadRequest("No role or group was named. Go back and choose one.".into()));
        }
        let of = if self.is_of_group() { HoldingOf::Group(&self.group) } else { HoldingOf::Role(&self.role) };
        Ok(HoldingRequest { of, user_ids: std::slice::from_ref(&self.user_id), action })
    }

    pub async fn preview(
        &self,
        Viewer { service, caller, .. }: &Viewer,
        action: HoldingAction,
    ) -> Result<ShownHolding> {
        let HoldingPreview { changing, expires_at, effects, fingerprint } =
            service.preview_holding(caller, self.request(action)?).await?;
        Ok(ShownHolding { is_change: !changing.is_empty(), expires_at, effects, fingerprint })
    }

    /// Gives what to call the user afterwards.
    pub async fn carry_out(&self, Viewer { service, caller, .. }: &Viewer, action: HoldingAction) -> Result<String> {
        let who = service.user(caller, &self.user_id).await.map_or("The user".into(), |it| it.user.display_name());
        service.change_holding_as_shown(caller, self.request(action)?, Some(&self.previewed)).await.map(|_| who)
    }
}

/// The fields that send a preview back as it was shown.
#[component]
pub fn HiddenHolding(form: HoldingForm, fingerprint: String) -> impl IntoView {
    view! {
        <Hidden name="role" value=form.role />
        <Hidden name="group" value=form.group />
        <Hidden name="from" value=form.from />
        <Hidden name="previewed" value=fingerprint />
        <Hidden name="max_duration" value=form.max_duration />
        <HiddenEnd end=form.end />
    }
}

/// In place of a preview that failed. A posted form's own refusal says the same, or more.
#[component]
pub fn NoPreview(error: Error, refusal: Refusal) -> impl IntoView {
    let refusal = if refusal.error().is_some() { refusal } else { error.into() };
    view! { <Alerts refusal /> }
}
