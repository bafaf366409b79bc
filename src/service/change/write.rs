//! Storing an edit that has been judged.

use jiff::Timestamp;

use crate::model::Result;
use crate::model::audit::Actor;
use crate::model::catalog::Permission;
use crate::model::org::Org;
use crate::model::user::User;
use crate::service::authority::edit::{Edit, Governance, NewLink, Presence, Redefinition, SetUp, SignInEdit};
use crate::store::{PastGroup, Writer};

/// `org` is the organization as it will be. Its own row is stored at the commit.
pub async fn write(
    mut writer: Writer<'_>,
    edit: &Edit<'_>,
    org: &mut Org,
    actor: &Actor,
    now: Timestamp,
) -> Result<()> {
    match *edit {
        Edit::Definition(ref redefinition) => redefine(writer, redefinition, org, actor, now).await,
        Edit::Renaming(renaming) => {
            org.reload_revision = org.revision;
            for followed in renaming.temporary_grants() {
                writer.delete_temporary_grant(&followed.id).await?;
                writer.insert_temporary_grant(followed).await?;
            }
            redefine(writer, renaming.redefinition(), org, actor, now).await
        }
        Edit::Assignments(moves) => {
            let keyed: Vec<(&User, &str)> = moves.iter().map(|(user, role)| (user, role.key.as_str())).collect();
            writer.assign(&org.id, &keyed, now).await
        }
        Edit::Holdings(changes) => {
            org.has_extra_roles |= changes.iter().any(|change| !change.after.extra_roles.is_empty());
            let pairs: Vec<(&User, &User)> = changes.iter().map(|change| (&change.before, &change.after)).collect();
            writer.change_holdings(&org.id, &pairs, now).await
        }
        Edit::Attributes(changes) => {
            writer.set_attributes(&org.id, &Vec::from_iter(changes.iter().map(|change| &change.after))).await
        }
        Edit::Invitations(invited) => {
            writer.insert_users(&invited.iter().map(|each| each.user.clone()).collect::<Vec<_>>()).await?;
            for new in invited.iter().filter_map(|each| each.link.as_ref()) {
                writer.insert_link(&new.token_hash, &new.link).await?;
            }
            Ok(())
        }
        Edit::Account { before, after: None } => writer.delete_user(before).await,
        Edit::Account { before, after: Some(after) } => {
            if before.active && !after.active {
                writer.delete_links(after).await?;
            }
            if before.active != after.active {
                writer.note_state_ends(before, now).await?;
            }
            writer.update_user(after).await
        }
        Edit::Email { after, .. } => writer.change_email(after).await,
        Edit::TemporaryGrant(_, Presence::Added(temporary)) => writer.insert_temporary_grant(temporary).await,
        Edit::TemporaryGrant(_, Presence::Removed(temporary)) => writer.delete_temporary_grant(&temporary.id).await,
        Edit::Key(Presence::Added(key)) => writer.insert_key(key).await,
        Edit::Key(Presence::Removed(key)) => writer.delete_key(&key.id).await,
        Edit::ServiceKey(_, Presence::Added(key)) => writer.insert_service_key(key).await,
        Edit::ServiceKey(_, Presence::Removed(key)) => writer.delete_service_key(&key.id).await,
        Edit::PasswordLink(user, NewLink { link, token_hash }) => {
            writer.delete_links(user).await?;
            writer.insert_link(token_hash, link).await
        }
        Edit::MailedLink(NewLink { link, token_hash }) => writer.insert_link(token_hash, link).await,
        Edit::Password { user, hash } => writer.set_password_hash(user, hash).await,
        Edit::SetUp(ref set_up) => write_set_up(writer, set_up, org, now).await,
        Edit::SignIn(edit) => change_sign_in(writer, edit, org).await,
        Edit::Governance(edit) => govern(writer, edit, org, now).await,
        Edit::Resources(Presence::Added(resources)) => {
            org.has_resources = true;
            writer.put_resources(&org.id, resources).await
        }
        Edit::Resources(Presence::Removed(resources)) => writer.delete_resources(&org.id, resources).await,
        Edit::OrgName(name) => {
            org.name = name.into();
            Ok(())
        }
        Edit::SubjectTypes(types) => {
            org.subject_types = types.into();
            Ok(())
        }
        Edit::Founding { org: founded, roles, owner } => {
            writer.insert_org(founded).await?;
            for role in roles.roles() {
                writer.put_role(org, role, actor, now).await?;
            }
            writer.insert_users(std::slice::from_ref(owner)).await
        }
    }
}

async fn write_set_up(mut writer: Writer<'_>, set_up: &SetUp<'_>, org: &Org, now: Timestamp) -> Result<()> {
    match *set_up {
        SetUp::GroupLink { group, by, value } => writer.link_group(&org.id, &group.id, by, value).await,
        SetUp::DirectoryToken(Presence::Added(token)) => writer.insert_directory_token(token).await,
        SetUp::DirectoryToken(Presence::Removed(token)) => writer.delete_directory_token(&token.id).await,
        SetUp::DirectoryEntry(user, entry) => writer.put_directory_entry(user, entry).await,
        SetUp::DirectoryMappings(mappings) => writer.replace_directory_mappings(&org.id, mappings).await,
        SetUp::Webhook(Presence::Added(webhook)) => writer.insert_webhook(webhook).await,
        SetUp::Webhook(Presence::Removed(webhook)) => writer.delete_webhook(&webhook.id).await,
        SetUp::SendAgain(delivery) => writer.make_due(&delivery.id, now).await,
    }
}

async fn change_sign_in(mut writer: Writer<'_>, edit: SignInEdit<'_>, org: &mut Org) -> Result<()> {
    match edit {
        SignInEdit::Sso { connection, is_required } => {
            org.requires_sso = is_required;
            writer.put_sso_connection(&org.id, connection).await
        }
        SignInEdit::NoSso { kept_login } => {
            org.requires_sso = false;
            writer.end_sso_logins(&org.id, kept_login).await?;
            writer.delete_sso_connection(&org.id).await
        }
        SignInEdit::SsoProven(_, connection) => writer.put_sso_connection(&org.id, connection).await,
        SignInEdit::FactorRequired(is_required) => {
            org.requires_factor = is_required;
            Ok(())
        }
        SignInEdit::Link(user, subject) => writer.set_subject(user, Some(subject)).await,
        SignInEdit::LinkByEmail(user, subject) => {
            writer.end_credentials(user).await?;
            writer.set_subject(user, Some(subject)).await
        }
        SignInEdit::Unlink(user) => {
            writer.end_logins_and_tokens(user).await?;
            writer.set_subject(user, None).await
        }
        SignInEdit::AddFactor { user, factor, login_id } => {
            writer.keep_only_strong_logins(user, login_id).await?;
            writer.insert_factor(factor).await
        }
        SignInEdit::RemoveFactor(_, factor) => writer.delete_factor(&factor.id).await,
        SignInEdit::RecoveryCodes(user, hashes) => writer.replace_recovery_codes(user, hashes).await,
        SignInEdit::ResetFactors(user) => {
            writer.end_logins_and_tokens(user).await?;
            writer.delete_factors(user).await
        }
        SignInEdit::EndLogin(user, id) => writer.end_login(user, id).await,
    }
}

async fn govern(mut writer: Writer<'_>, edit: Governance<'_>, org: &mut Org, now: Timestamp) -> Result<()> {
    match edit {
        Governance::Activations { before, after } => writer.set_activations(before, after, now).await,
        Governance::RequestPolicy(what, None) => writer.delete_request_policy(&org.id, what.key()).await,
        Governance::RequestPolicy(_, Some(policy)) => {
            org.has_inbox = true;
            writer.put_request_policy(&org.id, policy).await
        }
        Governance::Request { request, .. } => writer.put_request(&org.id, request).await,
        Governance::OpenReview(review, holders) => {
            org.has_inbox = true;
            writer.put_review(&org.id, review).await?;
            writer.insert_review_items(&org.id, review, holders).await
        }
        Governance::Review(review) => writer.put_review(&org.id, review).await,
        Governance::Decisions(review, items) => writer.store_decisions(&review.id, items).await,
        Governance::Usage(settings) => {
            if settings.since.is_none() {
                writer.delete_usage(&org.id).await?;
            }
            for attribute in settings.unrecorded.iter().filter(|name| !org.usage.unrecorded.contains(name)) {
                writer.forget_attribute(&org.id, attribute, now).await?;
            }
            org.usage = settings.clone();
            Ok(())
        }
    }
}

async fn redefine(
    mut writer: Writer<'_>,
    edit: &Redefinition,
    org: &mut Org,
    actor: &Actor,
    now: Timestamp,
) -> Result<()> {
    org.definition_revision = org.revision;
    let deletes_a_group = edit.groups.iter().any(|change| change.after.is_none());
    let deletes = deletes_a_group || edit.deleted_roles().next().is_some();
    if deletes || edit.changes_catalog() || !edit.guardrails.is_empty() {
        org.reload_revision = org.revision;
    }
    if !edit.permissions.is_empty() {
        let old: Vec<&str> = edit.permissions.iter().flat_map(|each| &each.before).map(|old| &*old.name).collect();
        let new: Vec<&Permission> = edit.permissions.iter().flat_map(|each| &each.after).collect();
        writer.replace_permissions(&org.id, &old, &new).await?;
    }
    if !edit.user_attributes.is_empty() {
        writer.replace_user_attributes(&org.id, edit.after.catalog.user_attributes()).await?;
    }
    for each in &edit.roles {
        match (&each.before, &each.after) {
            (_, Some(role)) => writer.put_role(org, role, actor, now).await?,
            (Some(role), None) => writer.delete_role(&org.id, &role.key, now).await?,
            (None, None) => {}
        }
    }
    for each in &edit.guardrails {
        match (&each.before, &each.after) {
            (_, Some(guardrail)) => writer.put_guardrail(&org.id, guardrail).await?,
            (Some(guardrail), None) => writer.delete_guardrail(&guardrail.id).await?,
            (None, None) => {}
        }
    }
    for each in &edit.groups {
        if let Some(group) = &each.before {
            let role = |key: &str| edit.after.get(key).or_else(|| edit.deleted_roles().find(|role| role.key == key));
            writer.note_group_ends(&org.id, &group.id, &PastGroup::of(group, role), now).await?;
        }
        match (&each.before, &each.after) {
            (_, Some(group)) => writer.put_group(org, group).await?,
            (Some(group), None) => writer.delete_group(&org.id, &group.id, now).await?,
            (None, None) => {}
        }
    }
    Ok(())
}
