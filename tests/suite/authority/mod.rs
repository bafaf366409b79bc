//! Who may do what, tested on the service itself, which the console, the API and the command line all go through.

mod journey;
mod lifting;
mod no_way_up;
mod overtaken;
mod races;
pub mod rank;
mod several_roles;
mod unseen;
mod who_may;
