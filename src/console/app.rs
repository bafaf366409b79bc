//! Every page of the console.

use leptos::prelude::*;
use leptos_router::components::{FlatRoutes, Route, Router};
use leptos_router::path;

use super::pages::{
    applications, assignments, audit, catalog, checks, directory, groups, guardrails, import, keys, operations, orgs,
    outbox, overview, requests, reviews, roles, roles_file, search, service_accounts, sign_in, usage, users,
};
use super::shell::error_page::ErrorPage;
use crate::model::Error;

#[component]
pub fn App() -> impl IntoView {
    let missing = || view! { <ErrorPage error=Error::NotFound("There is no page at this address.".into()) /> };
    view! {
        <Router>
            <FlatRoutes fallback=missing>
                <Route path=path!("/") view=users::me::HomePage />
                <Route path=path!("/me") view=users::me::MyAccessPage />
                <Route path=path!("/me/give-up") view=assignments::take::GiveUpPage />
                <Route path=path!("/me/second-factor") view=sign_in::add_factor::AddFactorPage />
                <Route path=path!("/me/remove-factor") view=sign_in::own::RemoveFactorPage />
                <Route path=path!("/me/recovery-codes") view=sign_in::recovery_codes::RenewCodesPage />
                <Route path=path!("/sign-in") view=sign_in::password::SignInPage />
                <Route path=path!("/sign-in/second-factor") view=sign_in::second_step::SecondStepPage />
                <Route path=path!("/sign-in/sso") view=sign_in::sso::ChooseOrgPage />
                <Route path=path!("/set-up") view=sign_in::set_up::SetUpPage />
                <Route path=path!("/set-password") view=sign_in::set_password::SetPasswordPage />
                <Route path=path!("/roles") view=roles::list::RolesPage />
                <Route path=path!("/roles/:name") view=roles::overview::RolePage />
                <Route path=path!("/roles/:name/history") view=roles::history::HistoryPage />
                <Route path=path!("/roles/:name/edit") view=roles::editor::page::EditorPage />
                <Route path=path!("/roles/:name/rename") view=roles::rename::RenameRolePage />
                <Route path=path!("/roles/:name/delete") view=roles::delete::DeleteRolePage />
                <Route path=path!("/new-role") view=roles::new::NewRolePage />
                <Route path=path!("/new-role/edit") view=roles::editor::page::EditorPage />
                <Route path=path!("/compare") view=roles::compare::matrix::MatrixPage />
                <Route path=path!("/compare/rank") view=roles::compare::ranking::RankingPage />
                <Route path=path!("/roles-file") view=roles_file::page::RolesFilePage />
                <Route path=path!("/permissions") view=catalog::list::PermissionsPage />
                <Route path=path!("/permissions/:name") view=catalog::permission::PermissionPage />
                <Route path=path!("/permissions/:name/delete") view=catalog::delete::DeletePermissionPage />
                <Route path=path!("/new-permission") view=catalog::permission::NewPermissionPage />
                <Route path=path!("/new-permission/several") view=catalog::several::SeveralPermissionsPage />
                <Route path=path!("/user-attributes") view=catalog::user_attributes::UserAttributesPage />
                <Route path=path!("/user-attributes/:name") view=catalog::user_attributes::UserAttributePage />
                <Route path=path!("/user-attributes/:name/delete") view=catalog::user_attributes::DeleteUserAttributePage />
                <Route path=path!("/new-user-attribute") view=catalog::user_attributes::NewUserAttributePage />
                <Route path=path!("/users") view=users::list::UsersPage />
                <Route path=path!("/users/:user_id") view=users::user::UserPage />
                <Route path=path!("/users/:user_id/deactivate") view=users::account::DeactivateUserPage />
                <Route path=path!("/users/:user_id/delete") view=users::account::DeleteUserPage />
                <Route path=path!("/users/:user_id/temporary-grant") view=assignments::temporary::TemporaryGrantPage />
                <Route path=path!("/users/:user_id/sign-in") view=sign_in::account::AccountSignInPage />
                <Route path=path!("/users/:user_id/attributes") view=users::attributes::AttributesPage />
                <Route path=path!("/users/:user_id/email") view=users::email::EmailPage />
                <Route path=path!("/users/:user_id/extra-role") view=assignments::give::GiveRolePage />
                <Route path=path!("/users/:user_id/group") view=assignments::give::AddToGroupPage />
                <Route path=path!("/users/:user_id/take") view=assignments::take::TakePage />
                <Route path=path!("/invite") view=users::invite::InvitePage />
                <Route path=path!("/assign") view=assignments::refused::AssignmentRefusedPage />
                <Route path=path!("/assign-many") view=assignments::many::AssignManyPage />
                <Route path=path!("/import") view=import::page::ImportPage />
                <Route path=path!("/groups") view=groups::list::GroupsPage />
                <Route path=path!("/groups/:name") view=groups::group::GroupPage />
                <Route path=path!("/groups/:name/add") view=groups::add::AddMembersPage />
                <Route path=path!("/groups/:name/edit") view=groups::edit::EditGroupPage />
                <Route path=path!("/groups/:name/rename") view=groups::rename::RenameGroupPage />
                <Route path=path!("/groups/:name/delete") view=groups::delete::DeleteGroupPage />
                <Route path=path!("/new-group") view=groups::edit::NewGroupPage />
                <Route path=path!("/assign-group") view=groups::join::JoinPage />
                <Route path=path!("/service-accounts") view=service_accounts::list::ServiceAccountsPage />
                <Route path=path!("/service-accounts/connect") view=applications::connect::ConnectPage />
                <Route path=path!("/new-service-account") view=service_accounts::create::NewServiceAccountPage />
                <Route
                    path=path!("/service-accounts/:user_id/keys/:id/revoke")
                    view=service_accounts::keys::RevokeServiceKeyPage
                />
                <Route path=path!("/search") view=search::page::SearchPage />
                <Route path=path!("/check") view=checks::can::CanPage />
                <Route path=path!("/check/who") view=checks::who::WhoPage />
                <Route path=path!("/check/resources") view=checks::resources::ReachPage />
                <Route path=path!("/overview") view=overview::page::OverviewPage />
                <Route path=path!("/overview/ending") view=overview::lists::EndingPage />
                <Route path=path!("/overview/second-factor") view=overview::lists::WithoutFactorPage />
                <Route path=path!("/guardrails") view=guardrails::list::GuardrailsPage />
                <Route path=path!("/guardrails/:name") view=guardrails::guardrail::GuardrailPage />
                <Route path=path!("/guardrails/:name/edit") view=guardrails::edit::EditGuardrailPage />
                <Route path=path!("/guardrails/:name/delete") view=guardrails::delete::DeleteGuardrailPage />
                <Route path=path!("/new-guardrail") view=guardrails::edit::EditGuardrailPage />
                <Route path=path!("/request") view=requests::ask::AskPage />
                <Route path=path!("/requests") view=requests::list::RequestsPage />
                <Route path=path!("/requests/:id") view=requests::request::RequestPage />
                <Route path=path!("/me/activate") view=assignments::activate::ActivatePage />
                <Route path=path!("/roles/:name/requests") view=requests::policy::RolePolicyPage />
                <Route path=path!("/groups/:name/requests") view=requests::policy::GroupPolicyPage />
                <Route path=path!("/reviews") view=reviews::list::ReviewsPage />
                <Route path=path!("/reviews/:id") view=reviews::review::ReviewPage />
                <Route path=path!("/reviews/:id/report") view=reviews::report::ReportPage />
                <Route path=path!("/new-review") view=reviews::new::NewReviewPage />
                <Route path=path!("/usage") view=usage::page::UsagePage />
                <Route path=path!("/roles/:name/usage") view=usage::role::RoleUsagePage />
                <Route path=path!("/users/:user_id/usage") view=usage::user::UserUsagePage />
                <Route path=path!("/users/:user_id/past") view=users::past::PastAccessPage />
                <Route path=path!("/keys") view=keys::list::KeysPage />
                <Route path=path!("/keys/:id/revoke") view=keys::revoke::RevokeKeyPage />
                <Route path=path!("/audit") view=audit::list::AuditPage />
                <Route path=path!("/settings") view=operations::settings::SettingsPage />
                <Route path=path!("/settings/sign-in") view=sign_in::settings::SignInSettingsPage />
                <Route path=path!("/settings/sign-in/delete") view=sign_in::settings::DeleteSsoPage />
                <Route path=path!("/settings/directory") view=directory::page::DirectoryPage />
                <Route path=path!("/settings/directory/tokens/:id/revoke") view=directory::tokens::RevokeTokenPage />
                <Route path=path!("/settings/mail") view=outbox::mail::MailPage />
                <Route path=path!("/settings/webhooks") view=outbox::webhooks::WebhooksPage />
                <Route path=path!("/settings/webhooks/:id") view=outbox::webhook::WebhookPage />
                <Route path=path!("/settings/webhooks/:id/delete") view=outbox::webhook::DeleteWebhookPage />
                <Route path=path!("/organizations") view=orgs::list::OrgsPage />
                <Route path=path!("/new-organization") view=orgs::create::NewOrgPage />
                <Route path=path!("/forgot-password") view=outbox::forgotten::ForgottenPage />
            </FlatRoutes>
        </Router>
    }
}
