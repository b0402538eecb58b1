//! Vectors as plain arrays, for any processor and any lane.

use std::array;

use super::{Lane, Vector};

/// The compiler turns 16 bytes of lanes into whatever SIMD the target always has.
#[derive(Clone, Copy)]
pub(crate) struct Portable<T, const LANES: usize>([T; LANES]);

impl<T: Lane, const LANES: usize> Vector for Portable<T, LANES> {
    type Elem = T;
    const LANES: usize = LANES;
    // Tests let 64 bytes stand in for AVX-512.
    const TILE_VECTORS: usize = if size_of::<Self>() == 64 { 4 } else { 2 };
    const NAME: &'static str = "portable";
    const MUL_ADD_TIME: f64 = if T::ROUNDS { 0.2 } else { 0.7 };

    #[inline(never)]
    unsafe fn enable<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    unsafe fn splat(value: T) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    unsafe fn load(from: *const T) -> Self {
        // SAFETY: the caller vouches for the elements, and an array is aligned like them.
        Self(unsafe { from.cast::<[T; LANES]>().read() })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut T) {
        // SAFETY: as for `load`.
        unsafe { to.cast::<[T; LANES]>().write(self.0) };
    }

    #[inline(always)]
    unsafe fn mul(self, other: Self) -> Self {
        Self(array::from_fn(|i| self.0[i].times(other.0[i])))
    }

    #[inline(always)]
    unsafe fn mul_add(self, other: Self, sum: Self) -> Self {
        Self(array::from_fn(|i| {
            self.0[i].times(other.0[i]).plus(sum.0[i])
        }))
    }

    #[inline(always)]
    unsafe fn interleave(self, other: Self) -> (Self, Self) {
        let lane = |i: usize| [self, other][i % 2].0[i / 2];
        (
            Self(array::from_fn(lane)),
            Self(array::from_fn(|i| lane(LANES + i))),
        )
    }
}
