//! The pages that need no login.

pub mod ended;
pub mod password;
pub mod set_password;
pub mod set_up;
