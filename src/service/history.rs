//! What someone held at a time in the past.

use jiff::{SignedDuration, Timestamp};

use crate::model::built_in::{GET_GROUP, GET_USER};
use crate::model::holding::PastRole;
use crate::model::user::User;
use crate::model::{Error, Result};
use crate::policy::fold;
use crate::service::not_found::{no_such_org, no_such_user};
use crate::service::{ActionTarget, Caller, Service};
use crate::store::{PastGroup, PastHolding, PastKind};

impl Service {
    /// Whether they were active, and their roles, the primary one first. Before they were added, they had none.
    pub async fn roles_at(&self, caller: &Caller, user: &User, at: Timestamp) -> Result<(bool, Vec<PastRole>)> {
        caller.require(GET_USER, ActionTarget::user(user))?;
        let since = caller.org().history_since;
        if at > self.now() {
            return Err(Error::invalid("at", "This is in the future."));
        } else if at < user.created_at {
            return Ok((false, Vec::new()));
        } else if at < since {
            let cause =
                format!("What people held is kept from {since:.0}, the upgrade that brought it. See the audit log.");
            return Err(Error::invalid("at", cause));
        }
        let mut db = self.store.snapshot().await?;
        let user = db.user(&user.org_id, &user.id).await?.ok_or_else(|| no_such_user(&user.id))?;
        let snapshot = self.load_org_snapshot(&mut db, &user.org_id).await?.ok_or_else(|| no_such_org(&user.org_id))?;
        let (definition, rows) = (&snapshot.definition, db.holdings_at(&user, at).await?);
        let of_kind = |kinds: &'static [PastKind]| rows.iter().filter(move |row| kinds.contains(&row.kind));
        let role = |key: &str, name: &str, way: Option<&PastHolding>, max_duration: Option<SignedDuration>| {
            let until = way.and_then(|way| way.until);
            let activation = of_kind(&[PastKind::Activation]).find(|row| row.key == key).zip(max_duration);
            let end = activation.and_then(|(on, most)| [on.until?, on.since + most].into_iter().chain(until).min());
            PastRole {
                role_name: definition.get(key).map_or(name, |role| &role.name).into(),
                via: "primary".into(),
                group_name: None,
                until,
                max_duration,
                active_until: end.filter(|&end| at < end),
            }
        };

        let primary = of_kind(&[PastKind::Primary]).next();
        let (key, name) = primary.map_or((&user.role_key, &user.role_name), |row| (&row.key, &row.name));
        let mut roles = vec![role(key, name, primary, None)];
        for row in of_kind(&[PastKind::Extra]) {
            roles.push(PastRole { via: "extra".into(), ..role(&row.key, &row.name, Some(row), row.max_duration) });
        }
        for row in of_kind(&[PastKind::Group]) {
            let present = definition.group(&row.key);
            let as_it_is = present.map(|group| PastGroup::of(group, |key| definition.get(key)));
            let Some(group) = db.group_at(&row.key, at).await?.or(as_it_is) else { continue };
            let name = present.map_or(&group.name, |present| &present.name);
            let group_name = (caller.is(&user) || caller.may(GET_GROUP, ActionTarget::group(name))).then_some(name);
            for (key, name, max_duration) in &group.roles {
                let held = role(key, name, Some(row), *max_duration);
                roles.push(PastRole { via: "group".into(), group_name: group_name.cloned(), ..held });
            }
        }
        db.discard().await;
        roles[1..]
            .sort_by_cached_key(|held| (held.via.clone(), held.group_name.as_deref().map(fold), fold(&held.role_name)));
        let state = of_kind(&[PastKind::Active, PastKind::Deactivated]).next();
        Ok((state.map_or(user.active, |row| row.kind == PastKind::Active), roles))
    }
}
