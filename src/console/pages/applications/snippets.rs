//! One check as a program in each language. Every name and value goes in as that language's own literal.

use crate::policy::Value;
use crate::service::SampleCheck;

pub const KEY_VARIABLE: &str = "REMIT_KEY";

const CURL: &str = r#"curl %URL% \
  -H "Authorization: Bearer $REMIT_KEY" \
  -H 'Content-Type: application/json' \
  -d %QUESTION%"#;

const PYTHON: &str = r#"import json, os, urllib.request

question = %QUESTION%
request = urllib.request.Request(
    %URL%,
    data=json.dumps(question).encode(),
    headers={
        "Authorization": "Bearer " + os.environ["REMIT_KEY"],
        "Content-Type": "application/json",
    },
)
with urllib.request.urlopen(request, timeout=10) as response:
    print("allowed" if json.load(response)["allowed"] else "refused")"#;

const TYPESCRIPT: &str = r#"const question = %QUESTION%;
const response = await fetch(%URL%, {
  method: "POST",
  headers: {
    Authorization: `Bearer ${process.env.REMIT_KEY}`,
    "Content-Type": "application/json",
  },
  body: JSON.stringify(question),
});
if (!response.ok) throw new Error(await response.text());
const { allowed } = (await response.json()) as { allowed: boolean };
console.log(allowed ? "allowed" : "refused");"#;

const RUST: &str = r#"// cargo add ureq@3 serde_json
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let question = serde_json::json!(%QUESTION%);
    let key = std::env::var("REMIT_KEY")?;
    let mut response = ureq::post(%URL%)
        .header("Authorization", format!("Bearer {key}"))
        .header("Content-Type", "application/json")
        .send(question.to_string())?;
    let answer: serde_json::Value = serde_json::from_str(&response.body_mut().read_to_string()?)?;
    println!("{}", if answer["allowed"] == true { "allowed" } else { "refused" });
    Ok(())
}"#;

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Curl,
    Python,
    TypeScript,
    Rust,
}

impl Language {
    pub const ALL: [Self; 4] = [Self::Curl, Self::Python, Self::TypeScript, Self::Rust];

    pub fn name(self) -> &'static str {
        match self {
            Self::Curl => "curl",
            Self::Python => "Python",
            Self::TypeScript => "TypeScript",
            Self::Rust => "Rust",
        }
    }

    pub fn snippet(self, url: &str, sample: &SampleCheck) -> String {
        let (template, url, question) = match self {
            Self::Curl => (CURL, shell_word(url), shell_word(&self.question(sample, "  ", "  "))),
            Self::Python => (PYTHON, self.string(url), self.question(sample, "", "    ")),
            Self::TypeScript => (TYPESCRIPT, self.string(url), self.question(sample, "", "  ")),
            Self::Rust => (RUST, self.string(url), self.question(sample, "    ", "    ")),
        };
        // In this order, nothing that was put in is searched for a marker.
        Vec::from_iter(template.split("%QUESTION%").map(|part| part.replace("%URL%", &url))).join(&question)
    }

    /// Its closing brace stands at `margin`, and its fields `indent` further in.
    fn question(self, sample: &SampleCheck, margin: &str, indent: &str) -> String {
        let mut fields = vec![
            self.field("user_id", &self.string(&sample.email)),
            self.field("permission_name", &self.string(&sample.permission_name)),
        ];
        if !sample.attributes.is_empty() {
            let given = sample.attributes.iter().map(|(name, value)| self.field(name, &self.value(value)));
            fields.push(self.field("attributes", &format!("{{{}}}", Vec::from_iter(given).join(", "))));
        }
        let lines = Vec::from_iter(fields.iter().map(|field| format!("{margin}{indent}{field}")));
        format!("{{\n{}\n{margin}}}", lines.join(",\n"))
    }

    fn field(self, name: &str, literal: &str) -> String {
        match (self, name) {
            // Written plainly, it would set the object's prototype.
            (Self::TypeScript, "__proto__") => format!("[{}]: {literal}", self.string(name)),
            _ => format!("{}: {literal}", self.string(name)),
        }
    }

    fn value(self, value: &Value) -> String {
        match (self, value) {
            (_, Value::String(text)) => self.string(text),
            (_, Value::Integer(number)) => number.to_string(),
            (Self::Python, Value::Boolean(true)) => "True".into(),
            (Self::Python, Value::Boolean(false)) => "False".into(),
            (_, Value::Boolean(flag)) => flag.to_string(),
        }
    }

    /// Whatever could be invisible or reorder the line is written by its number.
    fn string(self, text: &str) -> String {
        let written = |c: char| match (self, c) {
            (_, '"' | '\\') => format!("\\{c}"),
            _ if c == ' ' || c.is_ascii_graphic() || (c.is_alphanumeric() && c < '\u{250}') => c.to_string(),
            (Self::Rust, _) => c.escape_unicode().to_string(),
            (Self::Python, _) => format!("\\U{:08x}", u32::from(c)),
            (Self::Curl | Self::TypeScript, _) => {
                Vec::from_iter(c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}"))).concat()
            }
        };
        format!("\"{}\"", text.chars().map(written).collect::<String>())
    }
}

fn shell_word(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
