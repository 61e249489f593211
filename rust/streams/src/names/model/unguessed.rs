//! A token that no guess has foreseen is spelled out: as a number, a UUID or text.

use dnacomp_entropy::binary::{NUMBER_MIXERS, bit_length, hash};
use dnacomp_entropy::coder::Coder;
use dnacomp_runtime::Result;

use super::{KIND_MIXER, Model, NUMBER, NUMBER_MIXER, TEXT, TEXT_MIXER, ZEROS_MIXER, node};
use crate::decimal::{self, MAX_DIGITS};
use crate::names::tokens::{UUID, is_in_word, starts_with_uuid, value_of};

impl Model {
    /// Codes a token that matches no guess. Returns the outcome, [`NUMBER`] or [`TEXT`].
    pub(super) fn code_unguessed(
        &mut self,
        coder: &mut impl Coder,
        index: usize,
        token: &[u8],
    ) -> Result<u64> {
        let recent = self.recent();
        let column = &mut self.columns[index];
        let (last, index) = (column.value, index as u64);
        let contexts = [
            hash(index, 0),
            hash(index, self.changes),
            hash(index, column.last.key.into()),
            hash(index, recent),
            hash(
                hash(index, column.outcomes & 0o77),
                u64::from(bit_length(last)),
            ),
        ];
        let value = value_of(token);
        if !(self.bits).bit(
            coder,
            &contexts,
            node::IS_NUMBER,
            KIND_MIXER,
            value.is_some(),
        ) {
            match (self.bits).bit(
                coder,
                &contexts,
                node::IS_UUID,
                KIND_MIXER + 2,
                starts_with_uuid(token),
            ) {
                true => self.code_uuid(coder, token)?,
                false => self.code_text(coder, index, token)?,
            }
            return Ok(TEXT);
        }

        let value = value.unwrap_or(0);
        let zigzag = decimal::difference(last, value);
        let saving = bit_length(value) as i32 - bit_length(zigzag) as i32;
        column.saving += (16 * saving - column.saving) / 8;
        let is_relative = column.saving > 16 * 2 && saving > 0;
        let is_relative = (self.bits).bit(
            coder,
            &contexts,
            node::IS_RELATIVE,
            KIND_MIXER + 1,
            is_relative,
        );
        let contexts = contexts.map(|context| hash(context, u64::from(is_relative)));
        let value = if is_relative {
            let zigzag = (self.bits).number(coder, &contexts, NUMBER_MIXER + NUMBER_MIXERS, zigzag);
            decimal::add_difference(last, zigzag)
        } else {
            self.bits.number(coder, &contexts, NUMBER_MIXER, value)
        };
        self.code_spelling(coder, index, value, token.len())?;
        Ok(NUMBER)
    }

    /// Writes `value` after its leading zeros, which are coded one by one.
    fn code_spelling(
        &mut self,
        coder: &mut impl Coder,
        index: u64,
        value: u64,
        length: usize,
    ) -> Result<()> {
        let mut width = decimal::digit_count(value);
        let last_width = u64::from(self.columns[index as usize].last.length);
        while width < MAX_DIGITS {
            let here = hash(index, width as u64);
            let contexts = [
                here,
                hash(here, last_width),
                hash(last_width, width as u64),
                index,
                0,
            ];
            if !(self.bits).bit(
                coder,
                &contexts,
                node::HAS_ZERO,
                ZEROS_MIXER,
                width < length,
            ) {
                break;
            }
            width += 1;
        }
        self.require_room(width)?;
        let start = self.text.len();
        self.text.resize(start + width, b'0');
        decimal::spell(value, &mut self.text[start..]);
        Ok(())
    }

    fn code_uuid(&mut self, coder: &mut impl Coder, token: &[u8]) -> Result<()> {
        const DIGITS: &[u8; 16] = b"0123456789abcdef";
        self.require_room(UUID.len())?;
        for (place, &pattern) in UUID.iter().enumerate() {
            let digit = token
                .get(place)
                .and_then(|&byte| char::from(byte).to_digit(16))
                .unwrap_or(0);
            self.text.push(match pattern {
                b'x' => DIGITS[coder.plain_bits(digit, 4) as usize],
                b'v' => DIGITS[8 + coder.plain_bits(digit, 2) as usize],
                _ => pattern,
            });
        }
        Ok(())
    }

    fn code_text(&mut self, coder: &mut impl Coder, index: u64, token: &[u8]) -> Result<()> {
        let last = self.columns[index as usize].last;
        let (mut prefix, mut tail) = (0, 0);
        for place in 0..=u8::MAX {
            let above = match u32::from(place) < last.length {
                true => self.text[last.start as usize + usize::from(place)],
                false => 0,
            };
            let contexts = [
                hash(index, place.into()),
                hash(prefix, 0),
                hash(prefix, self.recent()),
                hash(hash(index, above.into()), tail & 0xff),
                hash(1, tail & 0xffff),
            ];
            let next = token.get(usize::from(place));
            if place > 0
                && (self.bits).bit(
                    coder,
                    &contexts,
                    node::ENDS_TEXT,
                    TEXT_MIXER,
                    next.is_none(),
                )
            {
                break;
            }
            let mixer = TEXT_MIXER + 1 + usize::from(place.min(2));
            let byte = u64::from(next.copied().unwrap_or(0));
            let byte = self.bits.bits(coder, &contexts, mixer, byte, 8);
            self.require_room(1)?;
            self.text.push(byte as u8);
            if place == 0 && !is_in_word(byte as u8) {
                break;
            }
            (prefix, tail) = (hash(prefix, byte), tail << 8 | byte);
        }
        Ok(())
    }
}
