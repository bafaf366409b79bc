//! The parts of the console that run in the browser.
