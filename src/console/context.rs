//! What components and server functions know of their request.

use std::convert::Infallible;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use leptos::prelude::{Owner, provide_context};
use leptos::reactive::computed::ScopedFuture;
use tower_sessions::Session;

use super::address::Address;
use super::entered::Entered;
use super::session::{Flash, Visitor};
use super::viewer::Viewer;
use crate::service::Service;

#[derive(Clone)]
pub struct RequestContext {
    pub service: Service,
    pub address: Address,
    pub entered: Entered,
    pub session: Option<Session>,
    pub viewer: Option<Viewer>,
    pub flash: Option<Flash>,
    pub visitor: Option<Visitor>,
}

impl RequestContext {
    pub fn new(service: &Service, parts: &Parts) -> Self {
        Self {
            service: service.clone(),
            address: (&parts.uri).into(),
            entered: parts.extensions.get().cloned().unwrap_or_default(),
            session: parts.extensions.get().cloned(),
            viewer: parts.extensions.get().cloned(),
            flash: parts.extensions.get().cloned(),
            visitor: Visitor::of(parts),
        }
    }

    pub fn provide(&self) {
        provide_context(self.service.clone());
        provide_context(self.address.clone());
        provide_context(self.entered.clone());
        provide_context(self.session.clone());
        provide_context(self.viewer.clone());
        provide_context(self.flash.clone());
        provide_context(self.visitor.clone());
    }

    /// Lets a server function run outside a page.
    pub fn scope<F: Future>(&self, work: F) -> ScopedFuture<F> {
        let owner = Owner::new_root(None);
        let scoped = owner.with(|| {
            self.provide();
            ScopedFuture::new(work)
        });
        owner.unset();
        scoped
    }

    /// Where the browser is to go for `address`.
    pub fn location(&self, address: &str) -> String {
        format!("{}{}", self.service.base_path(), self.entered.locate(address))
    }
}

impl FromRequestParts<Service> for RequestContext {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, service: &Service) -> Result<Self, Infallible> {
        Ok(Self::new(service, parts))
    }
}
