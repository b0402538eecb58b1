//! Decides whether float factors are tame enough for a scheme.
//!
//! A scheme's error in any entry is proportional to the typical entries of all of A and all of B,
//! while the classical error is proportional to that entry of |A||B|. The two agree if every row
//! of A and every column of B is about as large as the rest of its matrix, in most of its places:
//! when more than half of a row and more than half of a column are large, they must meet.

use std::array;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use num_complex::Complex;
use num_traits::{Float, NumCast, ToPrimitive};

use super::kernel::{even_step, steps};
use super::vector::{Vector, prefetch};
use super::{Balance, Suits};
use crate::processor::CACHE_LINE;
use crate::table::Term;
use crate::{MatRef, Plan, threads};

/// In multiples of the typical size: an entry below this is small.
const SMALL: f64 = 0.25;
/// The largest entry allowed.
const LARGEST: f64 = 16.0;
/// The largest mean allowed in a line.
const LARGEST_MEAN: f64 = 2.5;
/// The share of a line's entries that must not be small.
const LEAST_SHARE: f64 = 0.6;

/// A real or complex float.
pub(crate) trait Size: Copy + Sync {
    type Real: Float + Sync;

    /// Not finite if the number is not.
    fn size(self) -> Self::Real;
}

impl Size for f32 {
    type Real = f32;

    #[inline(always)]
    fn size(self) -> f32 {
        self.abs()
    }
}

impl Size for f64 {
    type Real = f64;

    #[inline(always)]
    fn size(self) -> f64 {
        self.abs()
    }
}

impl<T: Float + Sync> Size for Complex<T> {
    type Real = T;

    #[inline(always)]
    fn size(self) -> T {
        self.re.abs() + self.im.abs()
    }
}

fn wide(value: impl ToPrimitive) -> f64 {
    value.to_f64().unwrap_or(f64::NAN)
}

/// # Safety
/// The processor has `V`'s instruction set.
pub(crate) unsafe fn suits_schemes<V: Vector, T: Size>(
    a: MatRef<'_, T>,
    b: MatRef<'_, T>,
    alpha: Option<&T>,
    plan: &Plan,
) -> Suits {
    let samples = [Sample::of(a), Sample::of(b)];
    let sizes = samples.map(|sample| sample.size);
    let alpha = alpha.map_or(1.0, |alpha| wide(alpha.size()));
    let is_even = |lines: MatRef<'_, T>, typical| {
        let limits = Limits::new(typical, lines.ncols());
        let all_pass = AtomicBool::new(true);
        let step = even_step(lines.nrows(), plan.threads(), LANES);
        threads::each(lines.nrows().div_ceil(step), &|part| {
            let lines = lines.block(part * step..lines.nrows().min((part + 1) * step), ..);
            // SAFETY: the caller vouches for the instruction set.
            if !unsafe {
                V::enable(
                    #[inline(always)]
                    || limits.admit_rows(lines),
                )
            } {
                all_pass.store(false, Ordering::Relaxed);
            }
        });
        all_pass.into_inner()
    };
    if !(stays_in_range::<T::Real>(sizes, alpha, a.ncols(), plan)
        && is_even(a, sizes[0])
        && is_even(b.transpose(), sizes[1]))
    {
        return Suits::Classical;
    }
    let exponent = ((sizes[0].log2() - sizes[1].log2()) / 2.0).round() as i32;
    // Products of whole numbers are exact while they fit, and a large entry plus a scaled small
    // one needs far more digits than either.
    if exponent != 0 && samples.iter().all(|sample| sample.is_whole) {
        return Suits::Schemes;
    }
    Suits::SchemesAndPairs(Balance(exponent))
}

/// What a fixed, scattered sample of entries shows. A poor sample can only send good factors to a
/// slower method.
#[derive(Clone, Copy)]
struct Sample {
    /// The mean, which counts as the typical size.
    size: f64,
    is_whole: bool,
}

impl Sample {
    fn of<T: Size>(matrix: MatRef<'_, T>) -> Self {
        const SAMPLES: usize = 256;
        // Steps of irrational fractions of the sides spread the sample without a pattern.
        let place = |sample: usize, step: u64, len: usize| {
            (((sample as u64).wrapping_mul(step) as u128 * len as u128) >> 64) as usize
        };
        let sizes: [f64; SAMPLES] = array::from_fn(|sample| {
            let row = place(sample, 0xC13F_A9A9_02A6_328F, matrix.nrows());
            let col = place(sample, 0x91E1_0DA5_C79E_7B1C, matrix.ncols());
            wide(matrix[(row, col)].size())
        });
        Self {
            size: sizes.iter().map(|size| size / SAMPLES as f64).sum(),
            is_whole: sizes.iter().all(|size| size.fract() == 0.0),
        }
    }
}

/// Whether no sum or product within the plan can overflow, or lose digits to underflow.
fn stays_in_range<R: Float>([a, b]: [f64; 2], alpha: f64, depth: usize, plan: &Plan) -> bool {
    let weight = |terms: &[Term]| {
        let size = |term: &Term| {
            (term.coefficient.numerator as f64 / term.coefficient.denominator as f64).abs()
        };
        terms
            .iter()
            .map(|term| size(term).max(size(term).recip()))
            .sum::<f64>()
    };
    // A generous bound on how far one level can move any value, up or down.
    let spread = |scheme: &crate::Scheme| {
        let products = scheme.0.products.iter();
        products
            .map(|p| weight(p.a) * weight(p.b) * weight(p.c))
            .sum::<f64>()
    };
    // A pair adds two entries whose sizes may differ by half, and then multiplies two such sums.
    let pairs = if plan.paired { 8.0 } else { 1.0 };
    let spread = plan.schemes().map(spread).product::<f64>() * pairs * LARGEST * LARGEST;
    let highest = wide(R::max_value()) / spread / depth as f64;
    let lowest = wide(R::min_positive_value()) / wide(R::epsilon()) * spread;
    [a, b, alpha, a * b, a * b * alpha]
        .iter()
        .all(|size| (lowest..=highest).contains(size))
}

/// Independent sums, enough to fill the widest registers.
const LANES: usize = 16;
/// One stream of reads waits at every new page. Several wait together.
const STREAMS: usize = 8;
/// The rows of a column-major matrix that are tallied together.
const BAND: usize = 1024;

struct Limits<R> {
    small: R,
    largest: R,
    largest_total: R,
    most_small: R,
}

/// What is known of a line so far.
struct Tally<R, const LINES: usize> {
    /// Of sizes. It is not finite after an entry that is too large or not finite.
    total: [R; LINES],
    small: [R; LINES],
}

impl<R: Float, const LINES: usize> Tally<R, LINES> {
    #[inline(always)]
    fn new() -> Self {
        Self {
            total: [R::zero(); LINES],
            small: [R::zero(); LINES],
        }
    }

    /// Counts one entry into each of the lines from `first` on.
    #[inline(always)]
    fn count<'e, T: Size<Real = R> + 'e>(
        &mut self,
        limits: &Limits<R>,
        first: usize,
        entries: impl IntoIterator<Item = &'e T>,
    ) {
        let lines = self.total[first..].iter_mut().zip(&mut self.small[first..]);
        for ((total, small), entry) in lines.zip(entries) {
            let (size, is_small) = limits.weigh(*entry);
            (*total, *small) = (*total + size, *small + is_small);
        }
    }

    /// Counts one entry of each slice into each of the lines from `first` on.
    #[inline(always)]
    fn count_all<T: Size<Real = R>, const SLICES: usize>(
        &mut self,
        limits: &Limits<R>,
        first: usize,
        slices: [&[T; LANES]; SLICES],
    ) {
        let (totals, smalls) = (
            &mut self.total[first..][..LANES],
            &mut self.small[first..][..LANES],
        );
        let mut tally = Tally::<R, LANES> {
            total: array::from_fn(|line| totals[line]),
            small: array::from_fn(|line| smalls[line]),
        };
        for slice in slices {
            tally.count(limits, 0, slice);
        }
        totals.copy_from_slice(&tally.total);
        smalls.copy_from_slice(&tally.small);
    }
}

impl<R: Float> Limits<R> {
    fn new(typical: f64, len: usize) -> Self {
        let narrow = |value: f64| <R as NumCast>::from(value).unwrap_or(R::nan());
        Self {
            small: narrow(SMALL * typical),
            largest: narrow(LARGEST * typical),
            largest_total: narrow(LARGEST_MEAN * typical * len as f64),
            most_small: narrow((1.0 - LEAST_SHARE) * len as f64),
        }
    }

    /// What an entry adds to its line's total, and to its count of small entries.
    #[inline(always)]
    fn weigh(&self, entry: impl Size<Real = R>) -> (R, R) {
        let size = entry.size();
        (
            if size > self.largest {
                R::infinity()
            } else {
                size
            },
            if size < self.small {
                R::one()
            } else {
                R::zero()
            },
        )
    }

    #[inline(always)]
    fn admit(&self, total: R, small: R) -> bool {
        total <= self.largest_total && small <= self.most_small
    }

    /// Reads in the order of memory, [`STREAMS`] lines at a time.
    #[inline(always)]
    fn admit_rows<T: Size<Real = R>>(&self, matrix: MatRef<'_, T>) -> bool {
        if matrix.raw().is_column_major() {
            for rows in steps(matrix.nrows(), BAND) {
                let columns = matrix.block(rows.clone(), ..).transpose();
                let mut tally = Tally::<R, BAND>::new();
                for cols in steps(columns.nrows(), STREAMS) {
                    let mut counted = 0;
                    if let Some(lines) = dense_rows(columns, cols.clone()) {
                        for chunk in 0..rows.len() / LANES {
                            let chunks = lines.map(|line| &line[chunk]);
                            for chunk in chunks {
                                fetch_below(chunk, columns);
                            }
                            tally.count_all(self, counted, chunks);
                            counted += LANES;
                        }
                    }
                    let rest = columns.block(.., counted..);
                    cols.for_each(|col| tally.count(self, counted, rest.row(col)));
                }
                if !(0..rows.len()).all(|row| self.admit(tally.total[row], tally.small[row])) {
                    return false;
                }
            }
            return true;
        }
        for rows in steps(matrix.nrows(), STREAMS) {
            let mut tallies = [(); STREAMS].map(|()| Tally::<R, LANES>::new());
            let mut counted = 0;
            if let Some(lines) = dense_rows(matrix, rows.clone()) {
                // Two chunks at a time, or the compiler leaves the loop scalar.
                for pair in 0..matrix.ncols() / (2 * LANES) {
                    for (tally, line) in tallies.iter_mut().zip(lines) {
                        let chunks = [&line[2 * pair], &line[2 * pair + 1]];
                        for chunk in chunks {
                            fetch_below(chunk, matrix);
                        }
                        tally.count_all(self, 0, chunks);
                    }
                    counted += 2 * LANES;
                }
            }
            let rest = matrix.block(.., counted..);
            for (row, tally) in rows.zip(&tallies) {
                let sum = |lanes: [R; LANES]| lanes.into_iter().fold(R::zero(), R::add);
                let (mut total, mut small) = (sum(tally.total), sum(tally.small));
                for entry in rest.row(row) {
                    let (size, is_small) = self.weigh(*entry);
                    (total, small) = (total + size, small + is_small);
                }
                if !self.admit(total, small) {
                    return false;
                }
            }
        }
        true
    }
}

/// Prefetches the same place of the rows that are read next.
#[inline(always)]
fn fetch_below<T>(chunk: &[T; LANES], matrix: MatRef<'_, T>) {
    let below =
        (chunk.as_ptr()).wrapping_offset(matrix.raw().row_stride.wrapping_mul(STREAMS as isize));
    for line in 0..size_of_val(chunk).div_ceil(CACHE_LINE) {
        prefetch(below.wrapping_byte_add(line * CACHE_LINE));
    }
}

/// The whole chunks of these rows, if they are dense and enough.
#[inline(always)]
fn dense_rows<T>(matrix: MatRef<'_, T>, rows: Range<usize>) -> Option<[&[[T; LANES]]; STREAMS]> {
    let line = |index| {
        matrix
            .row_slice(rows.start + index)
            .unwrap_or_default()
            .as_chunks()
            .0
    };
    (rows.len() == STREAMS && matrix.raw().has_dense_rows()).then(|| array::from_fn(line))
}
