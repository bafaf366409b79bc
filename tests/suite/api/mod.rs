//! What holds for every route of the REST API. Each subject's own routes are tested in its folder.

mod errors;
mod examples;
mod limits;
mod paging;
mod reference;
mod routes;
mod samples;
