//! The REST API, over HTTP.

mod access;
mod audit;
mod authzen;
mod credentials;
mod errors;
mod examples;
mod filter;
mod import;
mod keys;
mod limits;
mod permissions;
mod reference;
mod roles;
mod routes;
mod samples;
mod temporary;
mod users;
mod world;
