//! Who may reach which page, and the addresses that are not pages: forms and downloads.

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::middleware::{from_fn, from_fn_with_state};
use axum::routing::{get, post};

use super::forms::{form, nested_form, renaming_form, upload_form};
use super::{assets, calls, entering, guard, login, pages};
use crate::console::pages::{
    applications, assignments, audit, catalog, directory, groups, guardrails, import, keys, operations, orgs, outbox,
    requests, reviews, roles, roles_file, service_accounts, sign_in, usage, users,
};
use crate::console::{entered, session};
use crate::service::Service;
use crate::sheet;

/// Every page that is in neither list needs the admin view.
const OPEN_PAGES: [&str; 6] =
    ["/sign-in", "/sign-in/second-factor", "/sign-in/sso", "/set-up", "/set-password", "/forgot-password"];
const PERSONAL_PAGES: [&str; 13] = [
    "/",
    "/me",
    "/me/give-up",
    "/me/second-factor",
    "/me/remove-factor",
    "/me/recovery-codes",
    "/me/activate",
    "/request",
    "/requests",
    "/requests/{id}",
    "/reviews",
    "/reviews/{id}",
    "/reviews/{id}/report",
];

/// A file, as base64 in a form, with room for the other fields.
const UPLOAD_BYTES: usize = sheet::MAX_BYTES / 2 * 3;

pub fn router(service: Service) -> Router {
    let open = pages::router(|path| OPEN_PAGES.contains(&path))
        .route("/sign-in", form(sign_in::password::sign_in))
        .route("/sign-in/second-factor", form(sign_in::second_step::sign_in_with_code))
        .route("/sign-in/passkey", nested_form(sign_in::passkey::sign_in_with_passkey))
        .route("/sso/callback", get(sign_in::sso::come_back))
        .route("/sso/{organization}", get(sign_in::sso::set_out))
        .route("/sign-out", nested_form(sign_in::password::sign_out))
        .route("/forgot-password", form(outbox::forgotten::mail_password_link))
        .route("/set-up", form(sign_in::set_up::set_up))
        .route("/set-password", form(sign_in::set_password::set_password));
    let personal = pages::router(|path| PERSONAL_PAGES.contains(&path))
        .route("/me/give-up", form(assignments::take::give_up_holding))
        .route("/me/activate", form(assignments::activate::activate_role))
        .route("/me/deactivate", nested_form(assignments::activate::end_activation))
        .route("/request", form(requests::ask::send_request))
        .route("/reviews/{id}", form(reviews::decide::decide_review))
        .route("/reviews/{id}/export.csv", get(reviews::report::export_review))
        .route("/requests/{id}", form(requests::request::decide_request))
        .route("/me/second-factor", form(sign_in::add_factor::add_authenticator))
        .route("/me/second-factor/passkey", nested_form(sign_in::add_factor::add_passkey))
        .route("/me/remove-factor", form(sign_in::own::remove_factor))
        .route("/me/recovery-codes", form(sign_in::recovery_codes::renew_recovery_codes))
        .route("/me/end-login", nested_form(sign_in::own::end_own_login))
        .route("/me/password", nested_form(users::me::change_password))
        .route("/me/token", nested_form(users::me::create_token));
    let drafts = Router::new()
        .route("/new-role/edit", form(roles::editor::page::press_editor_button))
        .route("/roles/{name}/edit", form(roles::editor::page::press_editor_button))
        .route("/new-guardrail", form(roles::editor::page::press_editor_button))
        .route("/guardrails/{name}/edit", renaming_form(roles::editor::page::press_editor_button))
        .route("/fn/{name}", post(calls::dispatch))
        .layer(DefaultBodyLimit::max(calls::DRAFT_BYTES));
    let uploads = Router::new()
        .route("/import", upload_form(import::steps::preview_import))
        .route("/import/choose", nested_form(import::steps::choose_what_to_read))
        .route("/import/preview", nested_form(import::steps::preview_import))
        .route("/import/apply", post(import::progress::apply_with_progress))
        .route("/roles-file", upload_form(roles_file::page::plan_roles_file))
        .route("/roles-file/apply", nested_form(roles_file::page::apply_roles_file))
        .layer(DefaultBodyLimit::max(UPLOAD_BYTES));
    let administrative = pages::router(|path| !OPEN_PAGES.contains(&path) && !PERSONAL_PAGES.contains(&path))
        .route("/roles/{name}/delete", form(roles::delete::delete_role))
        .route("/roles/{name}/rename", form(roles::rename::rename_role))
        .route("/users", form(users::ticks::keep_ticks))
        .route("/guardrails/{name}/delete", form(guardrails::delete::delete_guardrail))
        .route("/users.csv", get(users::export::export_users))
        .route("/users/{user_id}/name", nested_form(users::name::rename_user))
        .route("/users/{user_id}/password-link", nested_form(users::account::issue_password_link))
        .route("/users/{user_id}/sign-in/reset", nested_form(sign_in::account::reset_factors))
        .route("/users/{user_id}/sign-in/unlink", nested_form(sign_in::account::unlink_sso))
        .route("/users/{user_id}/sign-in/end-login", nested_form(sign_in::account::end_login))
        .route("/users/{user_id}/reactivate", nested_form(users::account::reactivate_user))
        .route("/users/{user_id}/deactivate", form(users::account::deactivate_user))
        .route("/users/{user_id}/delete", form(users::account::delete_user))
        .route("/users/{user_id}/temporary-grant", form(assignments::temporary::give_temporary_grant))
        .route("/users/{user_id}/revoke", nested_form(assignments::temporary::revoke_temporary_grant))
        .route("/users/{user_id}/attributes", form(users::attributes::set_attributes))
        .route("/users/{user_id}/email", form(users::email::change_email))
        .route("/users/{user_id}/extra-role", form(assignments::give::give_holding))
        .route("/users/{user_id}/group", form(assignments::give::give_holding))
        .route("/users/{user_id}/take", form(assignments::take::take_holding))
        .route("/users/{user_id}/key", nested_form(service_accounts::keys::create_service_key))
        .route("/invite", form(users::invite::invite_user))
        .route("/assign", form(assignments::one::confirm_assignment))
        .route("/assign-many", form(assignments::many::assign_many))
        .route("/assign-group", form(groups::join::add_to_group))
        .route("/new-group", form(groups::edit::create_group))
        .route("/groups/{name}/add", form(users::ticks::keep_ticks))
        .route("/groups/{name}/edit", form(groups::edit::modify_group))
        .route("/groups/{name}/rename", form(groups::rename::rename_group))
        .route("/groups/{name}/delete", form(groups::delete::delete_group))
        .route("/groups/{name}/requests", form(requests::policy::set_group_policy))
        .route("/groups/{name}/requests/stop", nested_form(requests::policy::delete_group_policy))
        .route("/roles/{name}/requests", form(requests::policy::set_role_policy))
        .route("/roles/{name}/requests/stop", nested_form(requests::policy::delete_role_policy))
        .route("/service-accounts/connect", form(applications::connect::connect_application))
        .route("/new-service-account", form(service_accounts::create::create_service_account))
        .route("/service-accounts/{user_id}/keys/{id}/revoke", form(service_accounts::keys::revoke_service_key))
        .route("/new-permission", form(catalog::edit::create_permission))
        .route("/new-permission/several", form(catalog::several::create_permissions))
        .route("/permissions/{name}", form(catalog::edit::modify_permission))
        .route("/permissions/{name}/delete", form(catalog::delete::delete_permission))
        .route("/new-user-attribute", form(catalog::user_attributes::create_user_attribute))
        .route("/user-attributes/{name}", form(catalog::user_attributes::modify_user_attribute))
        .route("/user-attributes/{name}/delete", form(catalog::user_attributes::delete_user_attribute))
        .route("/keys", form(keys::create::create_key))
        .route("/keys/{id}/revoke", form(keys::revoke::revoke_key))
        .route("/new-review", form(reviews::new::open_review))
        .route("/reviews/{id}/close", nested_form(reviews::review::close_review))
        .route("/reviews/{id}/stop", nested_form(reviews::review::stop_repeating_review))
        .route("/audit.csv", get(audit::export::export_csv))
        .route("/audit.jsonl", get(audit::export::export_json_lines))
        .route("/roles-file.yaml", get(roles_file::export::export_roles_file))
        .route("/usage/switch", nested_form(usage::settings::switch_usage))
        .route("/usage/unrecorded", nested_form(usage::settings::set_unrecorded))
        .route("/settings", form(operations::settings::rename_org))
        .route("/settings/subject-types", nested_form(operations::subject_types::set_subject_types))
        .route("/settings/sign-in", form(sign_in::sso_form::save_sso))
        .route("/settings/sign-in/factor", nested_form(sign_in::settings::require_factor))
        .route("/settings/sign-in/test", nested_form(sign_in::settings::test_sso))
        .route("/settings/sign-in/link", nested_form(sign_in::sso_groups::link_sso_group))
        .route("/settings/sign-in/unlink", nested_form(sign_in::sso_groups::unlink_sso_group))
        .route("/settings/sign-in/delete", form(sign_in::settings::delete_sso))
        .route("/settings/directory", form(directory::tokens::create_directory_token))
        .route("/settings/directory/test", nested_form(directory::tokens::test_directory_token))
        .route("/settings/directory/mappings", nested_form(directory::mappings::map_directory))
        .route("/settings/directory/group", nested_form(directory::groups::link_directory_group))
        .route("/settings/directory/tokens/{id}/revoke", form(directory::tokens::revoke_directory_token))
        .route("/settings/mail", form(outbox::mail::test_mail))
        .route("/settings/mail/send-again", nested_form(outbox::deliveries::send_again))
        .route("/settings/webhooks", form(outbox::webhooks::create_webhook))
        .route("/settings/webhooks/{id}/test", nested_form(outbox::webhook::test_webhook))
        .route("/settings/webhooks/{id}/send-again", nested_form(outbox::deliveries::send_again))
        .route("/settings/webhooks/{id}/delete", form(outbox::webhook::delete_webhook))
        .route("/new-organization", form(orgs::create::create_org))
        .merge(drafts)
        .merge(uploads)
        .route_layer(from_fn(login::require_admin_view));
    let signed_in =
        personal.merge(administrative).route_layer(from_fn_with_state(service.clone(), login::require_login));
    let guarded = |router: Router<Service>| {
        router.route_layer(session::layer(&service)).route_layer(from_fn_with_state(service.clone(), guard::protect))
    };
    let in_other_orgs = entering::under_org_ids(guarded(signed_in.clone()), service.clone());
    guarded(open.merge(signed_in))
        .nest_service(entered::PREFIX, in_other_orgs)
        .merge(assets::router())
        .with_state(service)
}
