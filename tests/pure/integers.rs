use proptest::prelude::*;
use remit::internals::model::{integer, json};
use serde_json::{Value, json};

use crate::property::for_all;

#[test]
fn every_integer_is_read_exactly_wherever_its_point_is() {
    for_all(1_000, (any::<i64>(), 0..30_usize, 1..4_usize), |(number, shift, zeros)| {
        let digits = format!("{:0width$}", number.unsigned_abs(), width = shift + 1);
        let (whole, fraction) = digits.split_at(digits.len() - shift);
        let mantissa = format!("{}{whole}.{fraction}{}", if number < 0 { "-" } else { "" }, "0".repeat(zeros));
        assert_eq!(json::parse::<[i64; 1]>(format!("[{mantissa}e+{shift}]").as_bytes()), Ok([number]));
        assert_eq!(integer::parse(&format!("{mantissa}1e{shift}")), None);
    });
}

#[test]
fn what_is_no_64_bit_integer_is_not_rounded_to_one() {
    assert_eq!(integer::parse("-9223372036854775808.0"), Some(i64::MIN));
    assert_eq!(["+7", "007", "700E-2", "-0.0"].map(integer::parse), [7, 7, 7, 0].map(Some));
    let near = ["9223372036854775808.0", "5.0000000000000000001", "1e19", "1e2000000000", "1e-400"];
    for text in near.into_iter().chain(["", "-", ".", "5.", ".5e1", "5e", "0e", "--5", "5,0", "NaN", "٥"]) {
        assert_eq!(integer::parse(text), None, "{text}");
    }
}

#[test]
fn json_keeps_its_strings_its_fractions_and_its_faults() {
    let read = json::parse::<Value>(br#"{"1.0": "2.0\" 3.0\\", "list": [4.0, 1e3, 4.5, true]}"#);
    assert_eq!(read, Ok(json!({"1.0": "2.0\" 3.0\\", "list": [4, 1000, 4.5, true]})));
    for malformed in ["[05.0]", "[5.]", "[+5.0]", "[5.0.0]", "[5.0 6.0]", "[\"5.0"] {
        assert!(json::parse::<Value>(malformed.as_bytes()).is_err(), "{malformed}");
    }
}

#[test]
fn a_float_is_found_wherever_it_stands() {
    for (length, before) in (0..100).flat_map(|length| ["", " ", "\n", "-"].map(|before| (length, before))) {
        let (text, number) = ("1e".repeat(50)[..length].to_owned(), if before == "-" { -40 } else { 40 });
        let read = |written: String| json::parse::<Value>(written.as_bytes());
        assert_eq!(read(format!(r#"{{"{text}":{before}40.0}}"#)), Ok(json!({&text: number})));
        assert_eq!(read(format!(r#"["{text}",{before}4E1]"#)), Ok(json!([text, number])));
        assert_eq!(read(format!("{}[{before}4e1]", " ".repeat(length))), Ok(json!([number])));
    }
    assert_eq!(json::parse::<i64>(b"4.0"), Ok(4));
}
