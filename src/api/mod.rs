//! The REST API: parse, call the service, present.
