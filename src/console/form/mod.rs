//! The one way in which every form works. It posts to a server function, which acts once, and whose outcome leads
//! to another page or back to the form's own. An error brings the page back too, with the values that were sent.

pub mod file;
pub mod once;
pub mod outcome;
pub mod posted;
pub mod submission;
