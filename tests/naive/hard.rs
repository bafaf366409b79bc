//! Two valid roles that no search compares in reasonable time: the pigeonhole principle, written as grants.

use remit::internals::policy::{Action, Condition, Grant, Value};

pub const PERMISSION: &str = "Loft:Seat";
/// The most that fit into a role: they take 936 grants.
pub const PIGEONS: i64 = 13;

/// The attributes that the catalog must give [`PERMISSION`], all of them integers.
pub fn attributes() -> Vec<String> {
    (0..PIGEONS).map(attribute).collect()
}

fn attribute(pigeon: i64) -> String {
    format!("pigeon_{pigeon}")
}

/// The first role covers the second, but showing it exhausts the full budget.
pub fn pair() -> (Vec<Grant>, Vec<Grant>) {
    pigeonhole(PIGEONS, PIGEONS - 1, Value::Integer)
}

/// "Two pigeons share a hole" and "every pigeon is in a hole". The first covers the second if holes are too few.
pub fn pigeonhole(pigeons: i64, holes: i64, name: impl Fn(i64) -> Value) -> (Vec<Grant>, Vec<Grant>) {
    let allow = || Grant::new(Action::Allow, PERMISSION);
    let mut shared = Vec::new();
    for hole in 0..holes {
        let here = || Condition::Equals { value: name(hole) };
        for first in 0..pigeons {
            let with = |second| allow().when(&attribute(first), here()).when(&attribute(second), here());
            shared.extend((0..first).map(with));
        }
    }
    let somewhere = || Condition::In { values: (0..holes).map(&name).collect() };
    let seated = (0..pigeons).fold(allow(), |grant, pigeon| grant.when(&attribute(pigeon), somewhere()));
    (shared, vec![seated])
}
