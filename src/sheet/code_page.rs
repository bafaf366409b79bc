//! The encodings from before Unicode in which Excel still saves CSV, and telling which one a file is in.

use std::borrow::Cow;
use std::collections::BTreeSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use super::cell::{Cell, address, shortened};
use super::heading::Heading;
use super::{Doubt, Names};

pub(super) const CHOOSE_ENCODING: &str = "Name its encoding in encoding=, or save it again as CSV UTF-8 (.csv).";

// How much of a file a guess rests on.
const MAX_WORDS: usize = 2_000;
const MAX_WORD_BYTES: usize = 600;
const MAX_EMAILS: usize = 20;
const DETECTOR_BYTES: usize = 64 << 10;

// The bytes from 128 on in the code pages of "CSV (MS-DOS)", which the web's encodings leave out.
const DOS_437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";
const DOS_850: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";
const DOS_852: &str = "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐\
    └┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{ad}˝˛ˇ˘§÷¸°¨˙űŘř■\u{a0}";

#[derive(Clone, Copy)]
pub(super) struct CodePage {
    pub name: &'static str,
    pub script: &'static str,
    characters: Characters,
}

#[derive(Clone, Copy, PartialEq)]
enum Characters {
    Web(&'static Encoding),
    UpperHalf(&'static str),
}

/// The most common first.
fn code_pages() -> [CodePage; 22] {
    use encoding_rs::*;
    let web = |name, script, encoding| CodePage { name, script, characters: Characters::Web(encoding) };
    let dos = |name, script, upper_half| CodePage { name, script, characters: Characters::UpperHalf(upper_half) };
    [
        web("Windows-1252", "Western European", WINDOWS_1252),
        web("Windows-1250", "Central European", WINDOWS_1250),
        web("Windows-1251", "Cyrillic", WINDOWS_1251),
        web("Windows-1253", "Greek", WINDOWS_1253),
        web("Windows-1254", "Turkish", WINDOWS_1254),
        web("Windows-1255", "Hebrew", WINDOWS_1255),
        web("Windows-1256", "Arabic", WINDOWS_1256),
        web("Windows-1257", "Baltic", WINDOWS_1257),
        web("Windows-1258", "Vietnamese", WINDOWS_1258),
        web("Windows-874", "Thai", WINDOWS_874),
        web("Shift_JIS", "Japanese", SHIFT_JIS),
        web("GBK", "Simplified Chinese", GBK),
        web("Big5", "Traditional Chinese", BIG5),
        web("EUC-KR", "Korean", EUC_KR),
        web("Mac Roman", "Western European", MACINTOSH),
        web("Mac Cyrillic", "Cyrillic", X_MAC_CYRILLIC),
        dos("DOS 850", "Western European", DOS_850),
        dos("DOS 437", "United States", DOS_437),
        dos("DOS 852", "Central European", DOS_852),
        web("DOS 866", "Cyrillic", IBM866),
        web("ISO 8859-2", "Central European", ISO_8859_2),
        web("KOI8-U", "Cyrillic", KOI8_U),
    ]
}

/// Each code page that can be chosen, with the script that it is for.
pub fn code_page_names() -> impl Iterator<Item = (&'static str, &'static str)> {
    code_pages().into_iter().map(|page| (page.name, page.script))
}

impl CodePage {
    /// By its own name, or one that browsers or iconv know, such as `latin1` or `cp850`.
    pub fn named(name: &str) -> Option<Self> {
        let key =
            |name: &str| name.replace([' ', '-', '_'], "").to_lowercase().replace("cp", "dos").replace("ibm", "dos");
        let labelled = Encoding::for_label(name.as_bytes()).map(Characters::Web);
        code_pages().into_iter().find(|page| Some(page.characters) == labelled || key(page.name) == key(name))
    }

    /// The one that spells most of the organization's names. Letter statistics choose among equals: a short file
    /// gives them too little to be trusted alone.
    pub fn guess(bytes: &[u8], names: &dyn Names) -> (Self, Option<Doubt>) {
        let (words, pages) = (foreign_words(bytes), code_pages());
        let has_addresses = words.iter().any(|word| is_address(word));
        let detected = detect(bytes);
        let mut readings = pages.map(|page| (page, page.known_words(&words, names)));
        let is_readable = |page: &Self| words.iter().all(|word| !page.decode(word).1);
        // The sort is stable. An address of someone unknown is too short for statistics.
        readings.sort_by_cached_key(|(page, known)| {
            let is_detected = page.characters == Characters::Web(detected) && !(known.is_empty() && has_addresses);
            std::cmp::Reverse((known.len(), is_readable(page), is_detected))
        });
        let [(best, known), others @ ..] = &readings;
        for (rival, its_known) in others.iter().filter(|(_, its_known)| its_known.len() == known.len()) {
            let differ = |((word, one), (its_word, other)): &(&(usize, String), &(usize, String))| {
                word == its_word && one.to_lowercase() != other.to_lowercase()
            };
            if let Some(((_, one), (_, other))) = known.iter().zip(its_known).find(differ) {
                let [one, other] = [one, other].map(|name| shortened(name.chars()));
                let cause = format!(
                    "The file does not say its encoding. It has \"{one}\" if read as {}, and \"{other}\" if read as {}.",
                    best.name, rival.name
                );
                return (*best, Some(Doubt { cause, remedy: CHOOSE_ENCODING }));
            }
        }
        (*best, None)
    }

    /// The words that it turns into a role, a group, a user's email or a heading, each with its index.
    fn known_words(self, words: &[&[u8]], names: &dyn Names) -> Vec<(usize, String)> {
        let known = |(index, word): (usize, &&[u8])| {
            let cell = Cell { column: 0, text: self.decode(word).0, fault: None };
            let text = cell.value().0;
            let is_user = cell.is_address() && address(&text).is_some_and(|email| names.has_email(email));
            // Headings compare without their symbols, which would let any garbled reading match.
            let is_heading =
                !text.contains(|c: char| !c.is_ascii() && !c.is_alphabetic()) && Heading::of(&cell).is_some();
            (is_user || names.has_role(&text) || names.has_group(&text))
                .then_some((index, text))
                .or(is_heading.then(|| (index, String::new())))
        };
        words.iter().enumerate().filter_map(known).collect()
    }

    pub fn is_single_byte(self) -> bool {
        !matches!(self.characters, Characters::Web(encoding) if !encoding.is_single_byte())
    }

    /// The text, and whether some bytes mean nothing in this code page.
    pub fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, bool) {
        match self.characters {
            Characters::Web(encoding) => encoding.decode_without_bom_handling(bytes),
            Characters::UpperHalf(upper_half) => {
                let all: Vec<char> = ('\0'..='\x7f').chain(upper_half.chars()).collect();
                (bytes.iter().map(|&byte| all[usize::from(byte)]).collect(), false)
            }
        }
    }
}

pub(super) fn possible_emails(bytes: &[u8]) -> Vec<String> {
    let mut emails = BTreeSet::new();
    for word in foreign_words(bytes).into_iter().filter(|word| is_address(word)).take(MAX_EMAILS) {
        let cells = code_pages().map(|page| Cell { column: 0, text: page.decode(word).0, fault: None });
        emails.extend(cells.iter().filter_map(|cell| address(&cell.value().0).map(String::from)));
    }
    emails.into_iter().collect()
}

/// One cell with an address that is not ASCII. An `@` alone can be half of an Asian character.
fn is_address(word: &[u8]) -> bool {
    let has_domain = |part: &[u8]| part.iter().skip_while(|&&byte| byte != b'@').any(|&byte| byte == b'.');
    !word.iter().any(|byte| b",;\t|".contains(byte))
        && word.split(|byte| b" <".contains(byte)).any(|part| !part.is_ascii() && has_domain(part))
}

/// What could be cells, whatever the delimiter, and is not ASCII. Those that recur come first, as roles do.
fn foreign_words(bytes: &[u8]) -> Vec<&[u8]> {
    let mut counts = indexmap::IndexMap::<&[u8], usize>::new();
    for stretch in bytes.split(|byte| b"\"\r\n".contains(byte)).filter(|stretch| !stretch.is_ascii()) {
        let split_at = |delimiters: &'static [u8]| stretch.split(move |byte| delimiters.contains(byte));
        let words = split_at(b",;\t").chain(split_at(b";\t")).chain(split_at(b"|"));
        for word in words.filter(|word| !word.is_ascii() && word.len() <= MAX_WORD_BYTES) {
            if counts.len() < 100 * MAX_WORDS || counts.contains_key(word) {
                *counts.entry(word).or_default() += 1;
            }
        }
    }
    counts.sort_by(|_, one, _, other| other.cmp(one));
    counts.into_keys().take(MAX_WORDS).collect()
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = bytes.split_inclusive(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(DETECTOR_BYTES).collect();
    detector.feed(&sample, sample.len() < DETECTOR_BYTES);
    detector.guess(None, Utf8Detection::Deny)
}
