//! What lets a person into the console.

mod links;
mod logins;
