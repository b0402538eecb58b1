//! Products with a few rows in A, which read B once, a few rows at a time and where it lies.

use std::array;
use std::ops::Range;

use super::combine::Panels;
use super::{Lane, MOST_VECTORS, Vector, prefetch_nearest, tile};
use crate::leaf::kernel::{Blocks, Operands, Term, even_step, steps};
use crate::processor::{CACHE_LINE, Caches};
use crate::view::Raw;

/// With more rows in A, packing B pays.
pub(super) const FEW_ROWS: usize = 12;
/// The rows of B that are read side by side. A tile's width of them fills the registers.
const STREAMS: usize = tile::TILE_ROWS;
/// How far ahead a row of B is prefetched. Between several rows of C the processor falls behind.
const AHEAD_BYTES: usize = 768;
/// The rows of B that tiles read at a time.
const TILE_DEPTH: usize = 128;

/// # Safety
/// The processor has `V`'s instruction set. The shapes match and have no empty side, and A has at
/// most [`FEW_ROWS`]. The factors are readable, `c` is writable, and B and C have dense rows.
pub(super) unsafe fn multiply<V: Vector>(product: Operands<V::Elem, V::Elem>) {
    let [m, k, n] = product.shape();
    // C is revisited after every few rows of B, so it is kept to a part of the private cache.
    let most_cols = Caches::get().private / 4 / (m * size_of::<V::Elem>());
    let in_cache = k * n * size_of::<V::Elem>() <= Caches::get().private / 4;
    let streamed_cols = if in_cache && m > 1 {
        0
    } else {
        n - n % V::TILE_COLS
    };
    let by_tiles = |inner: Range<usize>, cols: Range<usize>| {
        let c = [product.c.for_terms_from(inner.start)];
        let b = Panels::in_place::<V>(product.b.block(inner.clone(), cols.clone()));
        let c = Blocks::new(&c).window(0..m, cols);
        // SAFETY: these are matching parts of the product.
        unsafe { tile::sweep::<V>(product.a.block(.., inner), b, c) };
    };
    let step = even_step(n, n.div_ceil(most_cols), V::TILE_COLS);
    for cols in steps(streamed_cols, step) {
        // SAFETY: the caller's promise, and the columns are whole tiles.
        unsafe {
            V::enable(
                #[inline(always)]
                // One row stays in registers, if the compiler knows that there is no other.
                || match m {
                    1 => stream::<V>(product, 1, cols.clone()),
                    _ => stream::<V>(product, m, cols.clone()),
                },
            );
        }
        if !k.is_multiple_of(STREAMS) {
            by_tiles(k - k % STREAMS..k, cols);
        }
    }
    steps(k, TILE_DEPTH).for_each(|inner| by_tiles(inner, streamed_cols..n));
}

/// The product with the whole groups of [`STREAMS`] rows of B.
#[inline(always)]
unsafe fn stream<V: Vector>(product: Operands<V::Elem, V::Elem>, m: usize, cols: Range<usize>) {
    let Operands { c, a, b } = product;
    let mut rows = [[V::Elem::ZERO; STREAMS]; FEW_ROWS];
    for first in (0..a.cols / STREAMS).map(|group| group * STREAMS) {
        // SAFETY: `multiply`'s promise, and A has `m` rows.
        unsafe {
            for (row, entries) in rows[..m].iter_mut().enumerate() {
                *entries = array::from_fn(|term| *a.at(row, first + term));
            }
            let b = b.block(first.., ..);
            pass_rows_by::<V>(c.for_terms_from(first), &rows[..m], b, cols.clone());
        }
    }
}

/// Keeps B in registers rather than C, since a tile so shallow spends its time on starting.
#[inline(always)]
unsafe fn pass_rows_by<V: Vector>(
    c: Term<V::Elem, V::Elem>,
    a: &[[V::Elem; STREAMS]],
    b: Raw<V::Elem>,
    cols: Range<usize>,
) {
    // SAFETY: `multiply`'s promise, and each tile's columns are within B and C.
    unsafe {
        let (zero, factor) = (V::splat(V::Elem::ZERO), V::splat(c.factor));
        for col in cols.step_by(V::TILE_COLS) {
            let mut lines = [[zero; MOST_VECTORS]; STREAMS];
            for (term, line) in lines.iter_mut().enumerate() {
                if a.len() > 1 {
                    let ahead = b.at(term, col).wrapping_byte_add(AHEAD_BYTES);
                    for line in 0..(V::TILE_VECTORS * size_of::<V>()).div_ceil(CACHE_LINE) {
                        prefetch_nearest(ahead.wrapping_byte_add(line * CACHE_LINE));
                    }
                }
                for (index, vector) in line.iter_mut().enumerate().take(V::TILE_VECTORS) {
                    *vector = V::load(b.at(term, 0).add(col + index * V::LANES));
                }
            }
            for (row, entries) in a.iter().enumerate() {
                let mut sums = [zero; MOST_VECTORS];
                for (&entry, line) in entries.iter().zip(&lines) {
                    for (sum, &b) in sums.iter_mut().zip(line).take(V::TILE_VECTORS) {
                        *sum = V::splat(entry).mul_add(b, *sum);
                    }
                }
                for (index, sum) in sums.iter().enumerate().take(V::TILE_VECTORS) {
                    let to = c.view.at(row, 0).add(col + index * V::LANES);
                    if c.overwrite {
                        sum.mul(factor).store(to);
                    } else {
                        sum.mul_add(factor, V::load(to)).store(to);
                    }
                }
            }
        }
    }
}
