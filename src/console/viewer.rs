//! Who is looking at the console.

use leptos::prelude::use_context;

use crate::model::user::User;
use crate::model::{Error, Result};
use crate::service::{Caller, Inbox, Service};

#[derive(Clone)]
pub struct Viewer {
    pub service: Service,
    pub caller: Caller,
    pub user: User,
    pub has_admin_view: bool,
    pub inbox: Inbox,
}

impl Viewer {
    pub async fn new(service: Service, caller: Caller) -> Result<Self> {
        let me = caller.me()?;
        let (user, has_admin_view) = (me.user.clone(), me.has_admin_view());
        // A count in the side bar is no reason to refuse every page.
        let inbox = service.inbox(&caller).await.unwrap_or_default();
        Ok(Self { service, caller, user, has_admin_view, inbox })
    }
}

pub fn use_viewer() -> Result<Viewer> {
    use_context::<Option<Viewer>>().flatten().ok_or_else(|| Error::Unauthenticated("Sign in first.".into()))
}

/// For the pages that need no login.
pub fn use_service() -> Result<Service> {
    use_context().ok_or_else(|| Error::internal("no service in the context"))
}
