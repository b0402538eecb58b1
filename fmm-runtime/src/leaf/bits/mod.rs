//! The kernel for matrices of bits.
//!
//! An element is a word of 64 columns, so the driver and the loop nest work on the caller's rows
//! where they lie. B has 64 rows for each word of a row of A. If its last rows are missing they
//! are packed as zeros, and so the bits of A that would meet them have no effect.

mod four_russians;
#[cfg(target_arch = "x86_64")]
mod gfni;

use std::slice;

use super::kernel::{Blocking, Blocks, Kernel, Term};
use super::{Packing, Profile};
use crate::InstructionSet;
use crate::bits::WORD;
use crate::table::Ratio;
use crate::view::Raw;

/// Blocks with dense rows. A factor is a mask: all ones for 1, and zero for 0.
type Words<'t> = Blocks<'t, u64, u64>;

/// How far ahead packing asks for rows. The processor does not foresee a walk down short rows.
const PREFETCH_ROWS: usize = 16;

/// What adds the terms of an inner product.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Addition {
    /// GF(2).
    Xor,
    /// The Booleans, which cannot subtract, and so must be given no scheme.
    Or,
}

/// One way to multiply words. Its functions are those of [`Kernel`], called through pointers so
/// that all ways share one copy of the loop nest.
#[derive(Clone, Copy)]
pub(crate) struct BitKernel {
    name: &'static str,
    /// Nanoseconds for a word of A times 64 words of B.
    multiply_add: f64,
    blocking: Blocking,
    sum: unsafe fn(Raw<u64>, Words<'_>),
    pack_a: unsafe fn(*mut u8, Words<'_>),
    pack_b: unsafe fn(*mut u8, Words<'_>),
    multiply_packed: unsafe fn(*const u8, *const u8, usize, Words<'_>),
}

impl BitKernel {
    /// The fastest kernel within `set`, or the portable one if the processor lacks `set`.
    #[inline]
    pub fn new(addition: Addition, set: InstructionSet) -> Self {
        #[cfg(target_arch = "x86_64")]
        if (addition, set) == (Addition::Xor, InstructionSet::Avx512)
            && let Some(kernel) = gfni::kernel()
        {
            return kernel;
        }
        Self::by_tables(addition, set)
    }

    /// As `new`, without GFNI.
    pub fn by_tables(addition: Addition, set: InstructionSet) -> Self {
        match addition {
            Addition::Xor => four_russians::kernel::<false>(set),
            Addition::Or => four_russians::kernel::<true>(set),
        }
    }
}

// SAFETY: words are plain, the constructors check the processor, and each module keeps its packed
// formats within one word for each word of its sources, rounded up to whole tiles.
unsafe impl Kernel for BitKernel {
    type Elem = u64;
    type Factor = u64;

    const COMMUTES: bool = false;
    const SPAN: usize = WORD;

    fn profile(&self) -> Profile {
        Profile {
            name: self.name,
            rounds: false,
            multiply_add: self.multiply_add,
            // Measured out of cache: only blocks that large are worth a level above this leaf.
            touch: 0.55,
            packing: Some(Packing {
                pairs: false,
                depth: self.blocking.most_depth,
                pack: 0.3,
                finish: 0.2,
            }),
        }
    }

    fn blocking(&self) -> Blocking {
        self.blocking
    }

    fn packed_row_bytes(&self, depth: usize) -> usize {
        depth * size_of::<u64>()
    }

    fn packed_col_bytes(&self, depth: usize) -> usize {
        depth * WORD * size_of::<u64>()
    }

    fn zero(&self) -> u64 {
        0
    }

    fn factor(&self, ratio: Ratio) -> Option<u64> {
        (ratio.denominator % 2 == 1).then(|| self.factor_of(ratio.numerator.unsigned_abs()))
    }

    fn factor_of(&self, elem: u64) -> u64 {
        (elem % 2).wrapping_neg()
    }

    fn compose(&self, first: u64, second: u64) -> u64 {
        first & second
    }

    fn has_characteristic_two(&self) -> bool {
        true
    }

    unsafe fn sum(&self, dst: Raw<u64>, sources: Words<'_>) {
        assert!(dst.has_dense_rows() && sources.have_dense_rows());
        // SAFETY: the caller's promise, and the rows are dense.
        unsafe { (self.sum)(dst, sources) }
    }

    unsafe fn pack_a(&self, dst: *mut u8, sources: Words<'_>) {
        assert!(sources.have_dense_rows());
        // SAFETY: as for `sum`.
        unsafe { (self.pack_a)(dst, sources) }
    }

    unsafe fn pack_b(&self, dst: *mut u8, sources: Words<'_>) {
        assert!(sources.have_dense_rows());
        // SAFETY: as for `sum`.
        unsafe { (self.pack_b)(dst, sources) }
    }

    unsafe fn multiply_packed(&self, a: *const u8, b: *const u8, depth: usize, c: Words<'_>) {
        assert!(c.have_dense_rows());
        // SAFETY: as for `sum`.
        unsafe { (self.multiply_packed)(a, b, depth, c) }
    }
}

/// One row of one of the blocks.
///
/// # Safety
/// The row is within the block, which has dense rows, and is readable and unchanged during `'w`.
#[inline(always)]
unsafe fn row_of<'w>(blocks: Words<'_>, term: &Term<u64, u64>, row: usize) -> &'w [u64] {
    // SAFETY: the caller's promise.
    unsafe { slice::from_raw_parts(blocks.at(term, row, 0), blocks.cols) }
}

/// [`Kernel::sum`], for the compiler to vectorise with the instructions of its caller.
///
/// # Safety
/// As for [`Kernel::sum`], with dense rows.
#[inline(always)]
unsafe fn sum(dst: Raw<u64>, sources: Words<'_>) {
    let (first, others) = sources.terms.split_first().expect("a sum has a term");
    let is_in_place = sources.at(first, 0, 0) == dst.at(0, 0);
    for row in 0..dst.rows {
        // SAFETY: the row is writable, and no source that overlaps it is read below.
        let words = unsafe { slice::from_raw_parts_mut(dst.at(row, 0), dst.cols) };
        // SAFETY: the sources are readable, and have the shape of `dst`.
        let read = |term| unsafe { row_of(sources, term, row) }.iter();
        let later = match others {
            [second, later @ ..] if is_in_place => {
                for (word, y) in words.iter_mut().zip(read(second)) {
                    *word = *word & first.factor ^ y & second.factor;
                }
                later
            }
            [second, later @ ..] => {
                for ((word, x), y) in words.iter_mut().zip(read(first)).zip(read(second)) {
                    *word = x & first.factor ^ y & second.factor;
                }
                later
            }
            [] if is_in_place => {
                words.iter_mut().for_each(|word| *word &= first.factor);
                others
            }
            [] => {
                words.fill(0);
                sources.terms
            }
        };
        for term in later {
            add_row(words, read(term).as_slice(), term.factor);
        }
    }
}

#[inline(always)]
fn add_row(words: &mut [u64], others: &[u64], factor: u64) {
    for (word, other) in words.iter_mut().zip(others) {
        *word ^= other & factor;
    }
}
