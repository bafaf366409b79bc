//! The records of which an XLS file's workbook stream is made, as Microsoft's [MS-XLS] describes them.

use encoding_rs::Encoding;

use super::{SheetError, damaged};

const CONTINUE: u16 = 0x003c;

/// How a file stores text.
#[derive(Clone, Copy)]
pub(super) enum Texts {
    /// Excel 97 and later.
    Unicode,
    /// Excel 5 and 95.
    CodePage(&'static Encoding),
}

/// One record, read from the front. What does not fit in a record goes on in the `Continue` records after it.
pub(super) struct Record<'a> {
    pub kind: u16,
    data: &'a [u8],
    after: &'a [u8],
}

fn cut_short() -> SheetError {
    damaged("a record is cut short")
}

impl<'a> Record<'a> {
    pub fn first(stream: &'a [u8]) -> Result<Self, SheetError> {
        let (&[kind_low, kind_high, low, high], rest) = stream.split_first_chunk().ok_or_else(cut_short)?;
        let (data, after) = rest.split_at_checked(u16::from_le_bytes([low, high]).into()).ok_or_else(cut_short)?;
        Ok(Self { kind: u16::from_le_bytes([kind_low, kind_high]), data, after })
    }

    pub fn next(&self) -> Result<Self, SheetError> {
        Self::first(self.after)
    }

    /// In this part of the record.
    pub fn bytes_left(&self) -> usize {
        self.data.len()
    }

    /// Moves on to the next part if this one is used up, and says whether anything is left.
    pub fn has_more(&mut self) -> bool {
        while self.data.is_empty() {
            match self.next() {
                Ok(next) if next.kind == CONTINUE => (self.data, self.after) = (next.data, next.after),
                _ => return false,
            }
        }
        true
    }

    /// At least one byte, and at most `count`.
    fn some_bytes(&mut self, count: usize) -> Result<&'a [u8], SheetError> {
        if !self.has_more() {
            return Err(cut_short());
        }
        let (bytes, rest) = self.data.split_at(count.min(self.data.len()));
        self.data = rest;
        Ok(bytes)
    }

    pub fn skip(&mut self, mut count: usize) -> Result<(), SheetError> {
        while count > 0 {
            count -= self.some_bytes(count)?.len();
        }
        Ok(())
    }

    pub fn bytes<const N: usize>(&mut self) -> Result<[u8; N], SheetError> {
        let mut bytes = [0; N];
        for byte in &mut bytes {
            *byte = self.some_bytes(1)?[0];
        }
        Ok(bytes)
    }

    pub fn u8(&mut self) -> Result<u8, SheetError> {
        self.bytes().map(u8::from_le_bytes)
    }

    pub fn u16(&mut self) -> Result<u16, SheetError> {
        self.bytes().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Result<u32, SheetError> {
        self.bytes().map(u32::from_le_bytes)
    }

    /// A text whose length has been read.
    pub fn text(&mut self, length: u16, texts: Texts) -> Result<String, SheetError> {
        let length = usize::from(length);
        let Texts::CodePage(encoding) = texts else { return self.unicode_text(length) };
        let mut bytes = Vec::new();
        while bytes.len() < length {
            bytes.extend(self.some_bytes(length - bytes.len())?);
        }
        Ok(encoding.decode_without_bom_handling(&bytes).0.into_owned())
    }

    fn unicode_text(&mut self, length: usize) -> Result<String, SheetError> {
        const WIDE: u8 = 1;
        const PHONETIC: u8 = 4;
        const RICH: u8 = 8;
        // Some writers leave out the flags of an empty text at the end of a record.
        let mut flags = if length == 0 && self.data.is_empty() { 0 } else { self.u8()? };
        let runs = if flags & RICH == 0 { 0 } else { usize::from(self.u16()?) };
        let phonetic_bytes = if flags & PHONETIC == 0 { 0 } else { self.u32()? as usize };
        let mut units = Vec::new();
        while units.len() < length {
            // Each part says anew how wide its characters are.
            if self.data.is_empty() {
                flags = self.u8()?;
            } else {
                units.push(if flags & WIDE == 0 { self.u8()?.into() } else { self.u16()? });
            }
        }
        self.skip(4 * runs)?;
        self.skip(phonetic_bytes)?;
        Ok(String::from_utf16_lossy(&units))
    }
}
