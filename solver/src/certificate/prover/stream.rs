//! The steps of a proof on their way to its file.
//!
//! They go to a scratch store in blocks as they are made, since a certificate opens with what is known only at the end. One
//! pass from the last step to the first then finds those that the claim needs, and a pass forwards writes them. Either
//! remembers only the steps that are both before and used after the place where it stands.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, Sign};
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use crate::certificate::model::End;

const BLOCK_BYTES: usize = 1 << 20;
/// Multipliers over a divisor of at most so many bits are written in lowest terms. Longer ones seldom have a common factor.
pub(super) const READABLE_BITS: usize = 24;
/// The last use of a step that the claim does not need.
const UNUSED: u64 = u64::MAX;

/// Where a proof is kept until the search ends: a temporary file, or a [`Cursor`](std::io::Cursor) over a vector.
pub trait Scratch: Read + Write + Seek + Send {}

impl<T: Read + Write + Seek + Send> Scratch for T {}

/// A constraint of the proof, by its index before unused steps are dropped. The model's own come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Step(pub u64);

#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Objective,
    Variable(usize),
    Terms(&'a [(usize, IBig)]),
}

/// `form >= side` at the lower end, and `form <= side` at the upper.
#[derive(Clone, Copy)]
pub(super) struct Statement<'a> {
    pub label: &'static str,
    pub form: Form<'a>,
    pub end: End,
    pub side: &'a RBig,
}

impl Statement<'_> {
    /// `0 >= 1`.
    pub fn absurd(label: &'static str) -> Self {
        static ONE: RBig = RBig::ONE;
        Statement { label, form: Form::Terms(&[]), end: End::Lower, side: &ONE }
    }
}

/// A step, and the assumption of a split under which it holds.
#[derive(Clone, Copy)]
pub(super) struct Case {
    pub step: Step,
    pub assumption: Step,
}

pub(super) enum Reason<'a> {
    Assumption,
    Solution,
    /// The sum of these steps times their multipliers, over a divisor.
    Sum(&'a [(Step, IBig)], &'a IBig),
    /// The same, with its side rounded.
    Rounding(&'a [(Step, IBig)], &'a IBig),
    Unsplit([Case; 2]),
}

/// In a block, a step is its index, its last use, and then four pieces, each after its length: its label, its text, what
/// follows each multiplier, and its premises. A premise is an index and a piece with the multiplier.
pub(super) struct Stream {
    scratch: Box<dyn Scratch>,
    block: Vec<u8>,
    blocks: Vec<Range<u64>>,
    stored: u64,
    /// The number of the model's constraints, and of all so far.
    given: u64,
    count: u64,
    /// The first failure to write.
    pub error: Option<io::Error>,
}

impl Stream {
    /// The first step after the model's constraints is left open for [`Stream::close`].
    pub fn new(scratch: Box<dyn Scratch>, given: u64) -> Self {
        Stream {
            scratch,
            block: Vec::new(),
            blocks: Vec::new(),
            stored: 0,
            given,
            count: given + 1,
            error: None,
        }
    }

    pub fn into_scratch(self) -> Box<dyn Scratch> {
        self.scratch
    }

    pub fn open_step(&self) -> Step {
        Step(self.given)
    }

    pub fn derive(&mut self, statement: Statement, reason: Reason) -> Step {
        let step = Step(self.count);
        self.count += 1;
        encode(&mut self.block, step, statement, reason);
        if self.block.len() >= BLOCK_BYTES {
            self.flush();
        }
        step
    }

    fn flush(&mut self) {
        let start = self.stored;
        self.stored += self.block.len() as u64;
        if self.error.is_none() {
            self.error = store(&mut *self.scratch, start, &self.block).err();
        }
        self.blocks.push(start..self.stored);
        self.block.clear();
    }

    /// Fills in the step that was left open.
    pub fn close(&mut self, statement: Statement, reason: Reason) {
        self.flush();
        encode(&mut self.block, Step(self.given), statement, reason);
        self.flush();
        self.blocks.rotate_right(1);
    }

    /// Marks the steps that `last` needs with their last uses, which are counted from the end. Returns how many they are.
    pub fn trim(&mut self, last: Step) -> io::Result<u64> {
        if !self.block.is_empty() {
            self.flush();
        }
        self.error.take().map_or(Ok(()), Err)?;
        let (mut last_uses, mut kept) = (FxHashMap::from_iter([(last.0, 0)]), 0);
        for range in std::mem::take(&mut self.blocks).into_iter().rev() {
            load(&mut *self.scratch, &range, &mut self.block)?;
            let (mut marks, records) = (Vec::new(), Vec::from_iter(records(&self.block)));
            for record in records.iter().rev() {
                let Some(last_use) = last_uses.remove(&record.index) else { continue };
                for (premise, _) in record.premises().filter(|premise| premise.0 >= self.given) {
                    last_uses.entry(premise).or_insert(kept);
                }
                marks.push((record.last_use_at, last_use));
                kept += 1;
            }
            marks
                .iter()
                .for_each(|&(at, mark)| self.block[at..][..8].copy_from_slice(&u64::to_le_bytes(mark)));
            if !marks.is_empty() {
                store(&mut *self.scratch, range.start, &self.block)?;
                self.blocks.push(range);
            }
        }
        self.blocks.reverse();
        Ok(kept)
    }

    /// Writes the `kept` steps that [`Stream::trim`] has marked, under their new indices.
    pub fn write(&mut self, kept: u64, out: &mut dyn Write) -> io::Result<()> {
        let (mut index, mut text, mut digits) = (self.given, Vec::new(), itoa::Buffer::new());
        // The new index and the last use of each step that is still to be used.
        let mut live: FxHashMap<u64, [u64; 2]> = FxHashMap::default();
        for range in self.blocks.iter().filter(|_| kept > 0) {
            load(&mut *self.scratch, range, &mut self.block)?;
            for record in records(&self.block).filter(|record| record.last_use != UNUSED) {
                text.extend([record.label, b":", digits.format(index).as_bytes(), record.text].concat());
                let mut spent = Vec::new();
                for (premise, multiplier) in record.premises() {
                    let [new, last_use] =
                        if premise < self.given { [premise, UNUSED] } else { live[&premise] };
                    spent.extend((last_use == index).then_some(premise));
                    for piece in [b" ", digits.format(new).as_bytes(), multiplier, record.suffix] {
                        text.extend_from_slice(piece);
                    }
                }
                spent.iter().for_each(|premise| _ = live.remove(premise));
                let last_use = self.given + kept - 1 - record.last_use;
                live.insert(record.index, [index, last_use]);
                let shown = if last_use == index { "-1" } else { digits.format(last_use) };
                text.extend([" } ", shown, "\n"].concat().bytes());
                index += 1;
            }
            out.write_all(&text)?;
            text.clear();
        }
        Ok(())
    }
}

fn store(scratch: &mut dyn Scratch, start: u64, block: &[u8]) -> io::Result<()> {
    scratch.seek(SeekFrom::Start(start))?;
    scratch.write_all(block)
}

fn load(scratch: &mut dyn Scratch, range: &Range<u64>, block: &mut Vec<u8>) -> io::Result<()> {
    block.resize((range.end - range.start) as usize, 0);
    scratch.seek(SeekFrom::Start(range.start))?;
    scratch.read_exact(block)
}

fn put_whole(out: &mut Vec<u8>, before: u8, value: &IBig) {
    out.push(before);
    match i128::try_from(value) {
        Ok(small) => out.extend_from_slice(itoa::Buffer::new().format(small).as_bytes()),
        Err(_) => out.extend_from_slice(value.to_string().as_bytes()),
    }
}

fn put_denominator(out: &mut Vec<u8>, denominator: &IBig) {
    if !denominator.is_one() {
        put_whole(out, b'/', denominator);
    }
}

fn put_piece(out: &mut Vec<u8>, contents: impl FnOnce(&mut Vec<u8>)) {
    let start = out.len();
    out.extend([0; 4]);
    contents(out);
    let length = (out.len() - start - 4) as u32;
    out[start..][..4].copy_from_slice(&length.to_le_bytes());
}

fn put_statement(out: &mut Vec<u8>, Statement { form, end, side, .. }: &Statement) {
    out.extend(if *end == End::Lower { b" G" } else { b" L" });
    put_whole(out, b' ', side.numerator());
    put_denominator(out, side.denominator().as_ibig());
    let unit;
    let terms = match form {
        Form::Objective => return out.extend(b" OBJ"),
        Form::Variable(var) => {
            unit = [(*var, IBig::ONE)];
            &unit[..]
        }
        Form::Terms(terms) => terms,
    };
    put_whole(out, b' ', &terms.len().into());
    for (var, a) in terms {
        put_whole(out, b' ', &(*var).into());
        put_whole(out, b' ', a);
    }
}

fn encode(out: &mut Vec<u8>, step: Step, statement: Statement, reason: Reason) {
    out.extend([step.0, UNUSED].map(u64::to_le_bytes).as_flattened());
    put_piece(out, |out| out.extend(statement.label.as_bytes()));
    put_piece(out, |out| {
        put_statement(out, &statement);
        out.extend(match reason {
            Reason::Assumption => b" { asm",
            Reason::Solution => b" { sol",
            Reason::Sum(..) => b" { lin",
            Reason::Rounding(..) => b" { rnd",
            Reason::Unsplit(_) => b" { uns",
        });
        if let Reason::Sum(premises, _) | Reason::Rounding(premises, _) = reason {
            put_whole(out, b' ', &premises.len().into());
        }
    });
    match reason {
        Reason::Sum(premises, divisor) | Reason::Rounding(premises, divisor) => {
            put_multipliers(out, premises, divisor)
        }
        Reason::Unsplit(cases) => {
            put_piece(out, |_| {});
            put_piece(out, |out| {
                cases
                    .iter()
                    .flat_map(|case| [case.step, case.assumption])
                    .for_each(|step| put_premise(out, step, |_| {}))
            });
        }
        Reason::Assumption | Reason::Solution => (0..2).for_each(|_| put_piece(out, |_| {})),
    }
}

fn put_premise(out: &mut Vec<u8>, step: Step, multiplier: impl FnOnce(&mut Vec<u8>)) {
    out.extend(step.0.to_le_bytes());
    put_piece(out, multiplier);
}

fn put_multipliers(out: &mut Vec<u8>, premises: &[(Step, IBig)], divisor: &IBig) {
    let (sign, size): (Sign, IBig) = (divisor.sign(), divisor.unsigned_abs().into());
    let reduces = !size.is_one() && size.bit_len() <= READABLE_BITS;
    put_piece(out, |out| {
        if !reduces {
            put_denominator(out, &size);
        }
    });
    put_piece(out, |out| {
        for (step, multiplier) in premises {
            put_premise(out, *step, |out| {
                if reduces {
                    let common = multiplier.gcd(&size);
                    put_whole(out, b' ', &(multiplier / &common * sign));
                    put_denominator(out, &(&size / common));
                } else {
                    put_whole(out, b' ', &(multiplier.clone() * sign));
                }
            });
        }
    });
}

struct Record<'a> {
    index: u64,
    last_use: u64,
    /// Where that stands in the block.
    last_use_at: usize,
    label: &'a [u8],
    text: &'a [u8],
    suffix: &'a [u8],
    premises: &'a [u8],
}

fn take_index(bytes: &mut &[u8]) -> Option<u64> {
    bytes.split_off(..8)?.try_into().ok().map(u64::from_le_bytes)
}

fn take_piece<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = u32::from_le_bytes(bytes.split_off(..4)?.try_into().ok()?);
    bytes.split_off(..length as usize)
}

fn records(block: &[u8]) -> impl Iterator<Item = Record<'_>> {
    let mut rest = block;
    std::iter::from_fn(move || {
        Some(Record {
            index: take_index(&mut rest)?,
            last_use_at: block.len() - rest.len(),
            last_use: take_index(&mut rest)?,
            label: take_piece(&mut rest)?,
            text: take_piece(&mut rest)?,
            suffix: take_piece(&mut rest)?,
            premises: take_piece(&mut rest)?,
        })
    })
}

impl<'a> Record<'a> {
    /// The index of each, and its multiplier.
    fn premises(&self) -> impl Iterator<Item = (u64, &'a [u8])> + use<'a> {
        let mut rest = self.premises;
        std::iter::from_fn(move || Some((take_index(&mut rest)?, take_piece(&mut rest)?)))
    }
}
