//! The organization that one of the operator's people has entered. It is part of the address, as in `/in/acme/roles`, and
//! never of the login, so a page's links and forms stay with the organization that it was drawn for.

pub const PREFIX: &str = "/in";

/// The first segments of the addresses that are about the installation, or about one's own account.
const AT_HOME: [&str; 14] = [
    "assets",
    "docs",
    "forgot-password",
    "in",
    "me",
    "new-organization",
    "openapi.json",
    "organizations",
    "request",
    "set-password",
    "set-up",
    "sign-in",
    "sign-out",
    "sso",
];

/// An organization's id, or none for the viewer's own.
#[derive(Clone, Debug, Default)]
pub struct Entered(pub Option<String>);

impl Entered {
    /// `address`, in the organization that is entered.
    pub fn locate(&self, address: &str) -> String {
        match &self.0 {
            Some(org_id) if !stays_at_home(address) => format!("{PREFIX}/{org_id}{address}"),
            _ => address.into(),
        }
    }
}

pub fn stays_at_home(address: &str) -> bool {
    address.split(['/', '?']).nth(1).is_some_and(|top| AT_HOME.contains(&top))
}
