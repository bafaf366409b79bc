//! The demo's logins and its invented staff.

use unicode_normalization::UnicodeNormalization;

use crate::model::built_in::{ADMINISTRATOR_ROLE, OWNER_ROLE};
use crate::model::user_attribute::AttributeEdit;
use crate::policy::UserValue;
use crate::service::NewUser;

pub struct Login {
    pub email: &'static str,
    pub about: &'static str,
    name: [&'static str; 2],
    role: &'static str,
}

pub const OWNER: Login = Login {
    email: "owner@acme.example",
    about: "owner: may do everything",
    name: ["Olivia", "Hart"],
    role: OWNER_ROLE,
};

pub const ADMINISTRATOR: Login = Login {
    email: "admin@acme.example",
    about: "administrator: edits roles and the catalog",
    name: ["Adrián", "Molina"],
    role: ADMINISTRATOR_ROLE,
};

pub const HELP_DESK: Login = Login {
    email: "support@acme.example",
    about: "help desk: can give some roles and not others",
    name: ["Sam", "Okafor"],
    role: "Help Desk",
};

pub const LOGINS: [Login; 4] = [
    OWNER,
    ADMINISTRATOR,
    HELP_DESK,
    Login {
        email: "user@acme.example",
        about: "employee: sees only their own access",
        name: ["Uma", "Patel"],
        role: "Employee",
    },
];

impl From<&Login> for NewUser {
    fn from(login: &Login) -> Self {
        let [first_name, last_name] = login.name.map(String::from);
        Self {
            id: None,
            email: login.email.into(),
            first_name,
            last_name,
            role_name: login.role.into(),
            attributes: attributes(login.role, &["us"]),
        }
    }
}

const REGIONS: [&[&str]; 5] = [&["eu", "uk"], &["us"], &["eu"], &["apac", "us"], &["eu", "uk"]];

fn attributes(role: &str, regions: &[&str]) -> AttributeEdit {
    let department = match role {
        "Billing Manager" | "Analyst" | "Auditor" => "Finance",
        "Knowledge Editor" | "Content Moderator" => "Content",
        "Employee" | "Read-Only User" | "Help Desk" | ADMINISTRATOR_ROLE => "Operations",
        _ => "Support",
    };
    let regions = UserValue::Many(regions.iter().map(|&region| region.into()).collect());
    [("department".into(), Some(department.into())), ("regions".into(), Some(regions))].into()
}

// The two counts share no factor, so a pair comes round again only after every other.
const FIRST_NAMES: &str = "Amara José Mei Liam Zoë Priya Mateo Ingrid Kwame Chloé Hiroshi Fatima Noah Björn Leila Tomáš \
    Grace Omar Siobhán Diego Hannah Ravi Inès Felix Yuki Nadia Ethan Renée Tariq Clara André Sofia Jonas Aisha Marco \
    Elena Kofi Maja Daniel Lucía Arjun";
const LAST_NAMES: &str = "Nguyen García Smith Müller Kowalski Tanaka Mensah O'Brien Rossi Dubois Kim Novák Haddad \
    Johansson Silva Chen Peña Williams Sharma Schröder Adeyemi Costa Ivanov Lefèvre Park Jensen Hernández Khan Murphy \
    Gonçalves Sato Bauer Ali Lindström Moreau Walker Singh Dvořák Cohen Bianchi Osei Fischer Ramírez";

/// Endless, and the same every time.
pub fn staff<'a>(vacancies: &'a [&str]) -> impl Iterator<Item = NewUser> + 'a {
    let (firsts, lasts) = (FIRST_NAMES.split_whitespace(), LAST_NAMES.split_whitespace());
    let pairs = firsts.clone().count() * lasts.clone().count();
    let mut random = fastrand::Rng::with_seed(1);
    firsts.cycle().zip(lasts.cycle()).enumerate().map(move |(index, (first, last))| {
        let namesake = if index < pairs { String::new() } else { (index / pairs + 1).to_string() };
        let role = vacancies[random.usize(..vacancies.len())];
        NewUser {
            id: None,
            email: format!("{}.{}{namesake}@acme.example", plain(first), plain(last)),
            first_name: first.into(),
            last_name: last.into(),
            role_name: role.into(),
            attributes: attributes(role, REGIONS[index % REGIONS.len()]),
        }
    })
}

fn plain(name: &str) -> String {
    name.nfd().filter(char::is_ascii_alphabetic).map(|letter| letter.to_ascii_lowercase()).collect()
}
