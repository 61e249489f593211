//! Every entropy coder of dnacomp. A model in another crate supplies symbols and their frequencies;
//! a coder here turns them into bytes, and back. None of them knows what the symbols mean.
//!
//! | Module | Codes | Frequencies | Used for |
//! | --- | --- | --- | --- |
//! | [`range`] | Any symbols | The caller's, new at each symbol | `mix`, the papers' methods, and the three modules below |
//! | [`adaptive`] | Up to 16 symbols; numbers | Learned as it goes | The positions and lengths of matches |
//! | [`binary`] | Bits; numbers | Mixed from several contexts | Names and other side streams |
//! | [`counters`] | Bits; numbers | Learned, in one context | The names, lengths and places of reads |
//! | [`rans`] | Two-bit symbols | Stored, by context | Bases at the fast levels |
//! | [`byte_rans`] | Bytes | Stored, by the byte before | Qualities at the fast levels |
//! | [`stored_rans`] | Symbols; numbers | Stored, and shared by many streams | The pieces of superblocks |
//! | [`queues`] | Bytes; numbers | Stored, by any context | The names and places of reads |
//! | [`huffman`] | Bytes | Stored | Packed bases at level 1 |
//!
//! [`coder`] lets one model drive either end of the range coder. [`varint`] and [`sized`] frame
//! payloads, and [`logits`] has the arithmetic of the mixers.
//!
//! Range coding is Martin's ("Range encoding: an algorithm for removing redundancy from a digitised
//! message"). rANS is Duda's ("Asymmetric numeral systems"), interleaved as by Giesen ("Interleaved
//! entropy coders"); its order-1 form for qualities follows CRAM. Logistic mixing of bit
//! predictions comes from Mahoney's PAQ, and Huffman decoding in parallel streams from Collet's
//! Huff0.

pub mod adaptive;
pub mod binary;
pub mod byte_rans;
pub mod coder;
pub mod cost;
pub mod counters;
pub mod huffman;
pub mod logits;
pub mod queues;
pub mod range;
pub mod rans;
pub mod sized;
pub mod stored_rans;
pub mod varint;
pub mod weights;
