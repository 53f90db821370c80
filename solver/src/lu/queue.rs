//! The pivots that a sparse solve has yet to visit, in rising or falling order.
//!
//! They are bits in a bitmap. One more word marks which of its 64 blocks have any, so empty stretches cost nothing.

/// The words of a bitmap that can queue the numbers below `count`.
pub(super) fn words_for(count: usize) -> usize {
    count.div_ceil(64).next_power_of_two()
}

/// Once a number has been taken, only those that come after it may be added. The bitmap ends as it began: all zero.
pub(super) struct Queue<'a, const FALLING: bool> {
    words: &'a mut [u64],
    blocks: u64,
    /// A block has `2^shift` words.
    shift: u32,
    /// The word that is being emptied.
    word: usize,
}

impl<'a, const FALLING: bool> Queue<'a, FALLING> {
    #[inline(always)]
    pub fn new(words: &'a mut [u64], numbers: impl Iterator<Item = usize>) -> Self {
        let mut queue = Queue { shift: words.len().ilog2().saturating_sub(6), words, blocks: 0, word: 0 };
        for number in numbers {
            queue.push(number);
        }
        queue.enter_next_block();
        queue
    }

    #[inline(always)]
    pub fn push(&mut self, number: usize) {
        self.words[number / 64] |= 1 << (number % 64);
        self.blocks |= 1 << ((number / 64) >> self.shift);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        while self.words[self.word] == 0 {
            let (block, next) =
                (self.word >> self.shift, self.word.wrapping_add_signed(if FALLING { -1 } else { 1 }));
            if next >> self.shift == block {
                self.word = next;
            } else {
                self.blocks &= !(1 << block);
                self.enter_next_block()?;
            }
        }
        let bit = Self::first_bit(self.words[self.word]);
        self.words[self.word] ^= 1 << bit;
        Some(self.word * 64 + bit)
    }

    #[inline(always)]
    fn enter_next_block(&mut self) -> Option<()> {
        let block = (self.blocks != 0).then(|| Self::first_bit(self.blocks))?;
        self.word = if FALLING { ((block + 1) << self.shift) - 1 } else { block << self.shift };
        Some(())
    }

    #[inline(always)]
    fn first_bit(word: u64) -> usize {
        (if FALLING { 63 - word.leading_zeros() } else { word.trailing_zeros() }) as usize
    }
}
