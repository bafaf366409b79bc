//! What a column's heading says that it holds.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::cell::Cell;
use super::list::List;

/// No heading is longer, so longer cells are not worth normalizing.
const MAX_HEADING_BYTES: usize = 100;

/// Words that can stand around "email" or "role" and leave it the person's own. "Manager" and "home" do not.
const QUALIFIERS: [&str; 21] = [
    "primary",
    "main",
    "worker",
    "work",
    "business",
    "company",
    "corporate",
    "office",
    "official",
    "public",
    "employee",
    "staff",
    "member",
    "user",
    "account",
    "login",
    "smtp",
    "address",
    "name",
    "remit",
    "target",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Heading {
    Email,
    UserId,
    /// An email or an id, row by row.
    User,
    Role,
}

/// A column with a plain heading is read in preference to one with a likely heading.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Certainty {
    Likely,
    Plain,
}

impl Heading {
    pub fn of(cell: &Cell) -> Option<(Self, Certainty)> {
        if cell.text.len() > MAX_HEADING_BYTES || cell.text.contains('@') {
            return None;
        }
        let whole = key(&cell.text);
        if let Some(heading) = Self::plain(&whole) {
            return Some((heading, Certainty::Plain));
        }
        // Entra's templates put the attribute in brackets: "User name [userPrincipalName] Required".
        let bracketed = || {
            let attribute = key(cell.text.split_once('[')?.1.split_once(']')?.0);
            Self::plain(&attribute).or_else(|| Self::likely(&attribute))
        };
        Self::likely(&whole).or_else(bracketed).map(|heading| (heading, Certainty::Likely))
    }

    fn plain(key: &str) -> Option<Self> {
        match key {
            "email" | "emails" | "mail" | "emailaddress" | "mailaddress" | "emailid" | "useremail"
            | "useremailaddress" | "workemail" | "primaryemail" | "emailadresse" | "adresseemail" | "courriel"
            | "correo" | "correoelectronico" => Some(Self::Email),
            "userid" | "useridentifier" => Some(Self::UserId),
            "user" | "username" | "login" | "emailoruserid" | "emailorid" | "userprincipalname" => Some(Self::User),
            "role" | "roles" | "rolename" | "userrole" | "newrole" | "newrolename" | "assignedrole" | "rolle"
            | "rol" => Some(Self::Role),
            _ => None,
        }
    }

    fn likely(key: &str) -> Option<Self> {
        match unqualified(key) {
            "email"
            | "mail"
            | "emailid"
            | "emailadres"
            | "mailadresse"
            | "adressemail"
            | "epost"
            | "epostadress"
            | "eposta"
            | "adresemail"
            | "indirizzoemail"
            | "enderecodeemail"
            | "sahkoposti"
            | "почта"
            | "элпочта"
            | "электроннаяпочта"
            | "адресэлектроннойпочты"
            | "メール"
            | "メールアドレス"
            | "邮箱"
            | "电子邮件"
            | "電子郵件"
            | "이메일" => Some(Self::Email),
            "upn" | "principal" | "userprincipalnameupn" | "upnuserprincipal" | "objectidorupn" | "signin" => {
                Some(Self::User)
            }
            "role" | "ruolo" | "rola" | "roll" | "rooli" | "funcao" | "papel" | "роль" | "ρολος" | "ロール"
            | "役割" | "角色" | "역할" => Some(Self::Role),
            _ => match key {
                "userlogin" | "loginname" | "primarysmtpaddress" => Some(Self::User),
                _ => None,
            },
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Email => "email",
            Self::UserId => "user id",
            Self::User => "user",
            Self::Role => "role",
        }
    }
}

/// A heading that makes no row a header, and whose column is read only when asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Optional {
    List(List),
    FirstName,
    LastName,
    WholeName,
}

impl Optional {
    pub fn of(cell: &Cell) -> Option<Self> {
        if cell.text.len() > MAX_HEADING_BYTES {
            return None;
        }
        let before_bracket = cell.text.split('[').next().unwrap_or_default();
        match key(before_bracket).trim_start_matches("user") {
            "extraroles" | "extrarole" | "additionalroles" | "otherroles" => Some(Self::List(List::ExtraRoles)),
            "groups" | "group" | "groupname" | "groupnames" | "memberof" | "gruppen" | "groupes" | "grupos" => {
                Some(Self::List(List::Groups))
            }
            "firstname" | "givenname" | "forename" | "vorname" | "prenom" => Some(Self::FirstName),
            "lastname" | "surname" | "familyname" | "nachname" | "nom" => Some(Self::LastName),
            "name" if Heading::of(cell).is_some() => None,
            "name" | "fullname" | "displayname" | "employeename" => Some(Self::WholeName),
            _ => None,
        }
    }
}

/// The letters and digits in lower case, without the accents of Latin and Greek.
fn key(text: &str) -> String {
    let mut base = ' ';
    let bare = text.nfkd().filter(|&c| {
        base = if is_combining_mark(c) { base } else { c };
        base == c || base > '\u{3ff}'
    });
    let key: String = bare.nfc().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    key.trim_end_matches("required").trim_end_matches("optional").into()
}

fn unqualified(mut key: &str) -> &str {
    while let Some(rest) = QUALIFIERS.iter().find_map(|word| key.strip_prefix(word)) {
        key = rest;
    }
    while let Some(rest) = QUALIFIERS.iter().find_map(|word| key.strip_suffix(word)) {
        key = rest;
    }
    key
}
