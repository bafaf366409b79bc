//! The organizations that the operator's people reach.

use super::{Caller, RequestedOrg, Service};
use crate::model::built_in::allow_at_home;
use crate::model::org::Org;
use crate::model::{Error, Page, Result, Window};
use crate::policy::{Holder, Policy, Scope};

impl Caller {
    /// Whether they act in another organization than their own.
    pub fn is_visiting(&self) -> bool {
        self.home_id() != self.org().id
    }

    /// Whether they are one of the operator's people, and allowed anything outside it.
    pub fn may_list_orgs(&self) -> bool {
        let at_home = || Policy::new(vec![allow_at_home("*", true)]);
        self.is_visiting() || (self.org().is_operator && self.allows_more_than(&at_home(), self.org().scope()))
    }

    /// The caller as if they belonged to the organization that they act in, for trying out its roles.
    pub fn as_local_holder(&self) -> Result<Holder> {
        let own = self.me()?.held.holder.clone();
        Ok(Holder { org_id: self.org().id.clone(), in_operator: self.org().is_operator, ..own })
    }

    fn reaches(&self, org: &Org) -> bool {
        self.allows_more_than(&Policy::default(), Scope { all_orgs: false, ..org.scope() })
    }
}

impl Service {
    /// The other organizations that the caller reaches and `is_wanted` accepts, by id.
    pub async fn reached_orgs(
        &self,
        caller: &Caller,
        is_wanted: impl Fn(&Org) -> bool,
        window: Window,
    ) -> Result<Page<Org>> {
        if !caller.may_list_orgs() {
            return Err(Error::Forbidden("Your role does not reach other organizations.".into()));
        }
        let all = self.store.reader().orgs(usize::MAX).await?;
        Ok(window.of(all.into_iter().filter(|org| !org.is_operator && is_wanted(org) && caller.reaches(org))))
    }

    /// The same caller in another organization, as the API has them there.
    pub async fn enter_org(&self, caller: &Caller, org_id: &str) -> Result<Caller> {
        let requested = RequestedOrg::Named { org_id, home: Some(caller.home_id()) };
        let entered = self.authenticate(caller.credential().clone(), requested).await;
        entered.and_then(|caller| caller.require_reach().map(|()| caller)).map_err(|error| match error {
            Error::NotFound(_) | Error::Forbidden(_) => {
                Error::NotFound("There is no such organization, or your role does not reach it.".into())
            }
            other => other,
        })
    }
}
